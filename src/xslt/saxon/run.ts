/** A run on SaxonJS: checks and gathers the input as it arrives, then hands it whole to a worker. */
import { LimitError } from "../../xml/errors.js";
import type { XmlNode } from "../../xml/nodes.js";
import type { InputOptions, Watcher } from "../../xml/options.js";
import { Reader } from "../../xml/reader.js";
import { type Location, XsltError } from "../errors.js";
import type { Run, RunOptions, Sink } from "../stylesheet.js";
import { pack, unpack, unpackNode } from "./pack.js";
import { cancel, type Job, submit } from "./pool.js";
import type { Program, Reply } from "./protocol.js";

const DEFAULT_CPU_TIME = 1000;

/** Builds nothing but the elements that follow the one that `within` names. */
function trailerWatcher(within: InputOptions["within"], trailer: XmlNode[]): Watcher {
  if (within === undefined) return { depth: 1, start: () => "skip" };
  let passed = false;
  return {
    depth: 2,
    start(element, depth) {
      if (depth === 1) return "build";
      if (passed) {
        trailer.push(element);
        return "build";
      }
      passed = element.name.local === within.local && element.name.uri === within.uri;
      return "skip";
    },
  };
}

export class SaxonRun implements Run {
  retained = 0;
  peakRetained = 0;
  private chunks: Buffer[] = [];
  private readonly trailer: XmlNode[] = [];
  private readonly reader: Reader;
  private job: Job | undefined;
  private over = false;

  constructor(
    private readonly program: Program,
    /** The line that put the stylesheet on SaxonJS, and so the one that holds the message. */
    private readonly cause: Location,
    private readonly declaredParams: readonly string[],
    private readonly options: RunOptions,
    private readonly sink: Sink,
  ) {
    const { within, ...input } = options.input ?? {};
    this.reader = new Reader({ ...input, watcher: trailerWatcher(within, this.trailer) });
  }

  write(chunk: Buffer): boolean {
    if (this.over || this.job !== undefined) return true;
    try {
      this.retained += chunk.length;
      this.peakRetained = this.retained;
      const { retained = Infinity } = this.options;
      if (this.retained > retained) throw new LimitError("retained", retained, this.cause);
      this.chunks.push(chunk);
      this.reader.write(chunk);
    } catch (error) {
      this.fail(error as Error);
    }
    return true;
  }

  end(last?: Buffer): void {
    if (last !== undefined) this.write(last);
    if (this.over || this.job !== undefined) return;
    try {
      this.job = this.makeJob();
    } catch (error) {
      this.fail(error as Error);
      return;
    }
    this.chunks = [];
    submit(this.job);
  }

  /** The output comes in one piece, so there is never a pause to end. */
  resume(): void {}

  abort(): void {
    if (!this.over && this.job !== undefined) cancel(this.job);
    this.over = true;
    this.job = undefined;
    this.chunks = [];
    this.retained = 0;
  }

  private makeJob(): Job {
    const { input: { namespaces, limits, fragment, within } = {}, params = {}, ...options } = this.options;
    const hasInput = this.retained > 0 || options.initialTemplate === undefined;
    if (hasInput) this.reader.end();
    const declared = Object.entries(params).filter(([name]) => this.declaredParams.includes(name.replace(/^\{\}/, "")));
    return {
      program: this.program,
      task: {
        bytes: hasInput ? Buffer.concat(this.chunks) : undefined,
        input: { limits, fragment, within },
        namespaces: namespaces && [...namespaces.bindings()],
        params: Object.fromEntries(declared.map(([name, value]) => [name, pack(value)])),
        cpuTime: options.cpuTime ?? DEFAULT_CPU_TIME,
        utf8: options.utf8 ?? false,
        embedIn: options.embedIn && [...options.embedIn.bindings()],
        initialTemplate: options.initialTemplate,
        initialMode: options.initialMode,
        baseUri: options.baseUri,
      },
      reply: (reply) => this.receive(reply),
      fail: (error) => this.fail(error),
    };
  }

  private receive(reply: Reply): void {
    if (this.over) return;
    if ("message" in reply) this.options.onMessage?.(reply.message, reply.at);
    else if ("output" in reply) {
      const { bytes, ...summary } = reply.output;
      this.abort();
      this.sink.end(bytes, { ...summary, trailer: this.trailer });
    } else {
      const { code, message, content, value, ...details } = reply.failure;
      const nodes = { content: content && unpackNode(content), value: value?.map(unpack) };
      this.fail(new XsltError(code, message, { ...details, ...nodes }));
    }
  }

  private fail(error: Error): void {
    if (this.over) return;
    this.abort();
    this.sink.fail(error);
  }
}
