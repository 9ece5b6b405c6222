/**
 * Hands a stream to the scanner as chunks of valid UTF-8. Whatever a chunk's end cuts short is carried over and scanned
 * again, so the scanner needs no state inside a token.
 */
import { isUtf8 } from "node:buffer";
import { wholeCharacters } from "./characters.js";
import { Chunk } from "./chunk.js";
import { LimitError, XmlError } from "./errors.js";
import type { XmlLimits } from "./options.js";

/** A carried token longer than this is scanned again only once the input after it is as long, to keep the cost linear. */
const LONG_TOKEN = 2048;

export abstract class Feed {
  protected readonly chunk: Chunk;
  /** Later input is ignored. */
  protected stopped = false;
  /** Bytes taken in that have not been scanned. */
  protected unscanned = 0;
  private carried: Buffer[] = [];
  private rescanAt = 0;
  /** How much of the chunk was scanned. */
  private scanned = 0;

  constructor(protected readonly limits: XmlLimits) {
    this.chunk = new Chunk(limits);
  }

  /** Reads whole tokens from the chunk's first `end` bytes, and says how far it got. With `last`, no more will come. */
  protected abstract scan(data: Buffer, end: number, last: boolean): number;

  /** The input offset that positions in the chunk count from. */
  protected get base(): number {
    return this.chunk.base;
  }

  write(chunk: Buffer): void {
    if (this.stopped || chunk.length === 0) return;
    if (this.unscanned === 0) {
      this.consume(chunk, false);
      return;
    }
    this.carried.push(chunk);
    this.unscanned += chunk.length;
    if (this.unscanned >= this.rescanAt) this.consume(joined(this.carried), false);
  }

  end(): void {
    if (!this.stopped && this.unscanned > 0) this.consume(Buffer.concat(this.carried), true);
  }

  private consume(data: Buffer, last: boolean): void {
    const { chunk } = this;
    chunk.base += this.scanned;
    chunk.data = data;
    chunk.view = new DataView(data.buffer, data.byteOffset, data.length);
    const end = wholeCharacters(data);
    if (!isUtf8(end === data.length ? data : data.subarray(0, end)) || (last && end < data.length)) {
      throw new XmlError("encoding", "the input is not valid UTF-8", chunk.base + firstInvalidByte(data));
    }
    this.scanned = this.scan(data, end, last);
    if (this.stopped) return;
    const rest = (this.unscanned = data.length - this.scanned);
    if (rest > this.limits.markup) throw new LimitError("markup", this.limits.markup);
    this.carried = rest === 0 ? [] : [data.subarray(this.scanned)];
    this.rescanAt = rest > LONG_TOKEN ? Math.min(2 * rest, this.limits.markup + 1) : 0;
  }
}

/** Slices of one buffer that lie side by side need no copy. */
function joined(parts: Buffer[]): Buffer {
  const [first, second] = parts;
  if (parts.length > 2 || first.buffer !== second.buffer || first.byteOffset + first.length !== second.byteOffset)
    return Buffer.concat(parts);
  return Buffer.from(first.buffer, first.byteOffset, first.length + second.length);
}

function firstInvalidByte(data: Buffer): number {
  const repaired = Buffer.from(data.toString("utf8"));
  let at = 0;
  while (at < data.length && data[at] === repaired[at]) at++;
  return at;
}
