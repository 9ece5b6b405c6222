// Fuzzes the parsers, guided by V8's block coverage: node test/fuzz/run.mjs [--minutes 10] [TARGET...]
// An input that fails is printed as an entry for finds.js, which `npm test` replays.
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { Worker } from "node:worker_threads";
import { Argument, program } from "commander";

const HANG_SECONDS = 20;
const LONGEST_INPUT = 2048;

const all = readdirSync(new URL("targets", import.meta.url)).map((name) => basename(name, ".js"));
program
  .addArgument(new Argument("[targets...]").choices(all).default(all))
  .option("--minutes <count>", "how long to run each", Number, 10)
  .option("--seed <number>", "for the random mutations", Number, 1 + (Date.now() % 1e9))
  .parse();
const { minutes, seed } = program.opts();

function report(target, problem, input) {
  console.log(`${target}: FAILED ${problem}\n  ${JSON.stringify(Buffer.from(input).toString("latin1"))}`);
  process.exitCode = 1;
}

/** The search runs in a thread, and shows its current input here, so that a hang can be caught and named. */
function search(target) {
  const current = new Uint8Array(new SharedArrayBuffer(LONGEST_INPUT));
  const counters = new Int32Array(new SharedArrayBuffer(8));
  const workerData = { target, minutes, seed, current, counters };
  const worker = new Worker(new URL("search.mjs", import.meta.url), { workerData });
  const input = () => current.slice(0, counters[1]);
  let runs = -1;
  const watch = setInterval(() => {
    if (runs !== counters[0]) runs = counters[0];
    else {
      report(target, `by hanging for ${HANG_SECONDS} s`, input());
      worker.terminate();
    }
  }, HANG_SECONDS * 1000);
  worker.on("message", ({ status, problem, input }) =>
    status ? console.log(`${target}: ${status}`) : report(target, problem, input),
  );
  worker.on("error", (error) => report(target, error.stack, input()));
  return new Promise((resolve) => worker.on("exit", resolve)).finally(() => clearInterval(watch));
}

console.log(`seed ${seed}`);
for (const target of program.processedArgs[0]) await search(target);
