/**
 * How a library function is described to the compiler.
 *
 * The compiler converts each argument to its declared type before the call (by the 1.0 rules in a 1.0 stylesheet).
 * An argument or result that occurs "1" is the bare item, "?" is the item or null, and "*" or "+" is an array, which
 * the function must not change. Items are as values/items.ts describes.
 */
import type { Scope } from "../../xml/names.js";
import type { XmlNode } from "../../xml/nodes.js";
import type { Location } from "../errors.js";
import type { SequenceType } from "../types.js";

/** An xsl:decimal-format: the attributes that were given, by their XSLT names ("decimal-separator", "NaN"). */
export type DecimalFormat = Readonly<Record<string, string>>;

/** The static context of one call. */
export interface CallSite {
  readonly at: Location;
  readonly namespaces: Scope;
  readonly baseUri: string;
  /** The call is in a 1.0 stylesheet. */
  readonly compat: boolean;
  /** By `{uri}local`, or the local name alone; the unnamed one is "". */
  readonly decimalFormats: ReadonlyMap<string, DecimalFormat>;
}

/** The dynamic context of one transformation. */
export interface Dynamic {
  /** Milliseconds since the epoch; the same throughout. */
  readonly now: number;
  /** Reads an absolute URI under the file rules, stripped as xsl:strip-space says. The same URI gives the same node. */
  document(uri: string): XmlNode;
  /** The bytes behind an absolute URI, under the same rules. */
  bytes(uri: string): Buffer;
  /** The URI of the document that a root node came from, if it has one. */
  documentUri(root: XmlNode): string | undefined;
  message(text: string, at: Location): void;
  /** Charges work to the CPU budget, about one unit for 50 ns. Loops that input does not bound must call it. */
  spend(units: number): void;
}

/**
 * What a function reads of the nodes in an argument that is not atomized. Release trusts this, so when unsure say more.
 */
export type NodeUse =
  /** Its name, identity, namespaces and `xml:` attributes, and those of its ancestors. */
  | "node"
  /** The root above it, which is then the result. */
  | "root"
  /** As "node", and all below it. */
  | "subtree"
  /** As "subtree", and every attribute of its ancestors. */
  | "snapshot"
  /** Anything in its document. */
  | "tree";

// biome-ignore lint/suspicious/noExplicitAny: each function has its own parameter types, which `params` declares
export type Implementation = (...args: any[]) => unknown;

export interface FunctionDefinition {
  readonly uri: string;
  readonly local: string;
  /** One definition has one arity, unless `variadic` lets the last parameter repeat. */
  readonly params: readonly SequenceType[];
  readonly variadic?: boolean;
  readonly result: SequenceType;
  /** Default "subtree". */
  readonly reads?: NodeUse;
  /** Nodes that it returns are new or from another document. Default: they may be any of its arguments' nodes. */
  readonly fresh?: boolean;
  /** The implementation takes a `Dynamic` ahead of its arguments. */
  readonly dynamic?: boolean;
  /** Called once for each call in the stylesheet, so that each can keep its own pictures or regular expressions. */
  bind(site: CallSite): Implementation;
}
