/** Opening and closing a listening socket. */
import { once } from "node:events";
import { type AddressInfo, Server } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Address } from "../../config/operations.js";
import { StartError } from "./start-error.js";

/** An `import` reads every export, and from Node 22 on one of these loads a 12 MB WebSocket client. */
export const { createServer } = process.getBuiltinModule("node:http");

const CAUSES: Record<string, string> = {
  EADDRINUSE: "another program is using that port",
  EACCES: "this user may not open that port",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "that host name is unknown",
};
const BACKLOG = 4096;
const EMPTYING_TIME = 1000;

/** Gives the address that was bound, as HOST:PORT. `key` is the setting that it came from. */
export async function listen(server: Server, { host, port }: Address, key: "listen" | "admin"): Promise<string> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), "listening");
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    const hint = `Choose another address with --${key}, or with \`${key}\` in the config.`;
    throw new StartError(`cannot listen on ${host}:${port}: ${CAUSES[code] ?? message}\n  ${hint}`);
  }
  const bound = server.address() as AddressInfo;
  return `${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`;
}

/** Closes the port and leaves its connections open. */
export async function stopAccepting(server: Server): Promise<void> {
  if (!server.listening) return;
  // The kernel resets connections that it has completed and we have not yet taken, and Node takes one each turn.
  const deadline = performance.now() + EMPTYING_TIME;
  let quietTurns = 0;
  server.on("connection", () => (quietTurns = 0));
  while (quietTurns++ < 2 && performance.now() < deadline) await nextTurn();
  // An HTTP server's own close() also cuts connections that look idle, even one with a request on its way.
  Server.prototype.close.call(server);
}

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1)$/i.test(host);
