/** When to reload, and whether what was built may be swapped in. A bad edit never takes a route down. */
import { EventEmitter } from "node:events";
import { dirname } from "node:path";
import type { Logger } from "pino";
import { FileWatcher } from "./watch.js";

/** The result of building the config, in a form that can cross between processes. */
export interface Prepared {
  readonly ok: boolean;
  /** Errors and warnings, as text for a person. Empty if there are none. */
  readonly problems: string;
  /** Every file that was read, or looked for. */
  readonly files: readonly string[];
  /** The stylesheets that SaxonJS will run, and why. */
  readonly fallbacks: readonly { readonly stylesheet: string; readonly reason: string }[];
}

export interface Reloadable {
  /** Builds everything and changes nothing. One of the other two follows. */
  prepare(): Promise<Prepared>;
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** Builds that may be thrown away in a row because files changed under them. */
const REBUILDS = 5;

export class Reloader extends EventEmitter<{ settled: [] }> {
  readonly counts = { success: 0, failure: 0 };
  /** The latest build, whether or not it was swapped in. */
  latest: Prepared;
  succeededAt = Date.now();
  private inUse: Prepared;
  private readonly watcher = new FileWatcher();
  private running: Promise<void>;
  private waiting: Promise<void> | undefined;
  private closed = false;

  /** `first` is in use already, and was read from `readAt` on. With no `interval`, only `reload` reloads. */
  constructor(
    private readonly target: Reloadable,
    private readonly logger: Logger,
    first: Prepared,
    readAt: number,
    interval: number | undefined,
  ) {
    super();
    this.latest = this.inUse = first;
    this.running = this.watcher.watch(first.files, readAt);
    if (interval !== undefined) void this.watcher.poll(interval, (files) => this.reload(files.join(", ")));
    this.report(first, []);
  }

  /** Resolves once a build that began after this call is in use, or has been refused. It never rejects. */
  reload(cause: string): Promise<void> {
    this.waiting ??= this.running = this.running.then(async () => {
      this.waiting = undefined;
      if (!this.closed) await this.run(cause);
      this.emit("settled");
    });
    return this.waiting;
  }

  /** A build that is under way will be thrown away. It may be waiting on the network, so nothing waits for it. */
  close(): void {
    this.closed = true;
    this.watcher.close();
  }

  private async run(cause: string): Promise<void> {
    const started = performance.now();
    try {
      this.latest = await this.build();
      await (this.latest.ok && !this.closed ? this.target.commit() : this.target.discard());
    } catch (error) {
      this.latest = { ...this.inUse, ok: false, problems: String((error as Error).stack ?? error) };
    }
    if (this.closed) return;
    if (!this.latest.ok) {
      this.counts.failure++;
      this.logger.error({ cause, problems: this.latest.problems }, "reload refused; the last good config stays in use");
      return;
    }
    this.counts.success++;
    this.succeededAt = Date.now();
    this.logger.info({ cause, ms: Math.round(performance.now() - started) }, "reloaded");
    this.report(this.latest, this.inUse.fallbacks);
    this.inUse = this.latest;
  }

  /** A build that a change overlapped may hold some old files and some new, so it is made again. */
  private async build(): Promise<Prepared> {
    await this.watcher.catchUp();
    for (let attempt = 0; ; attempt++) {
      const readAt = Date.now();
      const { changes } = this.watcher;
      const prepared = await this.target.prepare();
      // A build that failed may not have got as far as naming the file that would mend it, which may not exist yet.
      const known = prepared.ok ? [] : [...this.inUse.files, ...prepared.files];
      await this.watcher.watch([...prepared.files, ...known, ...known.map(dirname)], readAt);
      if (attempt === REBUILDS || this.closed) return prepared;
      await this.watcher.catchUp();
      if (this.watcher.changes === changes) return prepared;
      await this.target.discard();
    }
  }

  private report({ problems, fallbacks }: Prepared, known: Prepared["fallbacks"]): void {
    if (problems !== "") this.logger.warn({ problems }, "the config has warnings");
    for (const fallback of fallbacks) {
      if (known.some(({ stylesheet }) => stylesheet === fallback.stylesheet)) continue;
      this.logger.warn(fallback, "SaxonJS runs this stylesheet, and holds each message whole");
    }
  }
}
