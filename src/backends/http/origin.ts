/** One URL of a back end: its connections, and its circuit. */
import type { Socket } from "node:net";
import buildConnector from "undici/lib/core/connect.js";
import Client from "undici/lib/dispatcher/client.js";
import { InterimFilter } from "./interim.js";
import type { HttpSettings } from "./settings.js";

/** A client holds one socket at a time, and opens another when it needs to. */
export class Connection {
  readonly client: Client;
  readonly interim = new InterimFilter();
  socket: Socket | undefined;

  constructor(origin: string, connector: buildConnector.connector, keepAlive: number) {
    this.client = new Client(origin, {
      // The exchange keeps the deadlines.
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize: 64 * 1024,
      pipelining: keepAlive === 0 ? 0 : 1,
      keepAliveTimeout: keepAlive || undefined,
      keepAliveMaxTimeout: keepAlive || undefined,
      connect: (options, done) =>
        connector(options, (...result) => {
          if (result[0] === null) this.interim.attach((this.socket = result[1]));
          done(...result);
        }),
    });
  }
}

export interface Waiter {
  connected(connection: Connection): void;
}

export class Origin {
  readonly path: string;
  /** Without the query, which may hold a key. */
  readonly label: string;
  busy = 0;
  /** The most recently used comes last, and is the likeliest to be open still. */
  private readonly idle: Connection[] = [];
  private readonly waiting = new Set<Waiter>();
  private readonly connector: buildConnector.connector;
  private failures = 0;
  private retryAt = 0;

  constructor(
    private readonly url: URL,
    private readonly settings: HttpSettings,
  ) {
    this.path = url.pathname + url.search;
    this.label = url.origin + url.pathname;
    this.connector = buildConnector({ ...settings.tls, timeout: settings.connectTimeout });
  }

  get up(): boolean {
    return this.failures < this.settings.breaker.failures;
  }

  get queued(): number {
    return this.waiting.size;
  }

  get open(): number {
    return this.idle.filter(({ client }) => client.stats.connected).length;
  }

  /** An open circuit lets one call through for each cooldown, as a probe. */
  get admits(): boolean {
    return this.up || performance.now() >= this.retryAt;
  }

  succeeded(): void {
    this.failures = 0;
  }

  failed(): void {
    this.failures++;
    this.postpone();
  }

  acquire(waiter: Waiter): void {
    if (!this.up) this.postpone();
    if (this.busy >= this.settings.connections) this.waiting.add(waiter);
    else {
      this.busy++;
      waiter.connected(this.idle.pop() ?? new Connection(this.url.origin, this.connector, this.settings.keepAlive));
    }
  }

  withdraw(waiter: Waiter): void {
    this.waiting.delete(waiter);
  }

  release(connection: Connection, reusable: boolean): void {
    this.busy--;
    if (reusable) this.idle.push(connection);
    else void connection.client.destroy();
    // Not at once: this runs inside undici's parser, which cannot be entered twice.
    if (this.waiting.size > 0) setImmediate(() => this.serveWaiting());
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map(({ client }) => client.destroy()));
  }

  private serveWaiting(): void {
    for (const waiter of this.waiting) {
      if (this.busy >= this.settings.connections) return;
      this.waiting.delete(waiter);
      this.acquire(waiter);
    }
  }

  private postpone(): void {
    this.retryAt = performance.now() + this.settings.breaker.cooldown;
  }
}
