import type { Backend, BackendState } from "../backend.js";
import type { ErrorRules } from "./faults.js";
import { Pool, type PoolLimits } from "./pool.js";
import type { Session } from "./session.js";

/** A database back end: a pool of connections, and the error rules that its routes share. */
export class Database implements Backend {
  readonly pool: Pool;

  constructor(
    readonly name: string,
    readonly kind: string,
    open: () => Promise<Session>,
    limits: PoolLimits,
    readonly errors: ErrorRules,
  ) {
    this.pool = new Pool(open, limits);
  }

  state(): BackendState {
    return this.pool.state();
  }

  async close(): Promise<void> {
    this.pool.close();
  }
}
