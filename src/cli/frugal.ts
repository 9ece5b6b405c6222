/**
 * Keeps the process small, however it was started. V8 reads these flags as it goes, unlike its heap limits, which
 * only a command line can set. This file loads before the gateway, and so imports none of it.
 */
import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from "node:v8";
import { collector } from "./collector.js";

/** Both halves together. V8's own limit is 32 MiB or more. */
const YOUNG_HEAP = 16 * 1024 * 1024;
/** Collections in one second that show real traffic, rather than a scrape; and that it is over. */
const BUSY = 50;
const QUIET = 1;
const SPENT_BUFFERS = 8 * 1024 * 1024;

/**
 * Loading allocates much that lasts, and runs much code once. V8 takes that for heavy traffic: it grows the heap and
 * compiles that code, which costs 50 MB that it does not give back. So both are held off until `load` is done.
 * Maglev, which Node 20 lacks, stays off: compiling one large function takes it over 20 MB.
 */
export async function frugally<Result>(load: () => Promise<Result>): Promise<Result> {
  setFlagsFromString("--semi-space-growth-factor=1 --optimize-for-size --no-sparkplug --no-maglev --no-turbofan");
  try {
    return await load();
  } finally {
    setFlagsFromString("--sparkplug --turbofan");
    keepHeapSmall();
  }
}

export function keepHeapSmall(): void {
  // A spell of long exchanges would teach V8 to put parts of every later one in the old heap.
  setFlagsFromString("--semi-space-growth-factor=1 --no-allocation-site-pretenuring");
  growHeapWhenBusy();
  collectSpentBuffers();
}

/** Optimising undici's HTTP parser takes 40 MB and saves little, but the validator is WebAssembly too. */
export function optimiseWebAssembly(wanted: boolean): void {
  const prefix = wanted ? "--" : "--no-";
  setFlagsFromString(`${prefix}wasm-tier-up ${prefix}wasm-dynamic-tiering`);
}

function heapFlags(busy: boolean): string {
  if (!busy) return "--semi-space-growth-factor=1 --heap-growing-percent=10 --optimize-for-size";
  const size = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space")?.space_size ?? 0;
  const factor = size <= YOUNG_HEAP * 0.6 ? 2 : 1;
  return `--semi-space-growth-factor=${factor} --heap-growing-percent=100 --no-optimize-for-size`;
}

/** Left alone, the old heap grows fourfold between collections, even when all that fills it is scrapes. */
function growHeapWhenBusy(): void {
  const loadedAt = performance.now();
  let since = loadedAt;
  let collections = 0;
  let busy = false;
  let current = heapFlags(busy);
  setFlagsFromString(current);
  new PerformanceObserver((list) => {
    const now = performance.now();
    if (now - since > 1000) {
      busy &&= (collections * 1000) / (now - since) >= QUIET;
      [since, collections] = [now, 0];
    }
    collections += list.getEntries().filter(({ startTime }) => startTime >= loadedAt).length;
    busy ||= collections >= BUSY;
    const flags = heapFlags(busy);
    if (flags !== current) setFlagsFromString((current = flags));
  }).observe({ type: "gc" });
}

/** Passing chunks on makes few objects, and V8 would let up to 64 MiB of spent ones pile up before it looked at them. */
function collectSpentBuffers(): void {
  const collect = collector();
  let least = Number.POSITIVE_INFINITY;
  setInterval(() => {
    const held = getHeapStatistics().external_memory;
    least = Math.min(least, held);
    if (held - least < SPENT_BUFFERS) return;
    collect({ type: "minor" });
    // What that did not free is in use, and must not set off a collection at every look.
    least += SPENT_BUFFERS / 2;
  }, 20).unref();
}
