// Mutates inputs, and keeps each that runs a block of dist/ for the first time, or a new number of times.
import { Session } from "node:inspector/promises";
import { parentPort, workerData } from "node:worker_threads";
import { mutate, seeded } from "./mutate.mjs";

/** Reading coverage costs far more than a run, so inputs are measured singly only when their batch found something. */
const BATCH = 40;
const DIST = new URL("../../dist/", import.meta.url).href;

const { target, minutes, seed, current, counters } = workerData;
const session = new Session();
session.connect();
await session.post("Profiler.enable");
await session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
const { fuzz, seeds, words } = await import(`./targets/${target}.js`);

/** Whether the runs since the last call did anything that is not in `seen`. `grade` coarsens a count. */
async function foundNew(seen, grade) {
  const before = seen.size;
  for (const { url, scriptId, functions } of (await session.post("Profiler.takePreciseCoverage")).result) {
    if (!url.startsWith(DIST)) continue;
    for (const { startOffset, endOffset, count } of functions.flatMap(({ ranges }) => ranges)) {
      seen.add(`${scriptId} ${startOffset} ${endOffset} ${grade(count)}`);
    }
  }
  return seen.size > before;
}

function problemWith(input) {
  current.set(input);
  counters[1] = input.length;
  counters[0]++;
  try {
    fuzz(input);
    return undefined;
  } catch (error) {
    return {
      kind: error.message
        .split("\n")[0]
        .replace(/\d+|".*"/g, "")
        .slice(0, 50),
      stack: error.stack,
    };
  }
}

/** The least of the input that fails in the same way. */
function shrink(input, kind) {
  let least = input;
  for (let size = least.length >> 1; size > 0; size >>= 1) {
    for (let at = 0; at < least.length; ) {
      const shorter = Buffer.concat([least.subarray(0, at), least.subarray(at + size)]);
      if (problemWith(shorter)?.kind === kind) least = shorter;
      else at += size;
    }
  }
  return least;
}

const kinds = new Set();

function passes(input) {
  const problem = problemWith(input);
  if (problem !== undefined && !kinds.has(problem.kind)) {
    kinds.add(problem.kind);
    const least = shrink(input, problem.kind);
    parentPort.postMessage({ problem: (problemWith(least) ?? problem).stack.slice(0, 700), input: least });
  }
  return problem === undefined;
}

const corpus = seeds.map((each) => Buffer.from(each));
const dictionary = words.map((word) => Buffer.from(word));
const random = seeded(seed);
const [inBatches, singly] = [new Set(), new Set()];
const started = Date.now();
const say = () => {
  const elapsed = ((Date.now() - started) / 60_000).toFixed(1);
  parentPort.postMessage({
    status: `${elapsed} min, ${counters[0]} runs, ${corpus.length} inputs kept, ${kinds.size} finds`,
  });
};

corpus.forEach(passes);
for (let nextStatus = started + 60_000; Date.now() - started < minutes * 60_000; ) {
  const batch = Array.from({ length: BATCH }, () =>
    mutate(corpus, dictionary, random).subarray(0, current.length),
  ).filter(passes);
  for (const input of (await foundNew(inBatches, Math.sign)) ? batch : batch.slice(0, 1)) {
    passes(input);
    if (await foundNew(singly, (count) => Math.max(Math.clz32(count), 28))) corpus.push(input);
  }
  if (Date.now() > nextStatus) {
    nextStatus += 60_000;
    say();
  }
}
say();
