/** A worker process: a gateway whose connections, orders and log go through the primary. */
import type { Socket } from "node:net";
import { Log } from "../../admin/log.js";
import { shareNonces } from "../../soap/security/nonces.js";
import { Channel } from "./channel.js";
import { Instance, type InstanceOptions } from "./instance.js";
import type { PrimaryApi } from "./workers.js";

const options: InstanceOptions = JSON.parse(process.argv[2]);
const log = new Log(options.logLevel ?? "info", (lines) => primary.tell("log", lines), { worker: process.pid });
const instance = new Instance(options, log);
let draining: Promise<boolean> | undefined;

export const started = instance.start().then((prepared) => {
  // An HTTP server starts its deadline for request headers on this event, and this one has no port of its own.
  if (prepared.ok) instance.server.emit("listening");
  return prepared;
});

const api = {
  start: () => started,
  /** There is no socket if the client left while it was being handed over. */
  accept(socket?: Socket) {
    if (socket === undefined) return;
    socket.allowHalfOpen = true;
    instance.server.emit("connection", socket.setNoDelay());
  },
  prepare: () => instance.prepare(),
  commit: () => instance.commit(),
  discard: () => instance.discard(),
  families: () => instance.families(),
  dismissClients: () => instance.dismissClients(),
  drain: (timeout: number) => (draining ??= instance.drain(timeout).finally(() => log.flush())),
};

export type WorkerApi = typeof api;

const primary: Channel<PrimaryApi> = new Channel(process, api);
shareNonces((nonce, expires) => primary.call("claimNonce", nonce, expires));

// A terminal or systemd signals every process at once, and the primary decides the order of what follows.
process.on("SIGHUP", () => {}).on("SIGINT", () => {});
process.on("SIGTERM", () => primary.tell("retire"));
process.on("disconnect", async () => {
  if (instance.config !== undefined) await api.drain(instance.config.operations.shutdown.timeout);
  process.exit(0);
});
