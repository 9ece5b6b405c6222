/** Running totals: release advances these, so that the nodes which they have passed need not be kept. */
import { PENDING, stringValue, TALLIED, type XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import { compatNumber, parseDouble } from "../values/numbers.js";
import type { CompiledTally } from "./compiled.js";
import type { Context } from "./context.js";
import { Cursor } from "./cursor.js";
import type { Holder, Marker } from "./marker.js";

export class Total implements Holder {
  private readonly cursor: Cursor;
  private count = 0;
  private sum = 0;
  /** The first node, or the one whose value is awaited. */
  private node: XmlNode | null = null;
  private done = false;
  /** It is the stylesheet's error only if the stylesheet comes to ask. */
  private error: XsltError | null = null;

  constructor(
    context: Context,
    private readonly tally: CompiledTally,
    start: XmlNode,
  ) {
    this.cursor = new Cursor(context, start, tally.route, tally.tests);
  }

  private finish(): void {
    const { kind, compat } = this.tally;
    while (!this.done) {
      this.node ??= (this.cursor.next() as XmlNode | undefined) ?? null;
      this.done = this.node === null || kind === "first";
      if (this.done) return;
      if (kind === "sum") this.sum += (compat ? compatNumber : parseDouble)(stringValue(this.node!));
      this.count++;
      this.node = null;
    }
  }

  advance(): void {
    try {
      this.finish();
    } catch (error) {
      if (error instanceof XsltError) {
        this.error = error;
        this.done = true;
      } else if (error !== PENDING) throw error;
    }
  }

  value(): XmlNode | null | number | bigint {
    if (this.error !== null) throw this.error;
    this.finish();
    const { kind, compat } = this.tally;
    if (kind === "first") return this.node;
    return kind === "count" ? this.count : this.count === 0 && !compat ? 0n : this.sum;
  }

  mark(marker: Marker): void {
    marker.hold(this.node, this.cursor.demand);
    if (!this.done) this.cursor.mark(marker);
  }
}

export const findTotal = (context: Context, id: number, start: XmlNode): Total | undefined =>
  start.flags & TALLIED ? context.totals?.get(start)?.[id] : undefined;

export function startTotal(context: Context, id: number, start: XmlNode): Total {
  context.totals ??= new WeakMap();
  if (!(start.flags & TALLIED)) context.totals.set(start, []);
  start.flags |= TALLIED;
  return (context.totals.get(start)![id] = new Total(context, context.compiled.tallies[id], start));
}
