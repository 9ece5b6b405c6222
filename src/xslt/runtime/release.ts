/** Decides when to release, and keeps the account of what is held. */
import { LimitError } from "../../xml/errors.js";
import type { Location } from "../errors.js";
import type { Context } from "./context.js";
import type { Executable } from "./executable.js";
import { type Holder, Marker } from "./marker.js";
import { detach, sweep } from "./sweep.js";

const LEAST_INTERVAL = 48 * 1024;

export class Release {
  /** Bytes in the tree after the last release, and bytes read since. */
  private kept = 0;
  private unswept = 0;
  /** Input that the tree does not use, but which lies in chunks that it holds. */
  private pinned = 0;
  /** How many times `kept` to read before the next release: more while releases achieve little. */
  private patience = 1;

  constructor(
    private readonly context: Context,
    private readonly stylesheet: Holder,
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
    this.patience = 1;
  }

  /** A release costs as much as it keeps, so waiting in proportion to that keeps the total linear. */
  get isDue(): boolean {
    return this.unswept >= Math.max(LEAST_INTERVAL, this.patience * this.kept);
  }

  /** Whether enough has been read for another release to be worth forcing, so that holding just under a limit is not quadratic. */
  isStale(limit: number): boolean {
    return this.unswept > limit / 8 || this.kept + this.pinned > limit;
  }

  run(blame: Map<Location, number> | null = null): void {
    const { context } = this;
    const document = context.input!;
    const marker = new Marker(context, this.executable.escapes, blame);
    const { site } = context;
    context.inBackground = true;
    this.stylesheet.mark(marker);
    marker.hold(document, this.executable.always);
    for (const [index, { reads }] of context.compiled.globals.entries()) {
      if (reads === null) continue;
      const value = context.globals[index];
      if (value === undefined) marker.hold(document, reads.source);
      else marker.hold(value, reads.value);
    }
    marker.finish();
    context.inBackground = false;
    context.site = site;
    const { kept, dropped } = sweep(document, this.executable.countsSiblings);
    const share = (kept - this.kept) / this.unswept;
    const futile = dropped <= kept / 4096;
    this.patience = share > 1 / 16 ? (futile ? 64 : 8) : 1;
    // Above this share, leaving the chunks in place costs less than a string for each value would.
    const inPlace = share > 1 / 4;
    if (!inPlace) detach(document);
    this.pinned = inPlace && futile ? Math.max(0, this.held - kept) : 0;
    this.kept = kept;
    this.unswept = 0;
  }

  /** Names the line that holds the most. */
  overflow(limit: number): LimitError {
    const blame = new Map<Location, number>();
    this.run(blame);
    const [worst] = [...blame].sort((a, b) => b[1] - a[1]);
    return new LimitError("retained", limit, worst?.[0] ?? this.context.at);
  }
}
