import type { IncomingMessage, ServerResponse } from "node:http";
import { Exchange } from "./exchange.js";
import { type GatewayOptions, Generation } from "./generation.js";
import { Load } from "./load.js";
import type { Plan } from "./model.js";

export type { GatewayOptions };

/** Serves a plan. It owns no listener: give `handler` to a server made with `requestTimeout: 0`. */
export class Gateway {
  private readonly load: Load;
  private current: Generation;
  /** The current generation, and earlier ones that still have exchanges in flight. */
  private readonly live = new Set<Generation>();
  private readonly retiring = new Set<Promise<void>>();
  private closed = false;

  constructor(
    plan: Plan,
    private readonly options: GatewayOptions = {},
  ) {
    this.load = new Load(plan.capacity);
    this.live.add((this.current = new Generation(plan, this.load, options)));
  }

  /** With `next`, as Express gives it, a path that no service has is passed on. */
  readonly handler = (request: IncomingMessage, response: ServerResponse, next?: () => void): void => {
    const generation = this.current;
    const mount = generation.mountAt(request.url!);
    if (mount === undefined && next !== undefined) {
      next();
      return;
    }
    const exchange = new Exchange(generation, mount, request, response);
    generation.begin(exchange);
    exchange.start();
  };

  get plan(): Plan {
    return this.current.plan;
  }

  get inFlight(): number {
    return this.load.exchanges.size;
  }

  /** Input bytes held by all exchanges. */
  get retained(): number {
    return this.load.retained;
  }

  /** New calls use this plan. Those in flight finish on the one that they began on. */
  swap(plan: Plan): void {
    const previous = this.current;
    this.live.add((this.current = new Generation(plan, this.load, this.options)));
    this.load.capacity = plan.capacity;
    this.retire(previous);
  }

  /** From now on, replies ask the client to close its connection. */
  drain(): void {
    this.load.draining = true;
  }

  /** Waits for the exchanges in flight, and then closes the back ends. */
  async close(): Promise<void> {
    this.drain();
    if (!this.closed) this.retire(this.current);
    this.closed = true;
    await Promise.all(this.retiring);
  }

  private retire(generation: Generation): void {
    const retired = generation.idle().then(async () => {
      this.live.delete(generation);
      const { plan } = generation;
      const inUse = new Set([...this.live].flatMap((each) => each.plan.backends));
      const unused = plan.backends.filter((backend) => !inUse.has(backend));
      await Promise.allSettled([plan, ...unused].map((each) => each.close()));
      this.retiring.delete(retired);
    });
    this.retiring.add(retired);
  }
}
