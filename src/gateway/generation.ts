import type { IncomingHttpHeaders } from "node:http";
import type { Target } from "../backends/backend.js";
import type { Exchange } from "./exchange.js";
import type { Load } from "./load.js";
import type { Plan, Route, Service } from "./model.js";
import type { Notice, Observer, TraceContext } from "./observer.js";
import { recordOf } from "./record.js";
import { Router } from "./router.js";

export interface GatewayOptions {
  readonly observers?: readonly Observer[];
  /** Asked on every call. A target that it gives takes the place of the route's own. */
  readonly substitute?: (route: Route) => Target | undefined;
}

export interface Mount {
  readonly service: Service;
  readonly router: Router;
}

/** Clients differ on a trailing slash. */
export const pathKey = (path: string): string => (path.endsWith("/") ? path.slice(0, -1) : path);

/** One plan in service, and the exchanges that began on it. */
export class Generation {
  /** Bytes of each message to capture. */
  readonly capture: number;
  private readonly observers: readonly Observer[];
  private readonly mounts = new Map<string, Mount>();
  private inFlight = 0;
  private whenIdle: (() => void) | undefined;

  constructor(
    readonly plan: Plan,
    readonly load: Load,
    readonly options: GatewayOptions,
  ) {
    this.observers = options.observers ?? [];
    this.capture = Math.max(0, ...this.observers.map(({ capture = 0 }) => capture));
    for (const service of plan.services) {
      this.mounts.set(pathKey(service.path), { service, router: new Router(service.routes) });
    }
  }

  mountAt(url: string): Mount | undefined {
    const mark = url.indexOf("?");
    const path = mark < 0 ? url : url.slice(0, mark);
    // A client that takes the gateway for a proxy sends the whole URL (RFC 9112 section 3.2.2).
    return this.mounts.get(pathKey(path.startsWith("/") ? path : path.replace(/^https?:\/\/[^/]*/i, "")));
  }

  begin(exchange: Exchange): void {
    this.inFlight++;
    this.load.exchanges.add(exchange);
  }

  trace(headers: IncomingHttpHeaders): TraceContext | undefined {
    let trace: TraceContext | undefined;
    for (const observer of this.observers) trace ??= observer.trace?.(headers);
    return trace;
  }

  notice(notice: Notice): void {
    for (const observer of this.observers) observer.notice?.(notice);
  }

  end(exchange: Exchange): void {
    this.load.exchanges.remove(exchange);
    this.load.retain(-exchange.retained);
    if (--this.inFlight === 0) this.whenIdle?.();
    if (this.observers.length === 0) return;
    const record = recordOf(exchange);
    for (const observer of this.observers) {
      try {
        observer.end(record);
      } catch (error) {
        process.emitWarning(error as Error);
      }
    }
  }

  idle(): Promise<void> {
    return new Promise((resolve) => (this.inFlight === 0 ? resolve() : (this.whenIdle = resolve)));
  }
}
