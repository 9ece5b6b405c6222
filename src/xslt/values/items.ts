/**
 * How XPath items are held at run time. The common ones are JavaScript's own:
 * xs:string is a string, xs:boolean a boolean, xs:double a number and xs:integer a bigint.
 */
import type { XmlNode } from "../../xml/nodes.js";

/** Every other atomic value. `type` is the local name of its built-in type. */
export abstract class Boxed {
  abstract readonly type: string;
  /** The value cast to xs:string. */
  abstract toString(): string;
}

export class Untyped extends Boxed {
  readonly type = "untypedAtomic";

  constructor(readonly value: string) {
    super();
  }

  override toString(): string {
    return this.value;
  }
}

export type Atomic = string | boolean | number | bigint | Boxed;
export type Item = XmlNode | Atomic;
