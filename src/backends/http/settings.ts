import type { ConnectionOptions } from "node:tls";
import type { Target } from "../backend.js";

/** Times are in milliseconds. */
export interface HttpSettings {
  readonly urls: readonly URL[];
  readonly soap: Target["soap"];
  readonly chunked: boolean;
  readonly attachments: boolean;
  readonly balance: "round-robin" | "least-busy" | "failover";
  /** For each URL. */
  readonly connections: number;
  readonly connectTimeout: number;
  readonly keepAlive: number;
  readonly retries: number;
  readonly breaker: { readonly failures: number; readonly cooldown: number };
  readonly tls: Pick<ConnectionOptions, "secureContext" | "servername" | "rejectUnauthorized"> | undefined;
  readonly tempDir: string;
}
