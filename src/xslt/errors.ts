import type { XmlNode } from "../xml/nodes.js";

export interface Location {
  readonly file: string;
  readonly line: number;
}

export const ERROR_NAMESPACE = "http://www.w3.org/2005/xqt-errors";

export interface ErrorDetails {
  readonly at?: Location;
  /** A likely fix. */
  readonly hint?: string;
  /** The code's namespace, when `error()` raised one that is not the W3C's. */
  readonly namespace?: string;
  /** What `xsl:message terminate="yes"` wrote, as a document. */
  readonly content?: XmlNode;
  /** The third argument of `error()`. */
  readonly value?: readonly unknown[];
}

/** A static or dynamic error, with its W3C code. Sluice's own codes start with SLUC. */
export class XsltError extends Error {
  override readonly name: string = "XsltError";
  at: Location | undefined;
  readonly details: ErrorDetails;

  constructor(
    readonly code: string,
    message: string,
    details: ErrorDetails = {},
  ) {
    super(message);
    this.at = details.at;
    this.details = details;
  }
}

/** The stylesheet may be valid, but the compiler does not cover a construct in it. */
export class Unsupported extends XsltError {
  override readonly name = "Unsupported";

  constructor(
    readonly construct: string,
    at?: Location,
  ) {
    super("SLUC0001", `the native engine does not cover ${construct}`, { at });
  }
}
