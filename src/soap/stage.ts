/**
 * A message flows through a chain of stages by plain calls, with no stream object, promise or timer between them.
 * A stage throws to fail. Whoever entered the chain from an event catches, and tells the flow.
 */
import type { XmlLimits } from "../xml/options.js";

export const EMPTY: Buffer = Buffer.alloc(0);

/** Sizes are in bytes. */
export interface MessageLimits extends XmlLimits {
  readonly bodySize: number;
  readonly retained: number;
  /** The envelope up to the Body's first element, and the headers of one MIME part. */
  readonly headerSize: number;
  readonly parts: number;
  /** Attachments that come ahead of the root part. */
  readonly spool: number;
  /** Bytes out for each byte in, when decompressing. */
  readonly inflation: number;
}

/** Something that holds input, or that must be stopped when the exchange ends. */
export interface Resource {
  readonly retained: number;
  readonly peakRetained?: number;
  abort(): void;
}

/** One direction of an exchange, as its stages see it. */
export interface Flow {
  readonly limits: MessageLimits;
  readonly tempDir: string;
  own(resource: Resource): void;
  /** Work was done away from the sockets, so the exchange is not stalled. */
  progress(): void;
  fail(error: unknown): void;
}

export interface Producer {
  resume(): void;
}

export interface Consumer {
  upstream: Producer;
  /** False asks for no more until `upstream.resume`. */
  write(chunk: Buffer): boolean;
  /** The message is whole. Whatever would make it look whole comes in `last`, and never in `write`. */
  end(last: Buffer): void;
}

export abstract class Stage implements Consumer, Producer {
  upstream!: Producer;
  protected next!: Consumer;

  constructor(protected readonly flow: Flow) {}

  abstract write(chunk: Buffer): boolean;
  abstract end(last: Buffer): void;

  resume(): void {
    this.upstream.resume();
  }

  pipe<Next extends Consumer>(next: Next): Next {
    this.next = next;
    next.upstream = this;
    return next;
  }

  /** For work that an event or a promise starts. */
  protected guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.flow.fail(error);
    }
  }
}

export const join = (chunks: readonly Buffer[]): Buffer => (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));

export function concat(first: Buffer, second: Buffer): Buffer {
  if (first.length === 0) return second;
  return second.length === 0 ? first : Buffer.concat([first, second]);
}
