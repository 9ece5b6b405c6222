import {
  attributesOf,
  attributeValue,
  children,
  DOCUMENT,
  ELEMENT,
  stringValue,
  TEXT,
  XmlNode,
} from "../../xml/nodes.js";
import type { Collation } from "../values/collation.js";
import { equal } from "../values/compare.js";
import type { Item } from "../values/items.js";
import { isNotANumber } from "../values/numbers.js";

const content = (node: XmlNode) => children(node).filter(({ kind }) => kind === ELEMENT || kind === TEXT);

export function deepEqual(left: readonly Item[], right: readonly Item[], strings: Collation): boolean {
  return left.length === right.length && left.every((item, index) => sameItem(item, right[index], strings));
}

function sameItem(a: Item, b: Item, strings: Collation): boolean {
  if (a instanceof XmlNode) return b instanceof XmlNode && sameNode(a, b, strings);
  return !(b instanceof XmlNode) && (equal(a, b, strings) === true || (isNotANumber(a) && isNotANumber(b)));
}

function sameNode(a: XmlNode, b: XmlNode, strings: Collation): boolean {
  if (a.kind !== b.kind || !a.name.equals(b.name)) return false;
  if (a.kind !== ELEMENT && a.kind !== DOCUMENT) return strings(stringValue(a), stringValue(b)) === 0;
  const attributes = attributesOf(a);
  const isInBoth = (attribute: XmlNode) => {
    const other = attributeValue(b, attribute.name.uri, attribute.name.local);
    return other !== undefined && strings(stringValue(attribute), other) === 0;
  };
  if (attributes.length !== attributesOf(b).length || !attributes.every(isInBoth)) return false;
  return deepEqual(content(a), content(b), strings);
}
