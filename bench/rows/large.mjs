// What a large message costs the gateway in memory, and costs the small calls around it in time.
import { setTimeout as sleep } from "node:timers/promises";
import { startFileBackend } from "../peers/nginx.mjs";
import { post, startBackend, startGateway } from "../support/gateway.mjs";
import { load } from "../support/load.mjs";
import { largeMessage, ORDER_COUNTS, orders, workload } from "../support/messages.mjs";
import { MEASURED_CORE, peakBytes, resetPeak, residentBytes, scratchFile, stop } from "../support/processes.mjs";
import { alternate } from "../support/rounds.mjs";

const small = () => orders(ORDER_COUNTS["1.3 KB"]);
const nineMegabytes = () => orders(ORDER_COUNTS["9 MB"]);

async function withGateway(work) {
  const smallFile = scratchFile("small", small());
  const [files, sink] = [await startFileBackend(), await startBackend()];
  const backends = { files: { http: { url: `${files.url}/small` } }, sink: { http: { url: sink.url } } };
  const routes = {
    small: { backend: "files", scope: "envelope", response: workload("rename.xsl") },
    map: { backend: "sink", scope: "envelope", request: workload("map.xsl") },
    group: { backend: "sink", scope: "envelope", request: workload("group.xsl") },
  };
  const gateway = await startGateway({ backends, routes }, { core: MEASURED_CORE });
  try {
    return await work(gateway, smallFile);
  } finally {
    sink.close();
    await Promise.all([stop(gateway.child), stop(files.child)]);
  }
}

async function succeed(url, body, options) {
  const { status, bytes } = await post(url, body, options);
  if (status !== 200) throw new Error(`${url} gave ${status}: ${bytes}`);
}

/** In a fresh process each time, since a heap that has grown stays grown. */
const heldWhole = () =>
  withGateway(async ({ url, child }) => {
    await succeed(`${url}/group`, small());
    await sleep(300);
    const idle = residentBytes(child);
    resetPeak(child);
    await succeed(`${url}/group`, nineMegabytes());
    return (peakBytes(child) - idle) / 1e6;
  });

/** The large message is sent again and again, and dropped when the small calls have been measured. */
const smallCallsBeside = (route, makeBody) => (quick) =>
  withGateway(async ({ url }, smallFile) => {
    const percentile = async () => (await load(`${url}/small`, smallFile, { connections: 4, seconds: 2 })).p99;
    async function disturbed() {
      const leaving = new AbortController();
      const sending = (async () => {
        for (;;) await succeed(`${url}/${route}`, makeBody(), { signal: leaving.signal });
      })().catch((error) => leaving.signal.aborted || Promise.reject(error));
      const result = await Promise.race([sending, sleep(200).then(percentile)]);
      leaving.abort();
      await sleep(200);
      return result;
    }
    if (!quick) await disturbed().then(percentile);
    return alternate({ Sluice: disturbed, "the same calls alone": percentile }, quick ? 1 : 3);
  });

export const rows = [
  {
    work: "memory above idle, group.xsl",
    size: "9 MB",
    unit: "MB",
    atMost: 8,
    measure: (quick) =>
      alternate({ Sluice: heldWhole, "the message": () => nineMegabytes().length / 1e6 }, quick ? 1 : 3),
  },
  {
    work: "small calls' p99 while map.xsl streams",
    size: "1 GB",
    unit: "ms",
    atMost: 10,
    measure: smallCallsBeside("map", () => largeMessage(1e9)),
  },
  {
    work: "small calls' p99 while group.xsl runs",
    size: "9 MB",
    unit: "ms",
    atMost: 10,
    measure: smallCallsBeside("group", nineMegabytes),
  },
];
