/** Remembers recent exchanges, in memory and with credentials masked: their messages, and what each stylesheet saw. */
import { EventEmitter } from "node:events";
import type { Plan, Route } from "../../gateway/model.js";
import type { CapturedMessages, ExchangeRecord, Observer } from "../../gateway/observer.js";
import { BUILT_IN_PARAMS } from "../../gateway/params.js";
import type { RunOptions, Stylesheet } from "../../xslt/stylesheet.js";
import type { Stage } from "./api.js";
import { maskBytes, maskMessage } from "./mask.js";

export const STAGES = ["request", "response", "fault"] as const;
export const MESSAGE_SIZE = 256 * 1024;
const MOST_EXCHANGES = 100;
const MOST_BYTES = 32 * 1024 * 1024;

/** One run of one stylesheet. */
export interface RecordedRun {
  readonly stage: Stage;
  readonly index: number;
  readonly options: RunOptions;
  chunks: Buffer[];
  /** Of all its input. Past MESSAGE_SIZE no chunk is kept. */
  size: number;
}

export interface Recorded {
  readonly key: number;
  readonly time: number;
  readonly record: ExchangeRecord;
  readonly messages: CapturedMessages;
  readonly runs: readonly RecordedRun[];
  readonly bytes: number;
}

export class Recorder extends EventEmitter<{ exchange: [Recorded] }> implements Observer {
  readonly capture = MESSAGE_SIZE;
  /** Newest first. */
  readonly exchanges: Recorded[] = [];
  private readonly running = new Map<string, RecordedRun[]>();
  private count = 0;
  private bytes = 0;

  /** The same plan, with stylesheets that tell the recorder of their runs. */
  watching(plan: Plan): Plan {
    const watched = (route: Route): Route => {
      const chains = STAGES.map((stage) => [
        stage,
        route[stage].map((sheet, index) => this.watch(sheet, route, stage, index)),
      ]);
      return { ...route, ...Object.fromEntries(chains) };
    };
    return { ...plan, services: plan.services.map((service) => ({ ...service, routes: service.routes.map(watched) })) };
  }

  end(record: ExchangeRecord): void {
    const runs = this.running.get(record.id) ?? [];
    this.running.delete(record.id);
    for (const run of runs) run.chunks = [maskBytes(Buffer.concat(run.chunks))];
    const masked = Object.entries(record.messages ?? {}).map(([leg, message]) => [leg, maskMessage(message)] as const);
    const bodies = [...masked.map(([, { body }]) => body), ...runs.flatMap(({ chunks }) => chunks)];
    const recorded: Recorded = {
      key: ++this.count,
      time: Date.now() - record.duration,
      record: { ...record, messages: undefined },
      messages: Object.fromEntries(masked),
      runs,
      bytes: bodies.reduce((sum, body) => sum + body.length, 0),
    };
    this.exchanges.unshift(recorded);
    this.bytes += recorded.bytes;
    while (this.exchanges.length > MOST_EXCHANGES || this.bytes > MOST_BYTES) this.bytes -= this.exchanges.pop()!.bytes;
    this.emit("exchange", recorded);
  }

  private watch(sheet: Stylesheet, route: Route, stage: Stage, index: number): Stylesheet {
    // It asks for every parameter on offer: the request id names the exchange, and an edit may declare any other.
    const offered = [
      ...BUILT_IN_PARAMS.keys(),
      ...Object.keys(route.params),
      ...route.headerParams.map(([name]) => name),
    ];
    const start: Stylesheet["start"] = (options, sink) => {
      const id = String(options.params?.["sluice.requestId"]);
      // Only what can serve a second run: the rest, such as the reader's watcher, belongs to this exchange.
      const { params, embedIn, utf8 } = options;
      const { limits, fragment, namespaces, within } = options.input ?? {};
      const input = { limits, fragment, namespaces, within };
      const recorded: RecordedRun = { stage, index, options: { params, input, embedIn, utf8 }, chunks: [], size: 0 };
      this.running.set(id, [...(this.running.get(id) ?? []), recorded]);
      const keep = (chunk: Buffer) => {
        if ((recorded.size += chunk.length) > MESSAGE_SIZE) recorded.chunks = [];
        else recorded.chunks.push(chunk);
        return chunk;
      };
      const run = sheet.start(options, sink);
      return {
        write: (chunk) => run.write(keep(chunk)),
        end: (last) => run.end(last && keep(last)),
        resume: () => run.resume(),
        abort: () => run.abort(),
        get retained() {
          return run.retained;
        },
        get peakRetained() {
          return run.peakRetained;
        },
      };
    };
    const { file, engine, files, writesXml } = sheet;
    const params = [...new Set([...sheet.params, ...offered])];
    return { file, engine, files, writesXml, params, explain: () => sheet.explain(), start };
  }
}
