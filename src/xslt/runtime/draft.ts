/**
 * A value that is put together only to be written. What makes it fast: it gathers bytes, of the input, of digits
 * and of short ASCII strings, where joining strings would decode them for the writer to encode again. Anything else turns
 * it into a string. One serves every run: nothing runs between `start` and the write, and no receiver keeps the node.
 */
import { NO_NAME } from "../../xml/names.js";
import type { XmlNode } from "../../xml/nodes.js";
import * as nodes from "../../xml/nodes.js";
import type { Amounts } from "../functions/format/amounts.js";
import { normalizeSpace } from "../values/text.js";
import { nodeSubstring } from "./ranges.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { ESCAPED, ownValue, stringValue, TEXT, valueNode, WIDE } = nodes;

const SIZE = 256;
const MOST_DIGITS = 6;

class Draft {
  private readonly bytes = Buffer.allocUnsafeSlow(SIZE);
  private readonly node = valueNode(TEXT, NO_NAME, "");
  private length = 0;
  private flags = 0;
  /** All of the value so far, once that is a string. */
  private text: string | null = null;

  start(): this {
    this.length = this.flags = 0;
    this.text = null;
    return this;
  }

  /** A text node with the value, which is good until the next `start`. */
  finish(): XmlNode {
    const { node, text } = this;
    node.data = text ?? (this.length === 0 ? "" : this.bytes);
    node.end = this.length;
    node.flags = text === null ? this.flags : 0;
    return node;
  }

  string(text: string): this {
    const { bytes, length } = this;
    if (this.text !== null || length + text.length > SIZE) return this.spill(text);
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code > 0x7e || code === 0x26 || code === 0x3c || code === 0x3e) return this.spill(text);
      bytes[length + index] = code;
    }
    this.length = length + text.length;
    return this;
  }

  /** `spell` gives the string of any number. All versions of XPath agree on the ones that it is spared. */
  number(value: number, spell: (value: number) => string): this {
    return value > 0 && value < 1e6 && (value | 0) === value ? this.digits(value | 0) : this.string(spell(value));
  }

  amount(value: number, amounts: Amounts): this {
    const units = amounts.units(value);
    if (units < 0) return this.string(amounts.inFull(value));
    const { endings } = amounts;
    const whole = (units / endings.length) | 0;
    return this.digits(whole).string(endings[units - whole * endings.length]);
  }

  value(node: XmlNode | null): this {
    if (node === null) return this;
    return this.takes(node) && ((node.flags & ESCAPED) === 0 || decodesSimply(node))
      ? this.range(node, node.start, node.end)
      : this.string(stringValue(node));
  }

  /** For a position of 1 or more and a length of 0 or more, both whole. */
  substring(node: XmlNode | null, position: number, length: number): this {
    if (node === null) return this;
    if (!this.takes(node) || node.flags & (ESCAPED | WIDE)) return this.spill(nodeSubstring(node, position, length));
    const start = Math.min(node.start + position - 1, node.end);
    return this.range(node, start, node.end - start < length ? node.end : start + length);
  }

  normalized(node: XmlNode | null): this {
    if (node === null) return this;
    return this.takes(node) && isNormalized(node) && ((node.flags & ESCAPED) === 0 || decodesSimply(node))
      ? this.range(node, node.start, node.end)
      : this.spill(normalizeSpace(stringValue(node)));
  }

  private takes(node: XmlNode): boolean {
    return this.text === null && typeof node.data !== "string" && this.length + node.end - node.start <= SIZE;
  }

  private digits(whole: number): this {
    if (this.text !== null || this.length + MOST_DIGITS > SIZE) return this.spill(String(whole));
    const { bytes, length } = this;
    let at = length + 1;
    for (let power = 10; power <= whole; power *= 10) at++;
    this.length = at;
    for (let rest = whole; at > length; ) {
      const higher = (rest / 10) | 0;
      bytes[--at] = 0x30 + rest - 10 * higher;
      rest = higher;
    }
    return this;
  }

  private range(node: XmlNode, start: number, end: number): this {
    const { bytes } = this;
    const data = node.data as Buffer;
    let length = this.length;
    for (let at = start; at < end; at++) bytes[length++] = data[at];
    this.length = length;
    this.flags |= node.flags & (ESCAPED | WIDE);
    return this;
  }

  private spill(text: string): this {
    this.text = this.text === null && this.length === 0 ? text : (this.text ?? ownValue(this.finish())) + text;
    return this;
  }
}

/** Whether a range is the same value in text and in an attribute, and none of its references stands for white space. */
function decodesSimply({ data, start, end }: XmlNode): boolean {
  const bytes = data as Buffer;
  for (let at = start; at < end; at++)
    if (bytes[at] < 0x20 || (bytes[at] === 0x26 && bytes[at + 1] === 0x23)) return false;
  return true;
}

function isNormalized({ data, start, end }: XmlNode): boolean {
  let afterSpace = true;
  for (let at = start; at < end; at++) {
    const byte = (data as Buffer)[at];
    if (byte <= 0x20 && (afterSpace || byte !== 0x20)) return false;
    afterSpace = byte === 0x20;
  }
  return !afterSpace;
}

export const draft = new Draft();
