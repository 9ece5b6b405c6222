import type { Scope } from "./names.js";
import type { XmlNode } from "./nodes.js";
import { Projection } from "./projection.js";

export interface XmlLimits {
  /** Elements open at once. */
  readonly depth: number;
  /** Attributes and namespace declarations on one element. */
  readonly attributes: number;
  /** Bytes in one name or namespace URI. */
  readonly nameLength: number;
  /** Namespace declarations in scope at once. */
  readonly namespaces: number;
  /** Bytes in one tag, comment or processing instruction. Text and CDATA sections have no such limit. */
  readonly markup: number;
}

export const DEFAULT_XML_LIMITS: XmlLimits = {
  depth: 256,
  attributes: 1024,
  nameLength: 1024,
  namespaces: 1024,
  markup: 16 * 1024 * 1024,
};

/** Field by field, since spreading a caller's larger object costs more than reading a small message does. */
export const withDefaults = (limits: Partial<XmlLimits> = DEFAULT_XML_LIMITS): XmlLimits => ({
  depth: limits.depth ?? DEFAULT_XML_LIMITS.depth,
  attributes: limits.attributes ?? DEFAULT_XML_LIMITS.attributes,
  nameLength: limits.nameLength ?? DEFAULT_XML_LIMITS.nameLength,
  namespaces: limits.namespaces ?? DEFAULT_XML_LIMITS.namespaces,
  markup: limits.markup ?? DEFAULT_XML_LIMITS.markup,
});

/** Follows the outer elements of a document while it is read. The document element has depth 1. */
export interface Watcher {
  /** Elements down to this depth are reported, even inside content that is skipped. */
  readonly depth: number;
  /**
   * The element has its name, attributes, scope and parent. `offset` is the byte after its start tag.
   * "skip" checks its content without building it. "stop" ends all reading: later input is ignored.
   */
  start(element: XmlNode, depth: number, offset: number, empty: boolean): "build" | "skip" | "stop";
  /** `offset` is the first byte of the end tag, or the byte after an empty-element tag. */
  end?(element: XmlNode, depth: number, offset: number): void;
}

/** How input bytes become a document. */
export interface InputOptions {
  readonly limits?: Partial<XmlLimits>;
  /** Allows any number of top-level elements, and text between them. */
  readonly fragment?: boolean;
  /** Namespaces in scope before the first element. */
  readonly namespaces?: Scope;
  /**
   * Makes the document out of the content of the document element's first child of this name, less the white space
   * between its children. Of the rest, only what follows that child is built, as `trailer`.
   */
  readonly within?: { readonly uri: string; readonly local: string };
}

export interface ReaderOptions extends InputOptions {
  readonly watcher?: Watcher;
}

/** How a stylesheet wants its input built. */
export interface TreeOptions {
  readonly projection: Projection;
  /** Whether text that is only white space is dropped from this element. */
  readonly strips: ((element: XmlNode) => boolean) | null;
  /** Told of each element as it joins the tree. */
  readonly listener: { arrived(element: XmlNode): void } | null;
  readonly pieceSize: number;
}

export const PLAIN_TREE: TreeOptions = {
  projection: Projection.EVERYTHING,
  strips: null,
  listener: null,
  pieceSize: 8192,
};
