/** The process in which SaxonJS runs, one job at a time. */
import "./offline.js";
import { Worker } from "node:worker_threads";
import type { Reply, Request } from "./protocol.js";
import { LoadedProgram } from "./transform.js";

const deadline = new BigInt64Array(new SharedArrayBuffer(8));
new Worker(new URL("watchdog.js", import.meta.url), { workerData: deadline }).unref();

function allow(milliseconds: number): void {
  const { user, system } = process.cpuUsage();
  Atomics.store(deadline, 0, BigInt(Math.min(Math.ceil(user + system + milliseconds * 1000), 2 ** 62)));
  Atomics.notify(deadline, 0);
}

const programs = new Map<number, LoadedProgram>();
const send = (reply: Reply) => process.send!(reply, undefined, undefined, () => {});

process.on("message", (request: Request) => {
  if ("load" in request) programs.set(request.load.id, new LoadedProgram(request.load));
  else if ("forget" in request) programs.delete(request.forget);
  else {
    const reply = programs.get(request.run)!.run(request.task, { allow, send });
    Atomics.store(deadline, 0, 0n);
    send(reply);
  }
});

// A terminal signals the whole group, but calls in flight must finish. The worker ends when its channel closes.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => {});
process.on("SIGHUP", () => {});
