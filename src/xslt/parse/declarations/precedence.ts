/** Settles between declarations of the same thing. Declarations arrive with the lowest precedence first. */
import type { Declaration } from "../load.js";

/**
 * The declaration that counts for each name. Two of the highest precedence are an error, if `conflict` gives one for
 * them; otherwise the later one wins.
 */
export function winners(
  declarations: readonly Declaration[],
  nameOf: (declaration: Declaration) => string | undefined,
  conflict: (later: Declaration, earlier: Declaration, name: string) => Error | undefined,
): Map<string, Declaration> {
  const best = new Map<string, Declaration>();
  const errors = new Map<string, Error>();
  for (const declaration of declarations) {
    const name = nameOf(declaration);
    if (name === undefined) continue;
    const earlier = best.get(name);
    best.set(name, declaration);
    if (earlier?.level.precedence !== declaration.level.precedence) errors.delete(name);
    else {
      const error = conflict(declaration, earlier, name);
      if (error !== undefined) errors.set(name, error);
    }
  }
  for (const error of errors.values()) throw error;
  return best;
}

export const declaredTwice = (code: string) => (later: Declaration, earlier: Declaration) => {
  const { file, line } = earlier.element.at;
  const name = later.element.required("name");
  return later.element.error(
    code,
    `${later.element.label} "${name}" is declared twice`,
    `the other is at ${file}:${line}`,
  );
};

/** The declaration that gives one attribute of something that several declare together. */
export function giverOf(declarations: readonly Declaration[], attribute: string, code: string) {
  const conflict = ({ element }: Declaration, earlier: Declaration) =>
    element.compat || element.attribute(attribute)!.trim() === earlier.element.attribute(attribute)!.trim()
      ? undefined
      : element.error(code, `two ${element.label} declarations disagree about "${attribute}"`);
  return winners(declarations, ({ element }) => (element.has(attribute) ? "" : undefined), conflict).get("")?.element;
}

/** Declarations by their expanded name, "" for those with none. */
export function byName(declarations: readonly Declaration[]): Map<string, Declaration[]> {
  const groups = new Map<string, Declaration[]>();
  for (const declaration of declarations) {
    const name = declaration.element.has("name") ? declaration.element.ownName() : "";
    groups.set(name, [...(groups.get(name) ?? []), declaration]);
  }
  return groups;
}
