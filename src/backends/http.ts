/** A SOAP or plain XML service at one URL or several. */
import type { Backend, BackendState, Target } from "./backend.js";
import { HttpCall } from "./http/call.js";
import { Origin } from "./http/origin.js";
import type { HttpSettings } from "./http/settings.js";

export class HttpBackend implements Backend {
  readonly kind = "http";
  readonly origins: readonly Origin[];
  retries = 0;
  private turn = 0;

  constructor(
    readonly name: string,
    readonly settings: HttpSettings,
  ) {
    this.origins = settings.urls.map((url) => new Origin(url, settings));
  }

  target(idempotent: boolean): Target {
    const { soap, attachments } = this.settings;
    return {
      soap,
      attachments: attachments && soap !== "none",
      call: ({ headers }, receiver) => new HttpCall(this, idempotent, headers, receiver),
    };
  }

  /** The URL for the next attempt: one that this call has not tried, if any will have it. */
  choose(tried: readonly Origin[]): Origin | undefined {
    if (this.origins.length === 1) return this.origins[0].admits ? this.origins[0] : undefined;
    const willing = this.origins.filter(({ admits }) => admits);
    const fresh = willing.filter((origin) => !tried.includes(origin));
    const candidates = fresh.length > 0 ? fresh : willing;
    const { balance } = this.settings;
    if (balance === "failover" || candidates.length === 0) return candidates[0];
    const inTurn = candidates[(tried.length === 0 ? this.turn++ : this.turn) % candidates.length];
    if (balance === "round-robin") return inTurn;
    return candidates.reduce((best, each) => (each.busy + each.queued < best.busy + best.queued ? each : best), inTurn);
  }

  state(): BackendState {
    const sum = (key: "busy" | "open" | "queued") => this.origins.reduce((total, origin) => total + origin[key], 0);
    return {
      up: this.origins.some(({ up }) => up),
      busy: sum("busy"),
      idle: sum("open"),
      queued: sum("queued"),
      urls: this.origins.map(({ label, up }) => ({ url: label, up })),
      retries: this.retries,
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.origins.map((origin) => origin.close()));
  }
}
