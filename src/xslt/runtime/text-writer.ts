import { ESCAPED, ownValue, type XmlNode } from "../../xml/nodes.js";
import type { Output } from "../../xml/output.js";
import type { Serializer } from "../../xml/writer.js";

/** The text method. */
export class TextWriter implements Serializer {
  readonly roots = 0;
  readonly looseText = true;
  readonly sections = [];
  private afterAtomic = false;
  private savedPosition = 0;
  private savedAfterAtomic = false;

  constructor(readonly output: Output) {}

  private boundary(): boolean {
    this.afterAtomic = false;
    return true;
  }

  startDocument = this.boundary;
  endDocument = this.boundary;
  startElement = this.boundary;
  endElement = this.boundary;
  namespace = this.boundary;
  attribute = this.boundary;
  attributeOf = this.boundary;
  comment = this.boundary;
  pi = this.boundary;
  raw = this.text;

  text(value: string): void {
    this.output.raw(value);
    this.afterAtomic = false;
  }

  textOf(node: XmlNode): void {
    if (typeof node.data === "string" || node.flags & ESCAPED) this.output.raw(ownValue(node));
    else this.output.range(node.data, node.start, node.end);
    this.afterAtomic = false;
  }

  atomic(value: string): void {
    this.output.raw(this.afterAtomic ? ` ${value}` : value);
    this.afterAtomic = true;
  }

  checkpoint(): void {
    this.savedPosition = this.output.position;
    this.savedAfterAtomic = this.afterAtomic;
  }

  rollback(): void {
    this.output.position = this.savedPosition;
    this.afterAtomic = this.savedAfterAtomic;
  }

  /** The last character stays, since text has no closing tag to hold back. */
  take(): Buffer {
    const { bytes, position } = this.output;
    let count = Math.max(0, position - 1);
    while (count > 0 && (bytes[count] & 0xc0) === 0x80) count--;
    return this.output.take(count);
  }

  finish(): Buffer {
    return this.output.take(this.output.position);
  }
}
