/** xs:anyURI and xs:QName. */
import { type Scope, splitQName } from "../../xml/names.js";
import { XsltError } from "../errors.js";
import { type Atomic, Boxed, Untyped } from "./items.js";
import { quote } from "./text.js";

export class AnyUri extends Boxed {
  readonly type = "anyURI";

  constructor(readonly value: string) {
    super();
  }

  override toString(): string {
    return this.value;
  }
}

/** The text of a value that compares as a string, or else undefined. */
export function textOf(value: Atomic): string | undefined {
  if (typeof value === "string") return value;
  return value instanceof Untyped || value instanceof AnyUri ? value.value : undefined;
}

export class QualifiedName extends Boxed {
  readonly type = "QName";

  constructor(
    readonly prefix: string,
    readonly uri: string,
    readonly local: string,
  ) {
    super();
  }

  /** `code` is the error for text that is not a QName. */
  static resolve(text: string, namespaces: Scope, code: string): QualifiedName {
    const parts = splitQName(text);
    if (parts === null) throw new XsltError(code, `${quote(text)} is not a valid xs:QName`);
    const uri = namespaces.lookup(parts[0]);
    if (uri === undefined) throw new XsltError("FONS0004", `the prefix of ${quote(text)} is not declared`);
    return new QualifiedName(parts[0], uri, parts[1]);
  }

  override toString(): string {
    return this.prefix === "" ? this.local : `${this.prefix}:${this.local}`;
  }
}
