/**
 * Runs resumable code. Routines call one another through a stack kept here, so their depth does not depend on
 * JavaScript's. Wherever it can, it tries the plain form first, and takes the output back if that has to wait.
 */
import { PENDING } from "../../xml/nodes.js";
import type { Serializer } from "../../xml/writer.js";
import type { Demand } from "../analyze/demand.js";
import { XsltError } from "../errors.js";
import type { Item } from "../values/items.js";
import type { Routine, Signal } from "./compiled.js";
import type { Context } from "./context.js";
import type { Holder, Marker } from "./marker.js";

/** Demands, each followed by the value that it is on. */
export type Live = readonly unknown[];
export type Plain = (item: Item, position: number, size: number) => void;

/** Output goes to the sink in about this size. */
export const FLUSH_BYTES = 64 * 1024;
/** Plain code cannot pause, so it is given up when it has written or taken this much. */
const MOST_PLAIN_BYTES = 2 * 1024 * 1024;
const MOST_PLAIN_TIME = 8;
const MOST_ROUTINES = 200_000;

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError && error.message.includes("call stack");

export const tooDeep = (): XsltError =>
  new XsltError("SLUC0011", "the recursion is too deep", {
    hint: "Look for a template or function that calls itself without end.",
  });

export class Machine implements Holder {
  /** What the routines on the stack still need. */
  readonly holds: (Holder | Live)[] = [];
  /** The wait is for an evaluation that starts over each time, and so should not be retried often. */
  repeating = false;
  /** Counts the waits that have ended. */
  progress = 0;

  private readonly routines: Routine[] = [];
  private attempting = false;
  /** The height of the stack at which plain code ran out of JavaScript's; above it, none is tried. */
  private overflowedAt = Infinity;
  /** By site: attempts still to be passed over, and how many to pass over after the next failure. */
  private failures: Map<number, { skip: number; penalty: number }> | null = null;

  constructor(
    readonly context: Context,
    readonly out: Serializer,
  ) {
    context.machine = this;
  }

  start(routine: Routine): void {
    this.routines.push(routine);
  }

  run(): Signal | "done" {
    const { routines, context } = this;
    while (routines.length > 0) {
      const { done, value } = routines[routines.length - 1].next();
      if (typeof value === "string") return value;
      if (done) routines.pop();
      if (value !== undefined && routines.push(value) > MOST_ROUTINES) throw tooDeep();
      if (routines.length < this.overflowedAt) this.overflowedAt = Infinity;
      if (--context.fuel < 0) context.refuel();
      if (this.mustPause) return "pause";
    }
    return "done";
  }

  get mustPause(): boolean {
    return this.context.tired || this.out.output.position >= FLUSH_BYTES;
  }

  get isDeep(): boolean {
    return this.overflowedAt !== Infinity;
  }

  overflowed(): void {
    this.overflowedAt = Math.min(this.overflowedAt, this.routines.length);
    this.context.retract(PENDING);
  }

  beforeGrowth(size: number): void {
    if (this.attempting && size > MOST_PLAIN_BYTES) throw PENDING;
  }

  /** False if the resumable form must run instead, in which case nothing was written. */
  attempt(site: number, plain: Plain, item: Item, position: number, size: number): boolean {
    if (this.isDeep) return false;
    const failure = this.failures?.get(site);
    if (failure !== undefined && failure.skip-- > 0) return false;
    const { context, out } = this;
    out.checkpoint();
    this.attempting = true;
    context.giveUpAt = context.deadline + MOST_PLAIN_TIME;
    try {
      plain(item, position, size);
    } catch (error) {
      if (isStackOverflow(error)) this.overflowed();
      else context.retract(error);
      out.rollback();
      // Recursion along siblings fails at the end of what has arrived, from wherever it starts.
      const penalty = failure?.penalty ?? 0;
      (this.failures ??= new Map()).set(site, { skip: penalty, penalty: 2 * penalty + 1 });
      return false;
    } finally {
      this.attempting = false;
      context.giveUpAt = Infinity;
    }
    if (failure !== undefined && this.failures!.delete(site) && this.failures!.size === 0) this.failures = null;
    context.commit();
    return true;
  }

  /** Evaluates something that writes no output, as often as it takes for its input to arrive. */
  *evaluate<Value>(compute: () => Value, live: Live): Generator<Signal, Value, undefined> {
    const { site } = this.context;
    for (let waited = false; ; waited = true) {
      try {
        const value = compute();
        this.context.commit();
        if (waited) this.progress++;
        return value;
      } catch (error) {
        this.context.retract(error);
      }
      this.holds.push(live);
      this.repeating = true;
      yield "wait";
      this.repeating = false;
      this.holds.pop();
      this.context.site = site;
    }
  }

  mark(marker: Marker): void {
    for (const held of this.holds) {
      if ("mark" in held) held.mark(marker);
      else for (let index = 0; index < held.length; index += 2) marker.hold(held[index + 1], held[index] as Demand);
    }
  }
}
