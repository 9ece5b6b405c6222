import { allOf, Demand } from "./demand.js";
import type { Declared } from "./walk.js";

/** The demand on each variable and focus that will still be read. */
export class Live extends Map<Declared, Demand> {
  add(declared: Declared, demand: Demand): void {
    const before = this.get(declared);
    this.set(declared, before === undefined || before === demand ? demand : allOf(before, demand));
  }

  addAll(other: Live): this {
    for (const [declared, demand] of other) this.add(declared, demand);
    return this;
  }

  /** Gives the demand on something at its declaration, above which it does not exist. */
  take(declared: Declared): Demand {
    const demand = this.get(declared) ?? new Demand();
    this.delete(declared);
    return demand;
  }
}
