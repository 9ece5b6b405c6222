/** A run as an async generator, for the library and the command line. */
import { Transcoder } from "../xml/encodings.js";
import { LimitError } from "../xml/errors.js";
import type { XmlLimits } from "../xml/options.js";
import type { RunOptions, Stylesheet } from "./stylesheet.js";

type Piece = Uint8Array | string;
export type Input = Piece | Iterable<Piece> | AsyncIterable<Piece>;

/** As under `limits` in the config, in bytes and milliseconds. */
export interface Limits extends Partial<XmlLimits> {
  readonly bodySize?: number;
  readonly retained?: number;
  readonly cpuTime?: number;
}

export interface StreamOptions extends Omit<RunOptions, "input" | "retained" | "cpuTime"> {
  /** The input's encoding, as an HTTP header would give it. */
  readonly charset?: string;
  readonly limits?: Limits;
  /** For input that may reuse its buffers, since the engine keeps ranges of what it is given. */
  readonly copies?: boolean;
}

/** A larger piece is cut up, so that the engine can release it as it goes. */
const CHUNK_SIZE = 128 * 1024;

async function* utf8Chunks(input: Input, { charset, copies }: StreamOptions, bodySize: number): AsyncGenerator<Buffer> {
  let transcoder: Transcoder | undefined;
  let size = 0;
  let halfCharacter = "";
  for await (let piece of typeof input === "string" || input instanceof Uint8Array ? [input] : input) {
    // Text has been decoded already, whatever its declaration says.
    transcoder ??= new Transcoder(typeof piece === "string" ? "utf-8" : charset);
    if (typeof piece === "string") {
      const text: string = halfCharacter + piece;
      halfCharacter = /[\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : "";
      piece = Buffer.from(halfCharacter === "" ? text : text.slice(0, -1));
    } else if (!(piece instanceof Uint8Array)) throw new TypeError("the input must be bytes or text");
    size += piece.length;
    if (size > bodySize) throw new LimitError("bodySize", bodySize);
    for (let at = 0; at < piece.length; at += CHUNK_SIZE) {
      const chunk = Buffer.from(piece.buffer, piece.byteOffset + at, Math.min(CHUNK_SIZE, piece.length - at));
      yield transcoder.write(copies ? Buffer.from(chunk) : chunk);
    }
  }
  if (transcoder !== undefined) yield Buffer.concat([transcoder.end(), Buffer.from(halfCharacter)]);
}

/** Reads input only as fast as its output is taken. Leaving early stops the run and closes the input. */
export async function* transformStream(
  stylesheet: Stylesheet,
  input: Input,
  options: StreamOptions,
): AsyncGenerator<Buffer, void, undefined> {
  const { bodySize = Infinity, retained, cpuTime, ...limits } = options.limits ?? {};
  const chunks = utf8Chunks(input, options, bodySize);
  const output: Buffer[] = [];
  let failure: { error: unknown } | undefined;
  let finished = false;
  let paused = false;
  let wantsInput = true;
  let reading = false;
  let inputEnded = false;
  let wake = () => {};

  function fail(error: unknown): void {
    failure ??= { error };
    wake();
  }

  const run = stylesheet.start(
    { ...options, retained, cpuTime, input: { limits } },
    {
      write(chunk) {
        output.push(chunk);
        paused = true;
        wake();
        return false;
      },
      end(last) {
        if (last.length > 0) output.push(last);
        finished = true;
        wake();
      },
      fail,
      drain() {
        wantsInput = true;
        wake();
      },
    },
  );

  // Not awaited, since output may appear while the input is silent.
  async function read(): Promise<void> {
    reading = true;
    const next = await chunks.next().finally(() => (reading = false));
    wantsInput = false;
    inputEnded = next.done === true;
    if (next.done) run.end();
    else if (next.value.length === 0 || run.write(next.value)) wantsInput = true;
    wake();
  }

  try {
    for (;;) {
      if (failure !== undefined) throw failure.error;
      if (output.length > 0) yield output.shift()!;
      else if (finished) return;
      else if (paused) {
        paused = false;
        run.resume();
      } else {
        if (wantsInput && !reading && !inputEnded) read().catch(fail);
        await new Promise<void>((resolve) => (wake = resolve));
      }
    }
  } finally {
    run.abort();
    const closing = chunks.return(undefined).catch(() => {});
    // An iterator cannot be closed while a read is pending, which may be for ever; a stream can.
    if (reading) (input as { destroy?(): void }).destroy?.();
    else await closing;
  }
}
