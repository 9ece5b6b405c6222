/** From bytes on the wire to UTF-8. */
import { createGunzip, createInflate, createInflateRaw, type Gunzip } from "node:zlib";
import { Transcoder } from "../xml/encodings.js";
import { LimitError } from "../xml/errors.js";
import { MessageError } from "./errors.js";
import { concat, EMPTY, type Flow, type Resource, Stage } from "./stage.js";

/** Small messages often compress very well, and cost little however well they do. */
const ANY_RATIO_UP_TO = 32 * 1024 * 1024;

/** The coding that a Content-Encoding header names, or undefined for none. */
export function codingOf(header: string | undefined): "gzip" | "deflate" | undefined {
  if (header === undefined) return undefined;
  const coding = header.trim().toLowerCase();
  if (coding === "gzip" || coding === "x-gzip") return "gzip";
  if (coding === "deflate") return coding;
  // Some stacks put the charset in this header.
  if (coding === "" || coding === "identity" || coding === "utf-8") return undefined;
  throw new MessageError("UnsupportedMediaType", "The Content-Encoding must be gzip or deflate.", {
    status: 415,
    headers: { "accept-encoding": "gzip, deflate" },
  });
}

export class Inflate extends Stage implements Resource {
  readonly retained = 0;
  private stream: Gunzip | undefined;
  private start = EMPTY;
  size = 0;
  /** The compressed data can end before the body does, or after: the message is whole only when both have. */
  private endsAwaited = 2;

  constructor(
    flow: Flow,
    private readonly coding: "gzip" | "deflate",
  ) {
    super(flow);
    flow.own(this);
  }

  write(chunk: Buffer): boolean {
    if (this.stream !== undefined) return this.stream.write(chunk);
    this.start = concat(this.start, chunk);
    return this.start.length < 2 || this.open().write(this.start);
  }

  end(last: Buffer): void {
    if (this.stream === undefined) {
      this.start = concat(this.start, last);
      this.open().end(this.start);
    } else this.stream.end(last);
    this.ended();
  }

  override resume(): void {
    this.stream?.resume();
  }

  abort(): void {
    this.stream?.destroy();
  }

  private open(): Gunzip {
    // "deflate" means RFC 1950, but .NET sends the raw form of RFC 1951.
    const wrapped = (this.start[0] & 0x0f) === 8 && (this.start[0] * 256 + this.start[1]) % 31 === 0;
    const create = this.coding === "gzip" ? createGunzip : wrapped ? createInflate : createInflateRaw;
    this.stream = create({ chunkSize: 64 * 1024 })
      .on("data", (chunk: Buffer) => this.guarded(() => this.inflated(chunk)))
      .on("drain", () => this.guarded(() => this.upstream.resume()))
      .on("end", () => this.guarded(() => this.ended()))
      .on("error", (cause) => {
        this.flow.fail(new MessageError("MalformedMessage", `The body is not valid ${this.coding} data.`, { cause }));
      });
    return this.stream;
  }

  private inflated(chunk: Buffer): void {
    const stream = this.stream!;
    if (stream.destroyed) return;
    const { bodySize, inflation } = this.flow.limits;
    this.size += chunk.length;
    if (this.size > bodySize) throw new LimitError("bodySize", bodySize);
    if (this.size > ANY_RATIO_UP_TO && this.size > inflation * stream.bytesWritten) {
      throw new LimitError("inflation", inflation);
    }
    if (!this.next.write(chunk)) stream.pause();
    this.flow.progress();
  }

  private ended(): void {
    if (--this.endsAwaited === 0) this.next.end(EMPTY);
  }
}

export class Transcode extends Stage {
  private readonly transcoder: Transcoder;

  constructor(flow: Flow, charset: string | undefined) {
    super(flow);
    this.transcoder = new Transcoder(charset);
  }

  write(chunk: Buffer): boolean {
    return this.next.write(this.transcoder.write(chunk));
  }

  end(last: Buffer): void {
    this.next.end(transcodeLast(this.transcoder, last));
  }
}

export const transcodeLast = (transcoder: Transcoder, last: Buffer): Buffer =>
  concat(transcoder.write(last), transcoder.end());

/** Continues a chain in UTF-8. */
export const inUtf8 = (flow: Flow, tail: Stage, encoding: string): Stage =>
  encoding === "utf-8" ? tail : tail.pipe(new Transcode(flow, encoding));
