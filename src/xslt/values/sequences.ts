/** Atomization, effective boolean values, sequence types and the function conversion rules. */
import {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  firstChild,
  NAMESPACE,
  OPEN,
  PENDING,
  PI,
  ROOTED,
  stringValue,
  TEXT,
  XmlNode,
} from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import type { ItemType, NodeKindName, NodeTest, SequenceType } from "../types.js";
import { atomicString, cast, castString, numberIsTrue, typeOf } from "./cast.js";
import { Decimal } from "./decimal.js";
import { DERIVED_TYPES } from "./derived.js";
import { Duration } from "./durations.js";
import { AnyUri, textOf } from "./identifiers.js";
import { type Atomic, type Item, Untyped } from "./items.js";
import { compatNumber, compatString, doubleOrNaN, Float, isNumeric, toDouble } from "./numbers.js";

const KIND_NAMES: Readonly<Record<number, NodeKindName>> = {
  [DOCUMENT]: "document",
  [ELEMENT]: "element",
  [ATTRIBUTE]: "attribute",
  [TEXT]: "text",
  [COMMENT]: "comment",
  [PI]: "pi",
  [NAMESPACE]: "namespace",
};

export function atomize(item: Item): Atomic {
  if (!(item instanceof XmlNode)) return item;
  const text = stringValue(item);
  return item.kind === COMMENT || item.kind === PI || item.kind === NAMESPACE ? text : new Untyped(text);
}

export const atomizeAll = (items: readonly Item[]): Atomic[] => items.map(atomize);

export const itemString = (item: Item): string => (item instanceof XmlNode ? stringValue(item) : atomicString(item));

export const compatItemString = (item: Item): string =>
  typeof item === "number" ? compatString(item) : itemString(item);

function numberOf(item: Item, parse: (text: string) => number): number {
  if (item instanceof XmlNode) return parse(stringValue(item));
  if (isNumeric(item)) return toDouble(item);
  if (typeof item === "boolean") return Number(item);
  const text = textOf(item);
  return text === undefined ? Number.NaN : parse(text);
}

/** number(), as 2.0 and later define it. */
export const itemNumber = (item: Item): number => numberOf(item, doubleOrNaN);
export const compatItemNumber = (item: Item): number => numberOf(item, compatNumber);

export function effectiveBoolean(items: readonly Item[]): boolean {
  if (items.length === 0) return false;
  const first = items[0];
  if (first instanceof XmlNode) return true;
  if (items.length === 1) {
    if (typeof first !== "object") return Boolean(first);
    if (isNumeric(first)) return numberIsTrue(first);
    const text = textOf(first);
    if (text !== undefined) return text !== "";
  }
  throw new XsltError("FORG0006", `${describeItems(items)} is neither true nor false`);
}

export function matchesNodeTest(node: XmlNode, test: NodeTest): boolean {
  if (test.kind !== "node" && test.kind !== KIND_NAMES[node.kind]) return false;
  if (test.local !== undefined && test.local !== node.name.local) return false;
  if (test.uri !== undefined && test.uri !== node.name.uri) return false;
  if (test.element === undefined) return true;
  let elements = 0;
  for (let child = firstChild(node); child !== null; child = child.next) {
    if (child.kind === TEXT) return false;
    if (child.kind === ELEMENT && (++elements > 1 || !matchesNodeTest(child, test.element))) return false;
  }
  if (node.flags & OPEN && !(node.flags & ROOTED)) throw PENDING;
  return elements === 1;
}

function hasAtomicType(value: Atomic, name: string): boolean {
  const own = typeOf(value);
  if (own === name || name === "anyAtomicType") return true;
  if (name === "numeric") return isNumeric(value);
  if (name === "decimal") return own === "integer";
  if (name === "duration") return value instanceof Duration;
  const derived = DERIVED_TYPES.get(name);
  return derived?.base === own && derived.allows(value);
}

function matchesItemType(item: Item, type: ItemType): boolean {
  if (type.kind === "item") return true;
  if (item instanceof XmlNode) return type.kind === "node" && matchesNodeTest(item, type.test);
  return type.kind === "atomic" && hasAtomicType(item, type.name);
}

export function matchesType(items: readonly Item[], { item: type, occurs }: SequenceType): boolean {
  if (items.length === 0) return occurs !== "1" && occurs !== "+";
  if (occurs === "0" || (items.length > 1 && (occurs === "1" || occurs === "?"))) return false;
  for (const item of items) if (!matchesItemType(item, type)) return false;
  return true;
}

/** The function conversion rules. `code` is the error for a value that does not fit. */
export function convert(items: readonly Item[], type: SequenceType, code: string, compat: boolean): readonly Item[] {
  const expected = type.item;
  let converted = compat && (type.occurs === "1" || type.occurs === "?") ? coerce(items, expected) : items;
  if (expected.kind === "atomic") converted = converted.map((item) => promote(item, expected.name, compat));
  if (matchesType(converted, type)) return converted;
  const misfit = converted.find((item) => !matchesItemType(item, expected));
  const found = describeItems(misfit === undefined ? converted : [misfit]);
  throw new XsltError(code, `expected ${describeType(type)}, but found ${found}`);
}

/** What XPath 1.0 does where one item is expected. */
function coerce(items: readonly Item[], expected: ItemType): readonly Item[] {
  const name = expected.kind === "atomic" ? expected.name : "";
  if (name === "string") return [items.length === 0 ? "" : compatItemString(items[0])];
  if (name === "double" || name === "numeric") return [items.length === 0 ? Number.NaN : compatItemNumber(items[0])];
  if (name === "boolean") return [effectiveBoolean(items)];
  return items.length > 1 ? [items[0]] : items;
}

function promote(item: Item, name: string, compat: boolean): Atomic {
  const value = atomize(item);
  if (value instanceof Untyped) {
    if (name === "QName") throw new XsltError("XPTY0117", "an untyped value cannot be converted to xs:QName");
    return name === "anyAtomicType" ? value : castString(value.value, name);
  }
  if (name === "string") return value instanceof AnyUri ? value.value : value;
  if (name === "double") return isNumeric(value) ? toDouble(value) : value;
  if (name === "float" && (typeof value === "bigint" || value instanceof Decimal)) return new Float(toDouble(value));
  // Every number in a 1.0 stylesheet is a double, even where a function of a later version wants an exact one.
  const exact = name === "decimal" || (name === "integer" && Number.isInteger(value));
  return compat && exact && typeof value === "number" ? cast(value, name) : value;
}

function describeItems(items: readonly Item[]): string {
  if (items.length !== 1) return items.length === 0 ? "an empty sequence" : `a sequence of ${items.length} items`;
  const [item] = items;
  return item instanceof XmlNode ? describeTest(KIND_NAMES[item.kind], item.name.qualified) : `an xs:${typeOf(item)}`;
}

function describeTest(kind: NodeTest["kind"], name = ""): string {
  const keyword = kind === "pi" ? "processing-instruction" : kind;
  return `${keyword}${kind === "document" || kind === "namespace" ? "-node" : ""}(${name})`;
}

function describeType({ item, occurs }: SequenceType): string {
  if (occurs === "0") return "empty-sequence()";
  const suffix = occurs === "1" ? "" : occurs;
  if (item.kind === "node") return describeTest(item.test.kind, item.test.local) + suffix;
  return (item.kind === "item" ? "item()" : `xs:${item.name}`) + suffix;
}
