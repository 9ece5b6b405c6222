/** XPath's type system, as far as a processor with no schemas needs it. */

export type NodeKindName = "document" | "element" | "attribute" | "text" | "comment" | "pi" | "namespace";

/** A kind test or a name test. An absent `uri` or `local` is a wildcard; a processing instruction's target is `local`. */
export interface NodeTest {
  readonly kind: NodeKindName | "node" | "none";
  readonly uri?: string;
  readonly local?: string;
  /** The inner test of `document-node(element(...))`. */
  readonly element?: NodeTest;
}

export type ItemType =
  | { readonly kind: "item" }
  | { readonly kind: "node"; readonly test: NodeTest }
  /** `name` is the local name of a built-in type ("string", "int", "anyAtomicType"), or "numeric". */
  | { readonly kind: "atomic"; readonly name: string };

export interface SequenceType {
  readonly item: ItemType;
  /** "0" is `empty-sequence()`. */
  readonly occurs: "0" | "1" | "?" | "*" | "+";
}
