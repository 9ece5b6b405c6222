export interface QualifiedName {
  readonly uri: string;
  readonly local: string;
}

/** A name as the config spells it: `{namespace}name`. */
export const expandedName = ({ uri, local }: QualifiedName): string => `{${uri}}${local}`;
