import type { Headers } from "../backends/backend.js";
import { Unpack } from "../soap/attachments.js";
import { codingOf, Inflate, transcodeLast } from "../soap/decode.js";
import { EnvelopeReader } from "../soap/envelope-reader.js";
import { GatewayError } from "../soap/errors.js";
import type { Head } from "../soap/head.js";
import { Gate } from "../soap/hold.js";
import type { MediaType } from "../soap/media.js";
import { type Producer, type Resource, Stage } from "../soap/stage.js";
import { Transcoder } from "../xml/encodings.js";
import { LimitError } from "../xml/errors.js";
import type { Scope } from "../xml/names.js";
import type { InputOptions } from "../xml/options.js";
import type { RunOptions, Stylesheet } from "../xslt/stylesheet.js";
import type { Exchange } from "./exchange.js";
import { single } from "./http-headers.js";
import type { Limits, Validator } from "./model.js";
import { paramsFor } from "./params.js";
import type { TransformFlow } from "./transform.js";

const ONE_TURN = 128 * 1024;

/** The first stage: it counts what a socket gives. */
class Intake extends Stage {
  size = 0;

  write(chunk: Buffer): boolean {
    this.count(chunk);
    return this.next.write(chunk);
  }

  end(last: Buffer): void {
    this.count(last);
    this.next.end(last);
  }

  private count(chunk: Buffer): void {
    const { bodySize } = this.flow.limits;
    if ((this.size += chunk.length) > bodySize) throw new LimitError("bodySize", bodySize);
  }
}

/** One direction of an exchange: it takes a peer's bytes, and owns the stages that they flow through. */
export abstract class Leg implements TransformFlow, Producer {
  over = false;
  /** The head of the message as it came. */
  protected head: Head | undefined;
  protected unpack: Unpack | undefined;
  /** Of the envelope: that of the root part, when there are parts. */
  protected media!: MediaType;
  protected readonly intake = new Intake(this);
  /** The stages want no more for now; and other exchanges are having their turn. */
  private blocked = false;
  private yielding = false;
  private inflate: Inflate | undefined;
  private readonly resources: Resource[] = [];

  constructor(protected readonly exchange: Exchange) {
    this.intake.upstream = this;
  }

  /** Asks the peer's socket for more. */
  protected abstract wake(): void;
  abstract fail(error: unknown): void;
  protected abstract route(head: Head, tail: Stage): void;

  get limits(): Limits {
    return this.exchange.limits;
  }

  get copy(): Stylesheet {
    return this.exchange.route!.copy;
  }

  get tempDir(): string {
    return this.exchange.host.plan.tempDir;
  }

  get size(): number {
    return this.intake.size;
  }

  protected get decodedSize(): number {
    return (this.inflate ?? this.intake).size;
  }

  get retained(): number {
    let bytes = 0;
    for (const resource of this.resources) bytes += resource.retained;
    return bytes;
  }

  get peakRetained(): number {
    let bytes = 0;
    for (const resource of this.resources) bytes = Math.max(bytes, resource.peakRetained ?? 0);
    return bytes;
  }

  own(resource: Resource): void {
    this.resources.push(resource);
    if (this.over) resource.abort();
  }

  progress(): void {
    this.exchange.deadline.moved = true;
  }

  resume(): void {
    this.progress();
    this.blocked = false;
    if (!this.yielding) this.wake();
  }

  abort(): void {
    if (this.over) return;
    this.over = true;
    for (const resource of this.resources) resource.abort();
  }

  runOptions(stylesheet: Stylesheet, input: InputOptions, embedIn: Scope | undefined): RunOptions {
    const { exchange, limits } = this;
    return {
      params: paramsFor(stylesheet, exchange, this.head),
      input,
      embedIn,
      lastChild: embedIn === undefined ? this.head!.version.body : undefined,
      utf8: true,
      retained: limits.retained,
      cpuTime: limits.cpuTime,
      onMessage: (text, at) => exchange.notice("message", text, at),
    };
  }

  /** Feeds the first stage. False asks for no more until `resume`. */
  protected feed(chunk: Buffer, last: boolean): boolean {
    if (this.over) return true;
    this.progress();
    try {
      if (last) this.intake.end(chunk);
      else this.blocked = !this.intake.write(chunk);
      this.exchange.account();
      if (!last && this.intake.size > ONE_TURN) this.giveWay();
      return last || !(this.blocked || this.yielding);
    } catch (error) {
      this.fail(error);
      return true;
    }
  }

  /** Node reads up to 2 MB from one socket before it looks at another, which would hold up every small call. */
  private giveWay(): void {
    if (this.yielding) return;
    this.yielding = true;
    setImmediate(() => {
      this.yielding = false;
      if (!this.blocked && !this.over) this.wake();
    });
  }

  /** The start of the chain, up to the body as it was before compression. */
  protected decompressed(headers: Headers, name: "request" | "backendResponse"): Stage {
    const coding = codingOf(single(headers["content-encoding"]));
    this.inflate = coding && this.intake.pipe(new Inflate(this, coding));
    const tail: Stage = this.inflate ?? this.intake;
    const capture = this.exchange.capture(name, headers);
    return capture === undefined ? tail : tail.pipe(capture);
  }

  /** Finds the envelope and reads its head, for `route`. */
  protected readEnvelope(tail: Stage, media: MediaType): void {
    const read = (root: MediaType, from: Stage) => {
      this.media = root;
      from.pipe(new EnvelopeReader(this, root.parameters.get("charset"), (head, next) => this.route(head, next)));
    };
    if (media.type === "multipart/related") this.unpack = tail.pipe(new Unpack(this, media, read));
    else read(media, tail);
  }

  /** Reads the head of an envelope that an earlier stage wrote. */
  protected reread(tail: Stage, route: (head: Head, tail: Stage) => void): void {
    tail.pipe(new EnvelopeReader(this, "utf-8", route));
  }

  protected validated(tail: Stage, validator: Validator, encoding: string, what: "request" | "reply"): Stage {
    const approve = async (whole: Buffer) => {
      let wrong: string | undefined;
      try {
        const envelope = transcodeLast(new Transcoder(encoding), whole);
        wrong = await validator.validate(envelope, this.unpack !== undefined, () => !this.over);
      } catch (error) {
        if (validator.enforce || this.over) throw error;
        this.exchange.notice("validation", `the ${what} could not be validated: ${(error as Error).message}`);
      }
      if (wrong === undefined) return;
      if (!validator.enforce) this.exchange.notice("validation", `the ${what} is not valid: ${wrong}`);
      else if (what === "request") throw new GatewayError("InvalidRequest", wrong);
      else throw new GatewayError("InvalidResponse", "The reply is not valid.", { cause: new Error(wrong) });
    };
    return tail.pipe(new Gate(this, approve));
  }
}
