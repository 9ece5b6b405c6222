/** xsl:for-each-group. Generated code evaluates the keys. */
import { stringValue, XmlNode } from "../../xml/nodes.js";
import { compareCodepoints } from "../values/collation.js";
import { atomicKey } from "../values/compare.js";
import { type Atomic, type Item, Untyped } from "../values/items.js";
import type { Items } from "./compiled.js";
import { fail } from "./sequences.js";
import { collationFor } from "./sorting.js";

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
