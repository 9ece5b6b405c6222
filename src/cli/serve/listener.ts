/** The HTTP server for SOAP traffic, and the end of its connections. */
import type { RequestListener, Server } from "node:http";
import { createServer as createSecureServer, type Server as SecureServer } from "node:https";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { TLSSocket } from "node:tls";
import { isDeepStrictEqual } from "node:util";
import type { Operations } from "../../config/operations.js";
import { createServer } from "./ports.js";

/** How long a connection must be silent during shutdown to count as having no request on its way. */
const SILENCE = 500;
const HANDSHAKE_TIME = 10_000;

export class Listener {
  readonly server: Server;
  private readonly sockets = new Set<Socket>();
  private tls: Operations["tls"];

  constructor(handler: RequestListener, tls: Operations["tls"], onRefusal: (reason: string, client?: string) => void) {
    // An upload may take as long as it likes while it makes progress: the exchange keeps its own deadlines.
    const options = { requestTimeout: 0, connectionsCheckingInterval: 1000 };
    this.tls = tls;
    this.server = tls
      ? createSecureServer({ ...options, ...tls, handshakeTimeout: HANDSHAKE_TIME }, handler)
      : createServer(options, handler);
    this.server.on("connection", (socket) => {
      this.sockets.add(socket);
      socket.on("close", () => this.sockets.delete(socket));
    });
    this.server.on("tlsClientError", (error: NodeJS.ErrnoException, socket: TLSSocket) => {
      // A bare reset is a load balancer's probe of the port.
      const reason = socket.authorizationError ?? (error.code === "ECONNRESET" ? undefined : (error.code ?? error));
      if (reason) onRefusal(String(reason), socket.remoteAddress);
    });
  }

  get connections(): number {
    return this.sockets.size;
  }

  /** Connections that are open keep the certificates that they began with. */
  configure({ tls, keepAlive }: Operations, headersTimeout: number): void {
    this.server.keepAliveTimeout = keepAlive;
    this.server.headersTimeout = headersTimeout;
    if (tls && !isDeepStrictEqual(tls, this.tls)) (this.server as SecureServer).setSecureContext(tls);
    this.tls = tls;
  }

  /** Waits for the clients to leave, and closes on those that are silent. False if the deadline cut anything off. */
  async drain(busy: () => boolean, timeout: number): Promise<boolean> {
    const deadline = performance.now() + timeout;
    const heard = new Map<Socket, { bytes: number; at: number }>();
    const working = () => busy() || [...this.sockets].some((socket) => socket.writableLength > 0);
    while ((this.sockets.size > 0 || busy()) && performance.now() < deadline) {
      const now = performance.now();
      for (const socket of this.sockets) {
        const bytes = socket.bytesRead + (socket.bytesWritten ?? 0);
        const last = heard.get(socket);
        if (last?.bytes !== bytes) heard.set(socket, { bytes, at: now });
        else if (now - last.at >= SILENCE && !busy() && socket.writableLength === 0) socket.destroy();
      }
      await sleep(20);
    }
    const whole = !working();
    for (const socket of this.sockets) socket.destroy();
    return whole;
  }
}
