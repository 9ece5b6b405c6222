/** xsl:sort and xsl:for-each-group. Generated code evaluates the keys. */
import { stringValue, XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import { type Collation, compareCodepoints, findCollation } from "../values/collation.js";
import { atomicKey, sortCompare } from "../values/compare.js";
import { type Atomic, type Item, Untyped } from "../values/items.js";
import { atomize, compatItemNumber, compatItemString, itemNumber, itemString } from "../values/sequences.js";
import type { Items } from "./compiled.js";
import { fail } from "./sequences.js";

type Comparer = (a: number, b: number) => number;

const SURROGATE = /[\ud800-\udfff]/;
const LANGUAGE = /^[a-z]{1,8}(-[a-z0-9]{1,8})*$/i;

/** `code` is the instruction's own error for a collation that is not known. */
function collationFor(code: string, options: Parameters<typeof findCollation>[0]): Collation {
  try {
    return findCollation(options);
  } catch (error) {
    throw error instanceof XsltError ? new XsltError(code, error.message) : error;
  }
}

/** Compares two items by their places in `keys`. The options are as xsl:sort gives them. */
export function sortKey(
  keys: (Item | null)[],
  compat: boolean,
  order: string | null,
  dataType: string | null,
  caseOrder: string | null,
  lang: string | null,
  uri: string | null,
): Comparer {
  const direction = oneOf("order", order, "ascending", "descending") === "descending" ? -1 : 1;
  const type = dataType?.includes(":") ? null : oneOf("data-type", dataType, "text", "number");
  if (!compat && lang?.trim() && !LANGUAGE.test(lang.trim())) fail("XTDE0030", `"${lang}" is not a language code`);
  const collate = collationFor("XTDE1035", {
    uri: uri ?? undefined,
    lang: lang?.trim() || undefined,
    caseOrder: oneOf("case-order", caseOrder, "upper-first", "lower-first") ?? undefined,
  });
  if (type === "number") {
    const values = keys.map((key) => (key === null ? Number.NaN : (compat ? compatItemNumber : itemNumber)(key)));
    const rank = (value: number) => (Number.isNaN(value) ? 0 : 1);
    return (a, b) =>
      direction * (values[a] < values[b] ? -1 : values[a] > values[b] ? 1 : rank(values[a]) - rank(values[b]));
  }
  if (type === "text" || compat || keys.every((key) => typeof key === "string" || key instanceof XmlNode)) {
    const texts = keys.map((key) =>
      key === null ? "" : key instanceof XmlNode ? stringValue(key) : (compat ? compatItemString : itemString)(key),
    );
    const ranks = ranksOf(texts, collate);
    return (a, b) => direction * (ranks[a] - ranks[b]);
  }
  const values = keys.map((key) => (key === null ? null : atomize(key)));
  return (a, b) => direction * sortCompare(values[a], values[b], collate);
}

/** Sorts the distinct texts once, so that the main sort compares integers. */
function ranksOf(texts: string[], collate: (a: string, b: string) => number): number[] {
  const ranks = new Map<string, number>();
  for (const text of texts) ranks.set(text, 0);
  const distinct = [...ranks.keys()];
  // JavaScript's own order is that of code points, until surrogates appear.
  const native = collate === compareCodepoints && !distinct.some((text) => SURROGATE.test(text));
  distinct.sort(native ? undefined : collate);
  let rank = 0;
  for (let index = 0; index < distinct.length; index++) {
    if (index > 0 && (native || collate(distinct[index - 1], distinct[index]) !== 0)) rank++;
    ranks.set(distinct[index], rank);
  }
  return texts.map((text) => ranks.get(text)!);
}

function oneOf(name: string, given: string | null, ...allowed: string[]): string | null {
  const value = given?.trim() ?? null;
  return value === null || allowed.includes(value)
    ? value
    : fail("XTDE0030", `${name} must be ${allowed.join(" or ")}, not "${value}"`);
}

export function sorted<Each>(items: readonly Each[], comparers: Comparer[]): Each[] {
  const compare: Comparer =
    comparers.length === 1 ? comparers[0] : (a, b) => comparers.reduce((order, next) => order || next(a, b), 0);
  return items
    .map((_, index) => index)
    .sort(compare)
    .map((index) => items[index]);
}

export interface Group {
  readonly key: Atomic | null;
  readonly items: Item[];
}

/** Puts items into groups, in the order in which the groups first appear. */
export class Grouper {
  readonly groups: Group[] = [];
  private readonly byKey = new Map<unknown, Group>();
  private readonly collate: ((a: string, b: string) => number) | null;
  private lastKey: unknown;
  /** The place in the population of each group's last item, since an item may come twice. */
  private readonly lastPlaces = new Map<Group, number>();
  private ended = true;

  constructor(collation: string | null) {
    const collate = collation === null ? compareCodepoints : collationFor("XTDE1110", { uri: collation });
    this.collate = collate === compareCodepoints ? null : collate;
  }

  private identity(key: Atomic): unknown {
    const { collate } = this;
    if (collate === null || typeof key !== "string") return atomicKey(key);
    return this.groups.find((group) => typeof group.key === "string" && collate(group.key, key) === 0)?.key ?? key;
  }

  private open(key: Atomic | null): Group {
    this.groups.push({ key, items: [] });
    return this.groups.at(-1)!;
  }

  by(item: Item, place: number, value: Item): void {
    const key = groupingKey(value);
    const identity = this.identity(key);
    let group = this.byKey.get(identity);
    if (group === undefined) this.byKey.set(identity, (group = this.open(key)));
    if (this.lastPlaces.get(group) !== place) group.items.push(item);
    this.lastPlaces.set(group, place);
  }

  adjacent(item: Item, values: Items): void {
    if (values.length !== 1) fail("XTTE1100", "group-adjacent must give exactly one value");
    const key = groupingKey(values[0]);
    const identity = this.identity(key);
    (this.groups.length > 0 && Object.is(identity, this.lastKey) ? this.groups.at(-1)! : this.open(key)).items.push(
      item,
    );
    this.lastKey = identity;
  }

  bounded(item: Item, starts: boolean, ends: boolean): void {
    (starts || this.ended ? this.open(null) : this.groups.at(-1)!).items.push(item);
    this.ended = ends;
  }
}

function groupingKey(item: Item): Atomic {
  return item instanceof XmlNode ? stringValue(item) : item instanceof Untyped ? item.value : item;
}
