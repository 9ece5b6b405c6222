import type { Call, Headers, Receiver, ReplyHead } from "../backends/backend.js";
import { writeError } from "../soap/faults.js";
import { type Consumer, EMPTY, type Producer } from "../soap/stage.js";
import { batch } from "./batch.js";
import type { Exchange } from "./exchange.js";
import { fromReply } from "./failures.js";
import type { Leg } from "./leg.js";
import { ReplyLeg } from "./reply.js";

/** Where the request's chain ends. The back end is not called until the hold-back lets bytes by. */
export class BackendCall implements Consumer {
  upstream!: Producer;
  sent = 0;
  /** When the request had all been passed on, and when the reply began. */
  sentAt = 0;
  answeredAt = 0;
  /** The back end has been called and has not finished its reply. */
  awaited = false;
  /** It has been committed or aborted. */
  settled = false;
  private call: Call | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly request: Leg,
    private readonly headers: Headers,
  ) {}

  write(chunk: Buffer): boolean {
    if (this.settled || this.request.over) return true;
    this.sent += chunk.length;
    return this.open().write(chunk);
  }

  end(last: Buffer): void {
    if (this.settled || this.request.over) return;
    this.sent += last.length;
    this.sentAt = performance.now();
    this.open().end(last);
  }

  /** The back end wants more of the request. */
  drain(): void {
    this.request.progress();
    try {
      if (!this.request.over) this.upstream.resume();
    } catch (error) {
      this.request.fail(error);
    }
  }

  /** The client wants more of the reply. */
  resume(): void {
    if (!this.settled) this.call?.resume();
  }

  abort(timedOut = false): void {
    if (this.settled) return;
    this.settled = true;
    this.call?.abort(timedOut);
  }

  /** Undefined when there is nothing to wait for. */
  commit(): Promise<void> | undefined {
    if (this.settled || this.call?.commit === undefined) return undefined;
    this.settled = true;
    return this.call.commit();
  }

  /** The call or its commit failed. */
  failed(cause: unknown): void {
    const { exchange } = this;
    const { response } = exchange;
    const error = fromReply(cause);
    if (
      error.code !== "BackendFault" ||
      exchange.route!.fault.length === 0 ||
      response.headersSent ||
      response.destroyed
    ) {
      exchange.fail(error);
      return;
    }
    // It takes the place of any result so far, and goes through the fault stylesheet as a SOAP back end's would.
    this.awaited = false;
    this.abort();
    exchange.error = error;
    exchange.reply?.abort();
    exchange.reply = new ReplyLeg(exchange, { content: "soap" });
    exchange.reply.take(writeError(error, exchange.version, exchange.id, exchange.faultBlocks()), true);
  }

  private open(): Call {
    if (this.call !== undefined) return this.call;
    const { exchange } = this;
    this.awaited = true;
    const request = { id: exchange.id, headers: this.headers, timeout: exchange.limits.timeout };
    this.call = exchange.target.call(request, new Answer(this, exchange));
    // It may have failed, and been given up, before it was returned.
    if (this.settled) this.call.abort();
    return this.call;
  }
}

/** Where the reply's chain starts. */
class Answer implements Receiver {
  constructor(
    private readonly call: BackendCall,
    private readonly exchange: Exchange,
  ) {}

  drain(): void {
    this.call.drain();
  }

  start(head: ReplyHead): void {
    if (this.call.settled) return;
    this.call.answeredAt = performance.now();
    this.exchange.reply = new ReplyLeg(this.exchange, head);
    this.exchange.reply.progress();
  }

  write(chunk: Buffer): boolean {
    return this.call.settled || this.exchange.reply!.take(chunk, false);
  }

  end(last = EMPTY): void {
    this.call.awaited = false;
    batch(() => this.call.settled || this.exchange.reply!.take(last, true));
  }

  fail(error: Error): void {
    if (!this.call.settled) this.call.failed(error);
  }
}
