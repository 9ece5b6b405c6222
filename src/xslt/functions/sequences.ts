/** Functions on booleans and on sequences of any items. */
import { XsltError } from "../errors.js";
import { type Collation, compareCodepoints, findCollation } from "../values/collation.js";
import { atomicKey, equal, sortCompare } from "../values/compare.js";
import { textOf } from "../values/identifiers.js";
import type { Atomic, Item } from "../values/items.js";
import { atomize, effectiveBoolean } from "../values/sequences.js";
import { deepEqual } from "./deep-equal.js";
import { fn, SHALLOW } from "./define.js";

type Items = readonly Item[];

function subsequence(items: Items, position: number, length?: number): Items {
  const first = Math.round(position) - 1;
  const end = length === undefined ? Infinity : first + Math.round(length);
  return end > Math.max(first, 0) ? items.slice(Math.max(first, 0), end) : [];
}

/** Keeps the first item for each key. */
export function distinctBy<Value>(items: readonly Value[], keyOf: (item: Value) => unknown): Value[] {
  const seen = new Set<unknown>();
  return items.filter((item) => seen.size < seen.add(keyOf(item)).size);
}

/** A collation has no keys to hash, so strings that it takes as equal are found by sorting. */
function representatives(values: readonly Atomic[], strings: Collation): Map<unknown, string> {
  const texts = values.flatMap((value) => textOf(value) ?? []).sort(strings);
  const found = new Map<unknown, string>();
  let leader = texts[0];
  for (const text of texts) {
    if (strings(leader, text) !== 0) leader = text;
    found.set(text, leader);
  }
  return found;
}

function distinctValues(values: readonly Atomic[], uri?: string): Atomic[] {
  const strings = findCollation({ uri });
  if (strings === compareCodepoints) return distinctBy(values, atomicKey);
  const leaders = representatives(values, strings);
  return distinctBy(values, (value) => leaders.get(textOf(value)) ?? atomicKey(value));
}

function indexOf(values: readonly Atomic[], wanted: Atomic, uri?: string): bigint[] {
  const strings = findCollation({ uri });
  return values.flatMap((value, index) => (equal(value, wanted, strings) ? BigInt(index + 1) : []));
}

function sort(items: Items, uri?: string | null): Items {
  const strings = findCollation({ uri: uri ?? undefined });
  const keyed = items.map((item) => ({ item, key: atomize(item) }));
  return keyed.sort((a, b) => sortCompare(a.key, b.key, strings)).map(({ item }) => item);
}

function counted(items: Items, least: number, most: number, code: string, name: string): Items {
  if (items.length >= least && items.length <= most) return items;
  throw new XsltError(code, `${name}() was given ${items.length} items`);
}

export const SEQUENCE_FUNCTIONS = [
  fn("true() boolean", () => true),
  fn("false() boolean", () => false),
  fn("boolean(item*) boolean", effectiveBoolean, SHALLOW),
  fn("not(item*) boolean", (items: Items) => !effectiveBoolean(items), SHALLOW),
  fn("empty(item*) boolean", (items: Items) => items.length === 0, SHALLOW),
  fn("exists(item*) boolean", (items: Items) => items.length > 0, SHALLOW),
  fn("data(atomic*) atomic*", (values: Items) => values),
  fn("head(item*) item?", (items: Items) => items[0] ?? null, SHALLOW),
  fn("tail(item*) item*", (items: Items) => items.slice(1), SHALLOW),
  fn("reverse(item*) item*", (items: Items) => items.toReversed(), SHALLOW),
  fn("unordered(item*) item*", (items: Items) => items, SHALLOW),
  fn("subsequence(item*, double, double=) item*", subsequence, SHALLOW),
  fn(
    "remove(item*, integer) item*",
    (items: Items, position: bigint) => (position < 1n ? items : items.toSpliced(Number(position) - 1, 1)),
    SHALLOW,
  ),
  fn(
    "insert-before(item*, integer, item*) item*",
    (items: Items, position: bigint, inserted: Items) => {
      const at = Math.max(Number(position) - 1, 0);
      return items.slice(0, at).concat(inserted, items.slice(at));
    },
    SHALLOW,
  ),
  fn("zero-or-one(item*) item?", (items) => counted(items, 0, 1, "FORG0003", "zero-or-one")[0] ?? null, SHALLOW),
  fn("one-or-more(item*) item+", (items) => counted(items, 1, Infinity, "FORG0004", "one-or-more"), SHALLOW),
  fn("exactly-one(item*) item", (items) => counted(items, 1, 1, "FORG0005", "exactly-one")[0], SHALLOW),
  fn("distinct-values(atomic*, string=) atomic*", distinctValues),
  fn("index-of(atomic*, atomic, string=) integer*", indexOf),
  fn("sort(item*, string?=) item*", sort),
  fn("deep-equal(item*, item*, string=) boolean", (a: Items, b: Items, uri?: string) =>
    deepEqual(a, b, findCollation({ uri })),
  ),
].flat();
