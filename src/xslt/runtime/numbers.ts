/** Reads a plain decimal number straight from the input's bytes, without making a string of it. */
import { stringValue, type XmlNode } from "../../xml/nodes.js";
import { compatNumber, parseDouble } from "../values/numbers.js";

const POWERS = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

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
  return end === start ? -1 : point < 0 ? digits : digits / POWERS[end - point - 1];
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
