/** Decides when to release, and keeps the account of what is held. */
import { LimitError } from "../../xml/errors.js";
import type { XmlNode } from "../../xml/nodes.js";
import type { Location } from "../errors.js";
import type { Executable } from "./executable.js";
import type { Machine } from "./machine.js";
import { Marker } from "./marker.js";
import { detach, sweep } from "./sweep.js";

const LEAST_INTERVAL = 48 * 1024;
/** Marking a tree of this many nodes takes long enough to be put off. */
const MANY_NODES = 4096;

export class Release {
  /** Bytes in the tree after the last release, and bytes read since. */
  private kept = 0;
  private unswept = 0;
  /** Input that the tree does not use, but which lies in chunks that it holds. */
  private pinned = 0;
  /** How many times `kept` to read before the next release: more while releases achieve little. */
  private patience = 1;
  /** How many nodes the last release kept, if that was much of what had been read. Otherwise 0. */
  lasting = 0;

  constructor(
    private readonly machine: Machine,
    private readonly executable: Executable,
  ) {}

  get held(): number {
    return this.kept + this.pinned + this.unswept;
  }

  read(bytes: number): void {
    this.unswept += bytes;
  }

  /** The stylesheet has moved on, so what it needs may have changed. */
  progressed(): void {
    this.patience = Math.min(this.patience, this.lasting > MANY_NODES ? 3 : 1);
  }

  /** A release costs as much as it keeps, so waiting in proportion to that keeps the total linear. */
  get isDue(): boolean {
    return this.unswept >= Math.max(LEAST_INTERVAL, this.patience * this.kept);
  }

  /** Whether enough has been read for another release to be worth forcing, so that holding just under a limit is not quadratic. */
  isStale(limit: number): boolean {
    return this.unswept > limit / 8 || this.kept + this.pinned > limit;
  }

  /** One expression is waiting, and no total is passing over nodes, so what is needed will hardly change until the end. */
  private get awaitsAll(): boolean {
    const { repeating, context } = this.machine;
    return repeating && ![...(context.totals?.values() ?? [])].flat().some((total) => total?.passesOver);
  }

  run(blame: Map<Location, number> | null = null): void {
    const { context } = this.machine;
    const document = context.input!;
    context.inAdvance(() => this.mark(new Marker(context, this.executable.escapes, blame), document));
    const { kept, nodes, dropped } = sweep(document, this.executable.countsSiblings);
    const share = (kept - this.kept) / this.unswept;
    const futile = dropped <= kept / 4096;
    if (share <= 1 / 16) this.patience = 1;
    else if (!futile) this.patience = 8;
    else this.patience = this.awaitsAll ? 1024 : 64;
    // Above this share, leaving the chunks in place costs less than a string for each value would.
    const inPlace = share > 1 / 4;
    if (!inPlace) detach(document);
    this.lasting = inPlace ? nodes : 0;
    this.pinned = inPlace && futile ? Math.max(0, this.held - kept) : 0;
    this.kept = kept;
    this.unswept = 0;
  }

  private mark(marker: Marker, document: XmlNode): void {
    const { context } = this.machine;
    this.machine.mark(marker);
    marker.hold(document, this.executable.always);
    for (const [index, { reads }] of context.compiled.globals.entries()) {
      if (reads === null) continue;
      const value = context.globals[index];
      if (value === undefined) marker.hold(document, reads.source);
      else marker.hold(value, reads.value);
    }
    for (const index of context.keyIndexes?.values() ?? []) index.mark(marker);
    marker.finish();
  }

  /** Names the line that holds the most. */
  overflow(limit: number): LimitError {
    const blame = new Map<Location, number>();
    this.run(blame);
    const [worst] = [...blame].sort((a, b) => b[1] - a[1]);
    return new LimitError("retained", limit, worst?.[0] ?? this.machine.context.at);
  }
}
