/** One pool for all three drivers, whose own pools cannot bound their queues or forget a caller that has left. */
import type { BackendState } from "../backend.js";
import { DatabaseFailure } from "./failure.js";
import type { Session } from "./session.js";

export interface PoolLimits {
  readonly size: number;
  readonly queue: number;
  readonly wait: number;
  readonly idle: number;
}

export class Pool {
  /** Calls that hold a connection, or are opening one. */
  private busy = 0;
  private readonly idle: { session: Session; timer: NodeJS.Timeout }[] = [];
  private readonly waiting = new Set<() => void>();
  private closed = false;
  private up = true;

  constructor(
    private readonly open: () => Promise<Session>,
    private readonly limits: PoolLimits,
  ) {}

  state(): BackendState {
    return { up: this.up, busy: this.busy, idle: this.idle.length, queued: this.waiting.size };
  }

  /** Waits for a turn. Each turn must be ended by `leave`. */
  async enter(signal: AbortSignal): Promise<void> {
    const { size, queue, wait } = this.limits;
    signal.throwIfAborted();
    if (this.busy < size) {
      this.busy++;
      return;
    }
    if (this.waiting.size >= queue) {
      throw new DatabaseFailure("busy", `pool.size (${size}) and pool.queue (${queue}) are both used up`);
    }
    await new Promise<void>((resolve, reject) => {
      const stop = (error?: unknown) => {
        clearTimeout(timer);
        signal.removeEventListener("abort", onAbort);
        this.waiting.delete(stop);
        if (error === undefined) resolve();
        else reject(error);
      };
      const onAbort = () => stop(signal.reason);
      const timer = setTimeout(
        () => stop(new DatabaseFailure("busy", `no connection came free within pool.wait (${wait} ms)`)),
        wait,
      );
      signal.addEventListener("abort", onAbort);
      this.waiting.add(stop);
    });
  }

  /** During a turn: the connection used last, if any is idle. The server may have dropped it unnoticed. */
  takeIdle(): Session | undefined {
    const entry = this.idle.pop();
    clearTimeout(entry?.timer);
    return entry?.session;
  }

  /** During a turn: a new connection. */
  async connect(): Promise<Session> {
    try {
      const session = await this.open();
      this.up = true;
      return session;
    } catch (error) {
      this.up = false;
      throw new DatabaseFailure("unreachable", "could not connect", error);
    }
  }

  /** Ends a turn, and keeps its connection if that is still open. */
  leave(session: Session | undefined): void {
    if (session?.alive && !this.closed) this.keep(session);
    else session?.close();
    const [next] = this.waiting;
    if (next === undefined) this.busy--;
    else next();
  }

  /** Calls under way finish, and their connections are closed as they do. */
  close(): void {
    this.closed = true;
    while (this.idle.length > 0) this.takeIdle()?.close();
  }

  private keep(session: Session): void {
    const expire = () => {
      this.idle.splice(this.idle.indexOf(entry), 1);
      session.close();
    };
    const entry = { session, timer: setTimeout(expire, this.limits.idle).unref() };
    this.idle.push(entry);
  }
}
