import type { Socket } from "node:net";

const LONGEST = 16 * 1024;
const STATUS_AT = "HTTP/1.1 ".length;
const ONE = 0x31;

/**
 * Drops 1xx responses from a socket. Old IIS sends a 100 that nobody asked for, which a client must accept
 * (RFC 9110 section 15.2) and undici does not.
 */
export class InterimFilter {
  /** The next bytes start a response. Set whenever a request is written. */
  expecting = false;
  private held: Buffer | undefined;

  attach(socket: Socket): void {
    const push = socket.push.bind(socket);
    this.held = undefined;
    socket.push = (chunk: Buffer | null) => {
      if (!this.expecting || chunk === null) return push(chunk);
      const rest = this.filter(chunk);
      return rest === undefined || push(rest);
    };
  }

  private filter(chunk: Buffer): Buffer | undefined {
    let data = this.held === undefined ? chunk : Buffer.concat([this.held, chunk]);
    this.held = undefined;
    while (data.length <= STATUS_AT || data[STATUS_AT] === ONE) {
      const end = /\n\r?\n/.exec(data.toString("latin1", 0, LONGEST));
      if (end === null && data.length >= LONGEST) break;
      if (end === null) {
        this.held = data;
        return undefined;
      }
      data = data.subarray(end.index + end[0].length);
    }
    this.expecting = false;
    return data;
  }
}
