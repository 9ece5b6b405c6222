/** What is known of a value at compile time, which also fixes how generated code holds it. */
import type { NodeTest, SequenceType } from "../types.js";
import { ANY_NODE, either } from "./node-tests.js";

/** "int" is an xs:integer held as a JavaScript number; it is only ever exactly one. "none" has no items. */
export type ItemKind = "none" | "node" | "string" | "boolean" | "double" | "int" | "atomic" | "item";

export interface Static {
  readonly item: ItemKind;
  /** "one" is held as the item, "optional" as the item or null, and "many" as an array. */
  readonly count: "one" | "optional" | "many";
  /** Of nodes: "sorted" is document order with no repeats; "peers" adds that none is inside another. */
  readonly order: "peers" | "sorted" | "unknown";
  readonly test: NodeTest;
}

export const one = (item: ItemKind, test = ANY_NODE): Static => ({ item, count: "one", order: "peers", test });

/** The type of what never gives a value, and where inference starts. */
export const NEVER = one("none", { kind: "none" });
export const EMPTY: Static = { ...NEVER, count: "optional" };
export const ANY: Static = { item: "item", count: "many", order: "unknown", test: ANY_NODE };

export const isSingle = (type: Static): boolean => type.count !== "many";
export const mayBeNode = (type: Static): boolean => type.item === "node" || type.item === "item";
export const isNumber = (type: Static): boolean => type.item === "double" || type.item === "int";
export const itemOf = (type: Static): Static => one(type.item, type.test);

export function withCount(type: Static, count: Static["count"], order = type.order): Static {
  const item = type.item === "int" && count !== "one" ? "atomic" : type.item;
  return { item, count, order: count === "many" ? order : "peers", test: type.test };
}

const COUNTS = ["one", "optional", "many"] as const;
const ORDERS = ["peers", "sorted", "unknown"] as const;
const larger = <T>(scale: readonly T[], a: T, b: T): T => (scale.indexOf(a) > scale.indexOf(b) ? a : b);

export const largerCount = (a: Static, b: Static): Static["count"] => larger(COUNTS, a.count, b.count);

/** The type of a value that has one or the other. */
export function join(a: Static, b: Static): Static {
  let item: ItemKind = mayBeNode(a) || mayBeNode(b) ? "item" : "atomic";
  if (a.item === b.item || b.item === "none") item = a.item;
  else if (a.item === "none") item = b.item;
  return withCount(one(item, either(a.test, b.test)), largerCount(a, b), larger(ORDERS, a.order, b.order));
}

export const sameType = (a: Static, b: Static): boolean =>
  a.item === b.item && a.count === b.count && a.order === b.order && JSON.stringify(a.test) === JSON.stringify(b.test);

export function declaredType(type: SequenceType | null): Static {
  if (type === null) return ANY;
  const { item, occurs } = type;
  const count = occurs === "1" ? "one" : occurs === "?" || occurs === "0" ? "optional" : "many";
  if (item.kind === "node") return withCount(one("node", item.test), count, "unknown");
  if (item.kind === "item") return withCount(one("item"), count, "unknown");
  const native = item.name === "string" || item.name === "boolean" || item.name === "double";
  return withCount(one(native ? item.name : "atomic"), count, "unknown");
}
