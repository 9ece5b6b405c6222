import type { Server } from "node:net";
import type { Family } from "../../admin/families.js";
import type { Prepared, Reloadable } from "../../config/reload.js";

/** What runs the exchanges: this process, or a set of workers. */
export interface Runner extends Reloadable {
  /** Loads the config for the first time. The rest may be used only if the result is `ok`. */
  start(): Promise<Prepared>;
  /** Not yet listening. */
  readonly server: Server;
  readonly ready: boolean;
  /** The metrics of each process that runs exchanges. */
  families(): Promise<Family[][]>;
  /** From now on each reply asks its client to close the connection. */
  dismissClients(): void;
  /** Closes the port, finishes what is in flight, and closes the back ends. False if the timeout cut anything off. */
  drain(timeout: number): Promise<boolean>;
}
