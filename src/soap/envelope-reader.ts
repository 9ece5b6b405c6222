import { Transcoder } from "../xml/encodings.js";
import { LimitError } from "../xml/errors.js";
import { Reader } from "../xml/reader.js";
import { transcodeLast } from "./decode.js";
import { Head } from "./head.js";
import { recentHead, rememberHead } from "./recent-heads.js";
import { type Flow, join, type Resource, Stage } from "./stage.js";

/** Waits for the head, lets `route` pipe it onward, and then passes on the whole message just as it came. */
export class EnvelopeReader extends Stage implements Resource {
  retained = 0;
  private routed = false;
  private reading: { head: Head; reader: Reader; raw: Buffer[]; utf8: Buffer[] } | null = null;
  private readonly transcoder: Transcoder;

  constructor(
    flow: Flow,
    charset: string | undefined,
    private readonly route: (head: Head, tail: Stage) => void,
  ) {
    super(flow);
    this.transcoder = new Transcoder(charset);
  }

  write(chunk: Buffer): boolean {
    if (this.routed) return this.next.write(chunk);
    if (chunk.length === 0) return true;
    if (this.reading === null) this.flow.own(this);
    if (this.read(chunk, this.transcoder.write(chunk)).size > 0) {
      const start = this.settle(false);
      return this.next.write(start);
    }
    const { headerSize } = this.flow.limits;
    if (this.retained > headerSize) throw new LimitError("headerSize", headerSize);
    return true;
  }

  end(last: Buffer): void {
    const rest = this.routed ? last : this.routeAtEnd(last);
    this.next.end(rest);
  }

  abort(): void {
    this.reading = null;
    this.retained = 0;
  }

  /** Gives the whole message. */
  private routeAtEnd(last: Buffer): Buffer {
    const utf8 = transcodeLast(this.transcoder, last);
    const whole = this.reading === null && this.transcoder.encoding === "utf-8";
    const known = whole ? recentHead(utf8, this.flow.limits) : undefined;
    if (known !== undefined) {
      this.routed = true;
      this.route(known, this);
      return last;
    }
    if (this.read(last, utf8).size === 0) this.reading!.reader.end();
    return this.settle(whole);
  }

  private read(raw: Buffer, utf8: Buffer): Head {
    if (this.reading === null) {
      const head = new Head();
      this.reading = { head, reader: new Reader({ limits: this.flow.limits, watcher: head }), raw: [], utf8: [] };
    }
    const { reading } = this;
    reading.raw.push(raw);
    reading.utf8.push(utf8);
    this.retained += raw.length;
    reading.reader.write(utf8);
    return reading.head;
  }

  /** Gives what has come so far. */
  private settle(remember: boolean): Buffer {
    const { head, raw: chunks, utf8 } = this.reading!;
    const { limits } = this.flow;
    if (head.size > limits.headerSize) throw new LimitError("headerSize", limits.headerSize);
    const raw = join(chunks);
    head.bytes = join(utf8);
    head.encoding = head.charset = this.transcoder.encoding;
    // A name with a byte order in it says that there is no mark (RFC 2781 section 3.3).
    if (head.encoding.startsWith("utf-16") && raw[0] >= 0xfe) head.charset = "utf-16";
    if (remember) rememberHead(head, limits);
    this.routed = true;
    this.abort();
    this.route(head, this);
    return raw;
  }
}
