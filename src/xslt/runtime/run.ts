/** One transformation on the native engine: reads a slice, runs what it can, releases, and gives way. */
import { OPEN } from "../../xml/nodes.js";
import { PLAIN_TREE } from "../../xml/options.js";
import { Output } from "../../xml/output.js";
import { Projection } from "../../xml/projection.js";
import { Reader } from "../../xml/reader.js";
import { XsltError } from "../errors.js";
import type { Run, RunOptions, Sink } from "../stylesheet.js";
import { Context } from "./context.js";
import { asXsltError } from "./diagnostics.js";
import type { Executable } from "./executable.js";
import { catchUp } from "./key-index.js";
import { FLUSH_BYTES, isStackOverflow, Machine, tooDeep } from "./machine.js";
import { type Encode, outputEncoding } from "./output-encoding.js";
import { Promises } from "./promises.js";
import { Release } from "./release.js";
import { createSerializer } from "./serializers.js";
import { trace } from "./tracer.js";
import { Turns } from "./turns.js";

/** Input is read this much at a time, so that few nodes are alive at once. */
const SLICE_BYTES = 64 * 1024;
/** Nothing starts until this much has come: a smaller message is read whole, and runs as plain code alone. */
const SMALL_BYTES = 8 * 1024;
/** Below this many held bytes, a wait that starts over is cheap enough to retry after every slice. */
const CHEAP_RETRY = 256 * 1024;
/** A smaller tree is likely to be done with before V8 moves it. */
const LASTING_BYTES = 256 * 1024;

/** The parts that exist once a run has started. */
interface Parts {
  readonly reader: Reader;
  readonly machine: Machine;
  readonly release: Release;
  readonly encode: Encode;
}

export class NativeRun implements Run {
  peakRetained = 0;

  private parts: Parts | null = null;
  private readonly queue: Buffer[] = [];
  private queued = 0;
  private readonly limit: number;
  private state: "ready" | "waiting" | "finished" = "ready";
  /** Bytes to read before a waiting stylesheet is tried again. */
  private retryAfter = 0;
  private progress = 0;
  private inputEnded = false;
  private inputRead = false;
  private blocked = false;
  private owesDrain = false;
  private pumping = false;
  private over = false;
  private readonly turns = new Turns();

  constructor(
    private readonly executable: Executable,
    private readonly options: RunOptions,
    private readonly sink: Sink,
  ) {
    this.limit = options.retained ?? Infinity;
  }

  get retained(): number {
    const { parts } = this;
    return this.over ? 0 : parts === null ? this.queued : parts.release.held + parts.reader.buffered;
  }

  private get mayBeOver(): boolean {
    const { release, reader } = this.parts!;
    return this.retained > this.limit && (release.isStale(this.limit) || reader.buffered > this.limit / 8);
  }

  write(chunk: Buffer): boolean {
    if (this.over || this.inputEnded) return true;
    this.enqueue(chunk);
    if (this.parts === null && this.queued < SMALL_BYTES && this.options.release !== "always") return true;
    this.pump();
    this.owesDrain = !this.over && (this.queued > 0 || this.blocked || this.turns.isWaiting);
    return !this.owesDrain;
  }

  end(last?: Buffer): void {
    if (this.over || this.inputEnded) return;
    if (last !== undefined) this.enqueue(last);
    this.inputEnded = true;
    this.pump();
  }

  resume(): void {
    this.blocked = false;
    if (this.parts !== null) this.pump();
  }

  abort(): void {
    this.over = true;
    if (!this.pumping) this.dispose();
  }

  private enqueue(chunk: Buffer): void {
    if (chunk.length > 0) this.queue.push(chunk);
    this.queued += chunk.length;
  }

  private dispose(): void {
    this.parts?.machine.out.output.release();
    this.parts?.reader.recycle();
    this.parts = null;
    this.queue.length = 0;
  }

  private start(): Parts {
    const { executable, options } = this;
    const small = this.inputEnded && this.queued <= SMALL_BYTES && options.release !== "always";
    const promises =
      small || (executable.records === null && options.lastChild === undefined)
        ? null
        : new Promises(executable.records, options.lastChild);
    const noInput = options.initialTemplate !== undefined;
    const reader = new Reader(options.input, {
      projection:
        small || noInput || options.release === "never" ? Projection.EVERYTHING : executable.projection(options),
      strips: executable.strips,
      listener: promises,
      pieceSize: options.release === "always" ? 2 : Math.min(PLAIN_TREE.pieceSize, this.limit / 8),
    });
    const context = new Context(
      executable.compiled,
      executable.documents,
      options,
      promises,
      noInput ? undefined : reader.document,
    );
    const out = createSerializer(new Output((size) => machine.beforeGrowth(size)), executable.output, options);
    const machine: Machine = new Machine(context, out);
    if (options.onTrace !== undefined) trace(out, context, options.onTrace);
    const parts = (this.parts = {
      reader,
      machine,
      encode: outputEncoding(executable.output, options),
      release: new Release(machine, executable),
    });
    this.inputRead = noInput;
    if (small && !noInput && this.queued <= this.limit) {
      while (!this.inputRead) this.read(parts);
      this.begin(context, performance.now());
      if (executable.attempt(machine, options)) this.state = "finished";
    }
    if (this.state !== "finished") machine.start(executable.routine(machine, options));
    return parts;
  }

