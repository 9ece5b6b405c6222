/**
 * A node that has not arrived cannot be visited, yet what will be read from it may lie outside it: `../BatchId`.
 * This works out, for every demand, the demands that it can come to place on its node's parent.
 */
import { type Demand, type Move, move } from "./demand.js";

const NONE: readonly Demand[] = [];

export class Escapes {
  private readonly sets = new Map<Demand, Set<Demand>>();
  /** Whatever escapes from the key escapes from each of these too. */
  private readonly includers = new Map<Demand, Set<Demand>>();
  /** These apply the key to a child. */
  private readonly parents = new Map<Demand, Demand[]>();
  private readonly work: [Demand, Demand][] = [];
  private readonly lists = new Map<Demand, readonly Demand[]>();

  of(demand: Demand): readonly Demand[] {
    let list = this.lists.get(demand);
    if (list === undefined) {
      this.discover(demand);
      this.solve();
      const set = this.sets.get(demand)!;
      this.lists.set(demand, (list = set.size === 0 ? NONE : [...set]));
    }
    return list;
  }

  private discover(start: Demand): void {
    const fresh: Demand[] = [];
    const meet = (demand: Demand) => {
      if (this.sets.has(demand)) return;
      this.sets.set(demand, new Set());
      this.includers.set(demand, new Set());
      this.parents.set(demand, []);
      fresh.push(demand);
    };
    meet(start);
    for (let demand = fresh.pop(); demand !== undefined; demand = fresh.pop()) {
      for (const other of demand.tally === null ? demand.also : [...demand.also, demand.tally.route.origin]) {
        meet(other);
        this.include(demand, other);
      }
      for (const step of demand.moves) {
        const { axis, next } = step;
        if (axis === "top") continue;
        meet(next);
        if (axis === "parent") this.add(demand, next);
        else if (axis === "self") {
          // A document has no parent. Otherwise an absolute path in the rule for "/" would escape from every node().
          if (step.test.kind !== "document") this.include(demand, next);
        } else if (axis === "following-sibling" || axis === "preceding-sibling") {
          const fromParent = seenFromParent(step);
          meet(fromParent);
          this.add(demand, fromParent);
        } else {
          this.parents.get(next)!.push(demand);
          for (const escaped of this.sets.get(next)!) this.include(demand, escaped);
        }
      }
    }
  }

  private add(demand: Demand, escaped: Demand): void {
    const set = this.sets.get(demand)!;
    if (set.has(escaped)) return;
    set.add(escaped);
    this.work.push([demand, escaped]);
  }

  private include(outer: Demand, inner: Demand): void {
    const includers = this.includers.get(inner)!;
    if (includers.has(outer)) return;
    includers.add(outer);
    for (const escaped of this.sets.get(inner)!) this.add(outer, escaped);
  }

  private solve(): void {
    for (let item = this.work.pop(); item !== undefined; item = this.work.pop()) {
      const [demand, escaped] = item;
      for (const outer of this.includers.get(demand)!) this.add(outer, escaped);
      for (const parent of this.parents.get(demand)!) this.include(parent, escaped);
    }
  }
}

function seenFromParent({ axis, test, limit, next }: Move): Demand {
  if (axis === "following-sibling") return move("later-child", test, next);
  return move("child", test, next, limit === Infinity ? limit : -limit);
}
