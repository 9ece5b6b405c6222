/** The CPU time that a run may use. Reading input renews it, and holding input raises it. */
import { LimitError } from "../../xml/errors.js";
import type { Location } from "../errors.js";

export const DEFAULT_CPU_TIME = 1000;
/** Milliseconds for each input byte: a second for a megabyte. */
const RATE = 1e-3;
/** Past this, time is checked against the CPU's own clock, which is dearer to read but ignores a busy machine. */
const CAREFUL_AFTER = 20;

function cpuNow(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export class Budget {
  private spent = 0;
  private held = 0;
  private since = 0;
  private cpuSince = -1;

  constructor(private readonly allowance: number) {}

  start(now: number): void {
    this.since = now;
    this.cpuSince = this.spent > CAREFUL_AFTER ? cpuNow() : -1;
  }

  /** Charges the time since the last call, or since `start`. */
  charge(now: number, at: Location | undefined): void {
    const elapsed = now - this.since;
    if (elapsed < 0.05) return;
    // A process that was stopped or throttled has not been computing, so the wall clock is trusted only so far.
    this.spent += Math.min(elapsed, this.cpuSince < 0 ? CAREFUL_AFTER + 1 : cpuNow() - this.cpuSince);
    this.start(now);
    if (this.spent > this.allowance + this.held * RATE) throw new LimitError("cpuTime", this.allowance, at);
  }

  renew(bytesRead: number, bytesHeld: number): void {
    this.spent = Math.max(0, this.spent - bytesRead * RATE);
    this.held = Math.max(this.held, bytesHeld);
  }
}