  private begin(context: Context, now: number): void {
    context.deadline = now + this.turns.left;
    context.tired = false;
    context.budget.start(now);
  }

  private pump(): void {
    if (this.pumping || this.over || this.blocked || this.turns.isWaiting) return;
    this.pumping = true;
    let last: Buffer | null = null;
    let failure: Error | null = null;
    try {
      last = this.work(this.parts ?? this.start());
    } catch (error) {
      failure = this.explain(error);
    }
    this.pumping = false;
    if (this.over) this.dispose();
    else if (failure !== null) {
      this.parts?.machine.context.commit();
      // An error can carry nodes of the input, so none are passed on.
      this.parts?.reader.released(0);
      this.abort();
      this.sink.fail(failure);
    } else if (last !== null) {
      const { machine, reader } = this.parts!;
      this.abort();
      const { roots, looseText, sections } = machine.out;
      this.sink.end(last, { roots, looseText, sections, trailer: reader.trailer });
    } else if (this.owesDrain && this.queued === 0 && !this.blocked && !this.turns.isWaiting) {
      this.owesDrain = false;
      this.sink.drain();
    }
  }

  /** Gives the last of the output, or null if there is more to do later. */
  private work(parts: Parts): Buffer | null {
    const { machine, encode } = parts;
    const { context, out } = machine;
    if (this.state === "finished" && this.inputRead) return encode(out.finish());
    let now = performance.now();
    while (!this.over && !this.blocked) {
      if (this.turns.left <= 0) {
        this.turns.giveWay(() => this.pump());
        break;
      }
      const before = now;
      this.begin(context, now);
      if (this.state === "ready") this.step(parts);
      else if (this.state === "finished" && this.inputRead) return encode(out.finish());
      else if (this.queued > 0 || this.inputEnded) this.read(parts);
      else {
        this.flush(parts);
        break;
      }
      now = performance.now();
      if (this.options.release !== "always") this.turns.left -= now - before;
    }
    return null;
  }

  private step(parts: Parts): void {
    const { machine, release } = parts;
    const outcome = machine.run();
    machine.context.budget.charge(performance.now(), machine.context.at);
    if (machine.progress !== this.progress) release.progressed();
    this.progress = machine.progress;
    if (machine.out.output.position >= FLUSH_BYTES) this.flush(parts);
    if (outcome === "pause") return;
    if (outcome === "wait" && this.inputRead) throw new Error("the stylesheet is waiting for input that has ended");
    this.state = outcome === "wait" ? "waiting" : "finished";
    this.tidy(parts);
    this.retryAfter = machine.repeating && release.held > CHEAP_RETRY ? release.held / 2 : 0;
  }

  /** Releases if it is time to, and enforces the limit. */
  private tidy({ reader, release, machine }: Parts): void {
    if (this.inputRead) return;
    const { release: when } = this.options;
    const due = when === "always" || release.isDue || this.mayBeOver;
    if (due && when !== "never" && (reader.document.flags & OPEN || this.mayBeOver)) {
      release.run();
      reader.released(release.lasting);
    }
    if (due && this.retained > this.limit) throw release.overflow(this.limit);
    machine.context.budget.start(performance.now());
  }

  private read(parts: Parts): void {
    const { reader, release, machine } = parts;
    let slice = this.queue[0];
    if (slice !== undefined) {
      const most = Math.min(SLICE_BYTES, Math.max(64, this.limit >>> 2 || SLICE_BYTES));
      if (slice.length > most + (most >> 1)) {
        this.queue[0] = slice.subarray(most);
        slice = slice.subarray(0, most);
      } else this.queue.shift();
      this.queued -= slice.length;
      const buffered = reader.buffered;
      if (release.lasting > 0 && (release.held > LASTING_BYTES || this.options.release === "always"))
        reader.expectLasting();
      reader.write(slice);
      release.read(slice.length + buffered - reader.buffered);
      this.retryAfter -= slice.length;
      this.peakRetained = Math.max(this.peakRetained, this.retained);
      machine.context.budget.renew(slice.length, this.retained);
      if (machine.context.keyIndexes !== null) catchUp(machine.context);
    }
    if (this.queued === 0 && this.inputEnded && (slice === undefined || !this.mayBeOver)) {
      reader.end();
      this.inputRead = true;
    }
    if (this.state === "waiting" && (this.retryAfter <= 0 || this.inputRead || this.mayBeOver)) this.state = "ready";
    else if (this.state !== "ready") this.tidy(parts);
  }

  private flush({ machine, encode }: Parts): void {
    const bytes = machine.out.take();
    if (bytes.length === 0) return;
    // The sink may resume from inside its own `write`.
    this.blocked = true;
    if (this.sink.write(encode(bytes))) this.blocked = false;
  }

  private explain(thrown: unknown): Error {
    const error = isStackOverflow(thrown)
      ? tooDeep()
      : thrown instanceof RangeError
        ? new XsltError("SLUC0013", `a value is too large: ${thrown.message}`)
        : asXsltError(thrown);
    if (error instanceof XsltError) error.at ??= this.parts?.machine.context.at;
    return error instanceof Error ? error : new Error("the stylesheet read input that it had let go of");
  }
}
