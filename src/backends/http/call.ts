import { GatewayError } from "../../soap/errors.js";
import { Spool } from "../../soap/spool.js";
import type { Call, Headers, Receiver } from "../backend.js";
import type { HttpBackend } from "../http.js";
import { Attempt, type Caller } from "./attempt.js";
import { StreamedBody } from "./body.js";
import type { Origin } from "./origin.js";

const FIRST_BACKOFF = 50;
const LONGEST_BACKOFF = 2000;
/** A reply of this size fits the socket's buffers, so the back end is not blocked while it goes unread. */
const SMALL_REPLY = 32 * 1024;

/** A proxy or server that could not serve the call, as opposed to a service that faulted. */
const isOutage = (status: number): boolean => status === 502 || status === 503 || status === 504;

/** One request, and as many attempts at it as guarantee 3 allows. */
export class HttpCall implements Call, Caller {
  /** Set only to refuse. Whether a reply is a success is known to the exchange, which commits nothing else. */
  commit: Call["commit"];
  private content: Buffer | StreamedBody | Spool | undefined;
  private attempt: Attempt | undefined;
  /** The URL of each attempt that failed. */
  private readonly tried: Origin[] = [];
  private timer: NodeJS.Timeout | undefined;
  private retries = 0;
  private everLeft = false;
  private sentWhole = false;
  private status = 0;
  private hasBody = false;
  /** Of a reply whose length is known: what is still to come, and its last chunk, which goes with the end. */
  private remaining = Number.NaN;
  private last: Buffer | undefined;
  private over = false;

  constructor(
    private readonly backend: HttpBackend,
    private readonly idempotent: boolean,
    public headers: Headers,
    private readonly receiver: Receiver,
  ) {}

  write(chunk: Buffer): boolean {
    if (this.over) return true;
    const { chunked, tempDir } = this.backend.settings;
    const first = this.content === undefined;
    this.content ??= chunked ? new StreamedBody(() => this.receiver.drain()) : new Spool(tempDir);
    if (this.content instanceof Spool) return this.spool(this.content, chunk);
    (this.content as StreamedBody).write(chunk);
    if (first) this.try();
    return false;
  }

  end(last: Buffer): void {
    if (this.over) return;
    const { content } = this;
    if (content instanceof StreamedBody) {
      content.end(last);
      return;
    }
    if (content instanceof Spool) {
      this.spool(content, last);
      this.headers = { ...this.headers, "content-length": `${content.size}` };
    } else {
      this.content = last;
      this.sentWhole = true;
    }
    this.try();
  }

  resume(): void {
    this.attempt?.resume();
  }

  abort(timedOut = false): void {
    if (this.over) return;
    if (timedOut) this.attempt?.origin.failed();
    this.finish();
  }

  body(): Buffer | AsyncIterable<Buffer> {
    const content = this.content!;
    return Buffer.isBuffer(content) ? content : this.stream(content);
  }

  started(status: number, headers: Headers): void {
    const attempt = this.attempt!;
    if (!isOutage(status)) attempt.origin.succeeded();
    else {
      this.blame(attempt.origin);
      // A back end that says when to come back is not asked again sooner.
      if (headers["retry-after"] === undefined && this.retry()) return;
    }
    this.status = status;
    this.remaining = status === 204 ? 0 : Number(headers["content-length"]);
    // A one-way service may answer first and read later, but undici stops sending once a reply is complete.
    if (!this.sentWhole && status < 300 && this.remaining <= SMALL_REPLY) attempt.pause();
    this.receiver.start({ content: this.backend.settings.soap === "none" ? "xml" : "soap", status, headers });
  }

  data(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.hasBody = true;
    if ((this.remaining -= chunk.length) === 0) this.last = chunk;
    else if (!this.receiver.write(chunk) && !this.over) this.attempt!.pause();
  }

  ended(reset: Error | null): void {
    // Only an envelope shows by itself that it is whole.
    if (reset !== null && this.remaining !== 0 && (!this.hasBody || this.backend.settings.soap === "none")) {
      this.fail(this.failure(reset));
      return;
    }
    if (!this.sentWhole) {
      const cause = new Error("it answered with a success before it had the whole request");
      this.commit = () => Promise.reject(this.failure(cause));
    }
    this.finish();
    this.receiver.end(this.last);
  }

  failed(cause: Error): void {
    if (this.status === 0) this.blame(this.attempt!.origin);
    if (this.status !== 0 || !this.retry()) this.fail(this.failure(cause));
  }

  private async *stream(content: StreamedBody | Spool): AsyncGenerator<Buffer> {
    this.sentWhole = false;
    for await (const chunk of content.read()) {
      yield chunk;
      if (content instanceof Spool) this.receiver.drain();
    }
    this.sentWhole = true;
    // After undici has written the body's end.
    if (this.remaining <= SMALL_REPLY) setImmediate(() => this.resume());
  }

  private spool(spool: Spool, chunk: Buffer): boolean {
    const written = spool.add(chunk);
    written?.then(
      () => this.over || this.receiver.drain(),
      (cause) => this.fail(new GatewayError("InternalError", "The request could not be spooled.", { cause })),
    );
    return written === undefined;
  }

  private try(): void {
    const origin = this.backend.choose(this.tried);
    if (origin === undefined) this.fail(this.failure(new Error("the circuit of every URL is open")));
    else origin.acquire((this.attempt = new Attempt(origin, this)));
  }

  /** One call counts once against a URL, however often it tries. */
  private blame(origin: Origin): void {
    if (!this.tried.includes(origin)) origin.failed();
    this.tried.push(origin);
  }

  /** Starts another attempt, if that is safe and any are left. */
  private retry(): boolean {
    const { backend, tried } = this;
    const attempt = this.attempt!;
    this.everLeft ||= attempt.mayHaveLeft;
    if (attempt.mayHaveLeft && (!this.idempotent || this.content instanceof StreamedBody)) return false;
    const fresh = backend.origins.some((origin) => origin.admits && !tried.includes(origin));
    // Failing over with a request that never left is free. Anything else uses up a retry.
    const free = fresh && !attempt.mayHaveLeft;
    if (!free && (this.retries === backend.settings.retries || !backend.origins.some(({ admits }) => admits)))
      return false;
    const backoff = Math.min(FIRST_BACKOFF * 2 ** this.retries, LONGEST_BACKOFF) * (0.5 + Math.random() / 2);
    if (!free) this.retries++;
    backend.retries++;
    attempt.abort();
    this.attempt = undefined;
    this.timer = setTimeout(() => this.try(), fresh ? 0 : backoff);
    return true;
  }

  private failure(cause: Error): GatewayError {
    const detail = new Error(`${this.attempt?.origin.label ?? this.backend.name}: ${cause.message}`, { cause });
    return this.everLeft || this.attempt?.mayHaveLeft
      ? new GatewayError("BackendFailed", "The back end failed. It may have acted on the request.", { cause: detail })
      : new GatewayError("BackendUnavailable", "The back end cannot be reached.", { cause: detail });
  }

  private fail(error: GatewayError): void {
    if (this.over) return;
    this.finish();
    this.receiver.fail(error);
  }

  private finish(): void {
    this.over = true;
    clearTimeout(this.timer);
    this.attempt?.abort();
    if (this.content instanceof StreamedBody) this.content.abort();
    else if (this.content instanceof Spool) this.content.close();
  }
}
