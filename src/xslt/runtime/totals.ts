/** Running totals: release advances these, so that the nodes which they have passed need not be kept. */
import { OPEN, PENDING, TALLIED, type XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import type { Item } from "../values/items.js";
import type { CompiledTally, Items } from "./compiled.js";
import type { Context } from "./context.js";
import { Cursor } from "./cursor.js";
import type { Holder, Marker } from "./marker.js";
import { nodeDouble, nodeNumber } from "./ranges.js";

export class Total implements Holder {
  private readonly cursor: Cursor;
  private count = 0;
  private sum = 0;
  private folded: Items = [];
  /** The first node, or the one whose value is awaited. */
  private node: XmlNode | null = null;
  private done = false;
  /** It is the stylesheet's error only if the stylesheet comes to ask. */
  private error: XsltError | null = null;

  constructor(
    private readonly context: Context,
    private readonly tally: CompiledTally,
    start: XmlNode,
  ) {
    this.cursor = new Cursor(context, start, tally.route, tally.tests);
  }

  /** Whether it may go by many nodes that are then no longer needed. */
  get passesOver(): boolean {
    return this.tally.kind !== "first" || this.tally.tests.length > 0;
  }

  private finish(): void {
    const { tally, context } = this;
    while (!this.done) {
      this.node ??= (this.cursor.next() as XmlNode | undefined) ?? null;
      this.done = this.node === null || tally.kind === "first";
      if (this.done) return;
      if (tally.kind === "sum") this.sum += (tally.compat ? nodeNumber : nodeDouble)(this.node!);
      else if (tally.kind === "fold") {
        const terms = tally.terms(context, this.node!);
        if (terms.length > 0) this.folded = [tally.combine(context, [...this.folded, ...terms])!];
      }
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

  value(): Item | null {
    if (this.error !== null) throw this.error;
    this.finish();
    const { tally } = this;
    if (tally.kind === "fold") return this.folded[0] ?? tally.combine(this.context, []);
    if (tally.kind === "first") return this.node;
    return tally.kind === "count" ? this.count : this.count === 0 && !tally.compat ? 0n : this.sum;
  }

  mark(marker: Marker): void {
    marker.hold(this.node, this.cursor.demand);
    if (!this.done) this.cursor.mark(marker);
  }
}

/** The running total from a node. One is started if the node is still arriving; otherwise there may be none. */
export function totalAt(context: Context, id: number, start: XmlNode): Total | undefined {
  const known = start.flags & TALLIED ? context.totals!.get(start)?.[id] : undefined;
  if (known !== undefined || !(start.flags & OPEN)) return known;
  context.totals ??= new Map();
  if (!context.totals.has(start)) context.totals.set(start, []);
  start.flags |= TALLIED;
  return (context.totals.get(start)![id] = new Total(context, context.compiled.tallies[id], start));
}
