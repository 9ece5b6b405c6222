import { Boxed } from "./items.js";

export type BinaryType = "hexBinary" | "base64Binary";

export class Binary extends Boxed {
  constructor(
    readonly type: BinaryType,
    readonly bytes: Buffer,
  ) {
    super();
  }

  /** Buffer skips what it cannot read, so the text is valid only if the bytes give it back. */
  static parse(text: string, type: BinaryType): Binary | null {
    const canonical = type === "hexBinary" ? text.toUpperCase() : text.replace(/[ \t\n\r]+/g, "");
    const value = new Binary(type, Buffer.from(type === "hexBinary" ? text : canonical, encodingOf(type)));
    return value.toString() === canonical ? value : null;
  }

  override toString(): string {
    const text = this.bytes.toString(encodingOf(this.type));
    return this.type === "hexBinary" ? text.toUpperCase() : text;
  }
}

const encodingOf = (type: BinaryType) => (type === "hexBinary" ? "hex" : "base64");
