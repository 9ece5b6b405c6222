/** xsl:sort. Generated code evaluates the keys. What makes it fast: only their distinct values are ever compared. */
import { stringValue, XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import { type Collation, compareCodepoints, findCollation } from "../values/collation.js";
import { sortCompare } from "../values/compare.js";
import type { Item } from "../values/items.js";
import { atomize, compatItemNumber, compatItemString, itemNumber, itemString } from "../values/sequences.js";
import { fail } from "./sequences.js";

/** For each item, a number below their count that says where it goes. Items that tie have the same. */
type Ranks = number[];

const SURROGATE = /[\ud800-\udfff]/;
const LANGUAGE = /^[a-z]{1,8}(-[a-z0-9]{1,8})*$/i;

/** `code` is the instruction's own error for a collation that is not known. */
export function collationFor(code: string, options: Parameters<typeof findCollation>[0]): Collation {
  try {
    return findCollation(options);
  } catch (error) {
    throw error instanceof XsltError ? new XsltError(code, error.message) : error;
  }
}

/** The options are as xsl:sort gives them. */
export function sortKey(
  keys: (Item | null)[],
  compat: boolean,
  order: string | null,
  dataType: string | null,
  caseOrder: string | null,
  lang: string | null,
  uri: string | null,
): Ranks {
  const descending = oneOf("order", order, "ascending", "descending") === "descending";
  const type = dataType?.includes(":") ? null : oneOf("data-type", dataType, "text", "number");
  if (!compat && lang?.trim() && !LANGUAGE.test(lang.trim())) fail("XTDE0030", `"${lang}" is not a language code`);
  const collate = collationFor("XTDE1035", {
    uri: uri ?? undefined,
    lang: lang?.trim() || undefined,
    caseOrder: oneOf("case-order", caseOrder, "upper-first", "lower-first") ?? undefined,
  });
  let ranks: Ranks;
  if (type === "number") {
    const values = keys.map((key) => (key === null ? Number.NaN : (compat ? compatItemNumber : itemNumber)(key)));
    ranks = ranksOf(values, compareNumbers);
  } else if (type === "text" || compat || keys.every((key) => typeof key === "string" || key instanceof XmlNode)) {
    const texts = keys.map((key) =>
      key === null ? "" : key instanceof XmlNode ? stringValue(key) : (compat ? compatItemString : itemString)(key),
    );
    ranks = ranksOf(texts, collate);
  } else {
    const values = keys.map((key) => (key === null ? null : atomize(key)));
    ranks = ranksOf(values, (a, b) => sortCompare(a, b, collate));
  }
  return descending ? ranks.map((rank) => ranks.length - 1 - rank) : ranks;
}

/** NaN comes first. */
const compareNumbers = (a: number, b: number): number =>
  a < b ? -1 : a > b ? 1 : Number(Number.isNaN(b)) - Number(Number.isNaN(a));

function ranksOf<Value>(values: readonly Value[], compare: (a: Value, b: Value) => number): Ranks {
  const places = new Map<Value, number>();
  const placeOfEach = values.map((value) => {
    const place = places.get(value);
    return place ?? places.set(value, places.size).size - 1;
  });
  const distinct = [...places.keys()];
  // JavaScript's own order is that of code points, until surrogates appear.
  const native = compare === compareCodepoints && !distinct.some((text) => SURROGATE.test(text as string));
  distinct.sort(native ? undefined : compare);
  const byPlace: Ranks = new Array(distinct.length).fill(0);
  for (let index = 1, rank = 0; index < distinct.length; index++) {
    if (native || compare(distinct[index - 1], distinct[index]) !== 0) rank++;
    byPlace[places.get(distinct[index])!] = rank;
  }
  return placeOfEach.map((place) => byPlace[place]);
}

function oneOf(name: string, given: string | null, ...allowed: string[]): string | null {
  const value = given?.trim() ?? null;
  return value === null || allowed.includes(value)
    ? value
    : fail("XTDE0030", `${name} must be ${allowed.join(" or ")}, not "${value}"`);
}

/** A counting sort for each key, the least significant first. */
export function sorted<Each>(items: readonly Each[], keys: readonly Ranks[]): Each[] {
  let order = items.map((_, index) => index);
  for (const ranks of keys.toReversed()) {
    const starts: number[] = new Array(items.length + 1).fill(0);
    for (const rank of ranks) starts[rank + 1]++;
    for (let rank = 1; rank < items.length; rank++) starts[rank] += starts[rank - 1];
    const next = order.slice();
    for (const index of order) next[starts[ranks[index]]++] = index;
    order = next;
  }
  return order.map((index) => items[index]);
}
