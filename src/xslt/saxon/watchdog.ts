/** A thread in each worker that ends it once its CPU time passes the deadline, which is 0 between jobs. */
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { OUT_OF_TIME } from "./protocol.js";

const deadline = workerData as BigInt64Array;

for (;;) {
  Atomics.wait(deadline, 0, 0n);
  const { user, system } = process.cpuUsage();
  const microseconds = Atomics.load(deadline, 0);
  if (microseconds === 0n) continue;
  if (user + system > microseconds) {
    try {
      writeSync(2, `${OUT_OF_TIME}\n`);
    } finally {
      process.kill(process.pid, "SIGKILL");
    }
  }
  Atomics.wait(deadline, 0, microseconds, 50);
}
