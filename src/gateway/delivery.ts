import type { Headers } from "../backends/backend.js";
import type { Consumer, Producer } from "../soap/stage.js";
import type { Capture } from "./capture.js";
import type { Exchange } from "./exchange.js";

/** Where the reply's chain ends: it writes to the client, and commits before the last bytes. */
export class Delivery implements Consumer {
  upstream!: Producer;
  private readonly leg: Exchange["reply"];
  private capture: Capture | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly status: number,
    private readonly headers: Headers,
    private readonly isFault: boolean,
  ) {
    this.leg = exchange.reply;
  }

  write(chunk: Buffer): boolean {
    const { exchange } = this;
    const { response } = exchange;
    if (this.leg!.over) return true;
    if (!response.headersSent) {
      this.capture = exchange.writeHead(this.status, this.headers, undefined);
      response.on("drain", () => this.drain());
    }
    this.capture?.add(chunk);
    exchange.responseBytes += chunk.length;
    return response.write(chunk);
  }

  end(last: Buffer): void {
    const { exchange } = this;
    if (this.leg!.over) return;
    exchange.isFault = this.isFault;
    // A client that is told of a fault must find that nothing was done.
    if (this.isFault) exchange.backend!.abort();
    const committed = exchange.backend!.commit();
    if (committed === undefined) this.finish(last);
    else {
      exchange.committing = true;
      committed
        .finally(() => (exchange.committing = false))
        .then(() => this.finish(last))
        .catch((error) => exchange.backend!.failed(error));
    }
  }

  private finish(last: Buffer): void {
    const { exchange } = this;
    if (!exchange.response.headersSent) this.capture = exchange.writeHead(this.status, this.headers, last.length);
    this.capture?.add(last);
    exchange.endReply(last);
  }

  private drain(): void {
    const leg = this.leg!;
    leg.progress();
    try {
      if (!leg.over) this.upstream.resume();
    } catch (error) {
      leg.fail(error);
    }
  }
}
