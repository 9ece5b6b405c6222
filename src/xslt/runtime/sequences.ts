/** Small operations on items that generated code leaves to a call. */
import { DOCUMENT, rootOf, stringValue, TEXT, XmlNode } from "../../xml/nodes.js";
import { compareOrder, inDocumentOrder } from "../../xml/order.js";
import { XsltError } from "../errors.js";
import type { ArithmeticOperator, Comparison } from "../ir.js";
import type { SequenceType } from "../types.js";
import { arithmetic } from "../values/arithmetic.js";
import { cast } from "../values/cast.js";
import { generalCompare, valueCompare } from "../values/compare.js";
import { type Atomic, Boxed, type Item, Untyped } from "../values/items.js";
import { compatItemNumber, effectiveBoolean, itemString, matchesType } from "../values/sequences.js";
import type { Items } from "./compiled.js";

export const NONE: Items = Object.freeze([]);

export function fail(code: string, message: string): never {
  throw new XsltError(code, message);
}

export function tooMany(code: string): never {
  fail(code, "a sequence of more than one item stands where at most one is allowed");
}

export function tooFew(code: string): never {
  fail(code, "an empty sequence stands where an item is required");
}

export const present = (item: Item | undefined): Item => item ?? fail("XPDY0002", "there is no context item");

export function toNode(item: Item | undefined, code: string): XmlNode {
  return item instanceof XmlNode
    ? item
    : fail(code, `a node is required, but "${itemString(present(item)).slice(0, 40)}" is not one`);
}

export function toNodes(items: Items): readonly XmlNode[] {
  for (const item of items) toNode(item, "XPTY0004");
  return items as readonly XmlNode[];
}

export function documentOf(node: XmlNode): XmlNode {
  const root = rootOf(node);
  return root.kind === DOCUMENT ? root : fail("XPDY0050", "the root of the context node's tree is not a document");
}

/** For nodes in document order, in which trees do not mingle. */
export const shareTree = (nodes: readonly XmlNode[]): boolean =>
  nodes.length === 0 || rootOf(nodes[0]) === rootOf(nodes[nodes.length - 1]);

/** `inDocumentOrder`, for nodes that all belong to one tree. */
export function inOneTree(nodes: XmlNode[]): readonly XmlNode[] {
  for (let index = 1; index < nodes.length; index++)
    if (nodes[index - 1].order >= nodes[index].order) return inDocumentOrder(nodes);
  return nodes;
}

export function union(left: readonly XmlNode[], right: readonly XmlNode[]): readonly XmlNode[] {
  return inDocumentOrder(left.length === 0 ? right : right.length === 0 ? left : left.concat(right));
}

const memberships = new WeakMap<object, Set<unknown>>();

/** The set is kept with its sequence, since a variable's is often asked about again and again. */
function includes(nodes: readonly XmlNode[], node: XmlNode): boolean {
  if (nodes.length <= 8) return nodes.includes(node);
  if (!memberships.has(nodes)) memberships.set(nodes, new Set(nodes));
  return memberships.get(nodes)!.has(node);
}

/** Intersect, or else except. */
export const sift = (left: readonly XmlNode[], right: readonly XmlNode[], inBoth: boolean): readonly XmlNode[] =>
  inDocumentOrder(left.filter((node) => includes(right, node) === inBoth));

const valueSets = new WeakMap<object, Set<string>>();

/** `value = nodes`. */
export function hasValue(nodes: readonly XmlNode[], value: string): boolean {
  if (nodes.length <= 8) return nodes.some((node) => stringValue(node) === value);
  if (!valueSets.has(nodes)) valueSets.set(nodes, new Set(nodes.map(stringValue)));
  return valueSets.get(nodes)!.has(value);
}

/** A general comparison with one node on the left. */
export function compareNode(operator: Comparison, node: XmlNode, items: Items, compat: boolean): boolean {
  if (items.length === 1 && (operator === "eq" || operator === "ne")) {
    const item = items[0];
    const text = typeof item === "string" ? item : item instanceof Untyped ? item.value : undefined;
    if (text !== undefined) return (stringValue(node) === text) === (operator === "eq");
  }
  if (operator === "eq" && (valueSets.has(items) || items.every((item) => item instanceof XmlNode))) {
    return hasValue(items as readonly XmlNode[], stringValue(node));
  }
  return generalCompare(operator, [node], items, compat);
}

/** The result of `a/b`: nodes in document order, or atomic values as they came. */
export function pathResult(items: Item[]): Items {
  const nodes = items.filter((item) => item instanceof XmlNode);
  if (nodes.length === items.length) return inDocumentOrder(nodes);
  return nodes.length === 0 ? items : fail("XPTY0018", "a path gives both nodes and atomic values");
}

export const earlier = (best: XmlNode | null, node: XmlNode): XmlNode =>
  best === null || compareOrder(node, best) < 0 ? node : best;

const isNumeric = (item: Item): boolean =>
  typeof item === "number" ||
  typeof item === "bigint" ||
  (item instanceof Boxed && (item.type === "decimal" || item.type === "float"));

/** A predicate whose value may or may not be a number. */
export function accepts(items: Items, position: number): boolean {
  return items.length === 1 && isNumeric(items[0])
    ? valueCompare("eq", items[0] as Atomic, BigInt(position))
    : effectiveBoolean(items);
}

export function rangeBound(value: Atomic): bigint {
  const bound = value instanceof Untyped || typeof value === "number" ? cast(value, "integer") : value;
  return typeof bound === "bigint" && (typeof value !== "number" || Number.isInteger(value))
    ? bound
    : fail("XPTY0004", "a range needs integers");
}

/** In a 1.0 stylesheet all but dates and durations become doubles. */
export function compatArithmetic(operator: ArithmeticOperator, left: Item | null, right: Item | null): Atomic {
  const operand = (item: Item | null): Atomic =>
    item === null
      ? Number.NaN
      : item instanceof Boxed && /date|time|duration/i.test(item.type)
        ? item
        : compatItemNumber(item);
  return arithmetic(operator, operand(left), operand(right));
}

export const treat = (items: Items, type: SequenceType): Items =>
  matchesType(items, type) ? items : fail("XPDY0050", "the value does not have the type that `treat as` names");

/** Simple content: text nodes that are side by side merge, and empty ones vanish. */
export function joinItems(items: Items, separator: string): string {
  let text = "";
  let started = false;
  let afterText = false;
  for (const item of items) {
    const isText = item instanceof XmlNode && item.kind === TEXT;
    const value = itemString(item);
    if (isText && value === "") continue;
    text += started && !(isText && afterText) ? separator + value : value;
    started = true;
    afterText = isText;
  }
  return text;
}
