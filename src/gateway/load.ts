import { Sweep } from "./deadline.js";
import type { Plan } from "./model.js";

/** What the whole process is carrying, whichever plan each exchange began on. */
export class Load {
  readonly exchanges = new Sweep();
  retained = 0;
  draining = false;

  constructor(public capacity: Plan["capacity"]) {}

  /** Asked by an exchange that is already counted. */
  get full(): boolean {
    return this.exchanges.size > this.capacity.exchanges || this.retained >= this.capacity.retained;
  }

  /** False when that is more than the capacity. */
  retain(bytes: number): boolean {
    this.retained += bytes;
    return this.retained <= this.capacity.retained;
  }
}
