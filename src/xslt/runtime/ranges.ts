/** What can be read straight from a node's range of the input, without making a string of all of it. */
import { asciiString, ESCAPED, stringValue, WIDE, type XmlNode } from "../../xml/nodes.js";
import { substring } from "../functions/strings.js";
import { EXACT_POWERS } from "../values/decimal.js";
import { compatNumber, parseDouble } from "../values/numbers.js";

const NOT_PLAIN = ESCAPED | WIDE;

/** -1 for anything else. With at most 15 digits both operands are exact, so the division rounds correctly. */
function plainNumber({ data, start, end }: XmlNode): number {
  if (typeof data === "string" || end - start > 15) return -1;
  let digits = 0;
  let point = -1;
  for (let at = start; at < end; at++) {
    const digit = data[at] - 0x30;
    if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
    else if (digit === -2 && point < 0 && at > start) point = at;
    else return -1;
  }
  return end === start ? -1 : point < 0 ? digits : digits / EXACT_POWERS[end - point - 1];
}

/** XPath 1.0's number(). */
export function nodeNumber(node: XmlNode): number {
  const plain = plainNumber(node);
  return plain >= 0 ? plain : compatNumber(stringValue(node));
}

/** A cast to xs:double. */
export function nodeDouble(node: XmlNode): number {
  const plain = plainNumber(node);
  return plain >= 0 ? plain : parseDouble(stringValue(node));
}

export function nodeEquals(node: XmlNode, text: string): boolean {
  const { data, start, end } = node;
  if (typeof data === "string" || node.flags & NOT_PLAIN) return stringValue(node) === text;
  if (end - start !== text.length) return false;
  for (let index = 0; index < text.length; index++) if (data[start + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** substring(), for a position of 1 or more and a length of 0 or more, both whole. */
export function nodeSubstring(node: XmlNode, position: number, length: number): string {
  const { data, start, end } = node;
  if (typeof data === "string" || node.flags & NOT_PLAIN) return substring(stringValue(node), position, length);
  const from = Math.min(start + position - 1, end);
  return asciiString(data, from, end - from < length ? end : from + length);
}
