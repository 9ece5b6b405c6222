/** Deadlines with no timer or clock reading for each call: an exchange sets a flag, and one sweep reads them all. */
import type { Limits } from "./model.js";

const TICK = 50;
/** Timers run ahead of sockets, so time that the process spent busy or suspended says little of its peers. */
const LONGEST_TICK = 250;

export class Deadline {
  moved = true;
  private idle = 0;
  private waitedForClient = 0;

  /** `clientBytes` is what the client has sent and been sent. */
  expired(elapsed: number, limits: Limits, waitsForClient: boolean, clientBytes: number): boolean {
    this.idle = this.moved ? 0 : this.idle + elapsed;
    this.moved = false;
    if (this.idle >= limits.timeout) return true;
    if (!waitsForClient) return false;
    this.waitedForClient += elapsed;
    return this.waitedForClient > limits.grace + (1000 * clientBytes) / limits.minRate;
  }
}

export interface Swept {
  /** Its place in the sweep. */
  slot: number;
  tick(elapsed: number): void;
}

export class Sweep {
  private readonly members: Swept[] = [];
  private timer: NodeJS.Timeout | undefined;
  private last = 0;

  get size(): number {
    return this.members.length;
  }

  add(member: Swept): void {
    member.slot = this.members.push(member) - 1;
    if (this.timer !== undefined) return;
    this.last = performance.now();
    this.timer = setInterval(() => this.tick(), TICK).unref();
  }

  remove({ slot }: Swept): void {
    const moved = this.members.pop()!;
    if (slot === this.members.length) return;
    this.members[slot] = moved;
    moved.slot = slot;
  }

  private tick(): void {
    const now = performance.now();
    const elapsed = Math.min(now - this.last, LONGEST_TICK);
    this.last = now;
    for (const member of this.members.slice()) member.tick(elapsed);
    if (this.members.length > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
