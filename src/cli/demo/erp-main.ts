/** Runs the demo's order system alone: `node erp-main.js [HOST:PORT]`. */
import type { AddressInfo } from "node:net";
import { startErp } from "./erp.js";

const [, host, port] = /^(.+):(\d+)$/.exec(process.argv[2] ?? "127.0.0.1:9000") ?? [];
if (host === undefined) {
  console.error("usage: node erp-main.js [HOST:PORT]");
  process.exit(2);
}
const server = await startErp(host, Number(port));
console.log(`The order system is at http://${host}:${(server.address() as AddressInfo).port}/erp`);
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.close());
