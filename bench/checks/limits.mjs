// Through a gateway with a capped heap: just under each limit passes, far over it is a quick fault that names the
// limit, and what no limit bounds costs time in proportion.
import { gzipSync } from "node:zlib";
import { DEFAULT_LIMITS } from "../../dist/config/limits.js";
import { envelope, post, startBackend, startGateway } from "../support/gateway.mjs";
import { orders, workload } from "../support/messages.mjs";
import { cpuSeconds, peakBytes, stop } from "../support/processes.mjs";
import { megabytes, verdict } from "../support/verdicts.mjs";
import { command, wanted } from "./support/names.mjs";

const HEAP_MEBIBYTES = 512;
/** Seconds of the gateway's CPU time. */
const QUICK = 2;
const MOST_GROWTH = 16;
const MiB = 2 ** 20;

command.parse();

const many = (count, make) => Array.from({ length: Math.floor(count) }, (_, index) => make(index)).join("");
/** After the Body's first element, so that `headerSize` has no say. */
const inBody = (content) => ({ body: envelope(`<first/>${content}`) });
const gzipped = (bytes) => ({ body: gzipSync(bytes), headers: { "content-encoding": "gzip" } });

function multipart(parts, rootFirst = true) {
  const root = `--b\r\nContent-Type: text/xml\r\nContent-ID: <root>\r\n\r\n${envelope("<a/>")}\r\n`;
  const headers = { "content-type": 'multipart/related; boundary=b; type="text/xml"; start="<root>"' };
  return { body: `${rootFirst ? root + parts : parts + root}--b--\r\n`, headers };
}
const part = (content) => `--b\r\n\r\n${content}\r\n`;

/** `Aa` and `BB` add the same to a hash that multiplies by 31, as the reader's does. */
const collidingName = (index) => many(20, (bit) => ((index >> bit) & 1 ? "Aa" : "BB"));

/** Small values for the limits whose defaults would take gigabytes to pass. */
const LOWERED = { bodySize: 8 * MiB, retained: 4 * MiB, spool: 4 * MiB };
const limits = { ...DEFAULT_LIMITS, ...LOWERED };
const BOTH = ["plain", "copy"];

/** For each limit: the routes to try, a message of a given size, and what the envelope itself uses of the limit. */
const LIMITS = {
  depth: [BOTH, (count) => inBody("<a>".repeat(count) + "</a>".repeat(count)), 2],
  attributes: [BOTH, (count) => inBody(`<a${many(count, (index) => ` a${index}=""`)}/>`), 0],
  nameLength: [BOTH, (count) => inBody(`<${"a".repeat(count)}/>`), 0],
  namespaces: [
    BOTH,
    (count) => {
      const depth = Math.ceil(count / 1000);
      const open = (level) =>
        `<a${many(Math.min(1000, count - level * 1000), (index) => ` xmlns:p${level}-${index}="u"`)}>`;
      return inBody(many(depth, open) + "</a>".repeat(depth));
    },
    1,
  ],
  markup: [BOTH, (count) => inBody(`<a b="${"x".repeat(count)}"/>`), 100],
  headerSize: [
    BOTH,
    (count) => ({ body: envelope("<a/>").replace("<s:Body>", `<s:Header>${"<h/>".repeat(count / 4)}</s:Header>$&`) }),
    200,
  ],
  parts: [BOTH, (count) => multipart(part("x").repeat(count)), 1],
  spool: [["spooling"], (count) => multipart(part("x".repeat(count)), false), 200],
  bodySize: [["lowered"], (count) => inBody("x".repeat(count)), 200],
  retained: [["held"], (count) => ({ body: orders(Math.floor(count / 520)) }), 0],
};

const GROWTH = {
  "distinct names": (count) => many(count, (index) => `<n${index}/>`),
  "colliding names": (count) => many(count, (index) => `<${collidingName(index)}/>`),
  "distinct namespaces": (count) => many(count, (index) => `<p${index}:a xmlns:p${index}="urn:${index}"/>`),
  "elements with 1000 attributes": (count) => `<a${many(1000, (index) => ` a${index}=""`)}/>`.repeat(count / 1000),
  "elements with 1000 colliding attributes": (count) =>
    `<a${many(1000, (index) => ` ${collidingName(index)}=""`)}/>`.repeat(count / 1000),
  "elements with 1000 declarations": (count) =>
    `<a${many(1000, (index) => ` xmlns:p${index}="u"`)}/>`.repeat(count / 1000),
  "elements under 1000 declarations": (count) =>
    `<a${many(1000, (index) => ` xmlns:p${index}="u"`)}>${many(count / 10, (index) => `<p${index % 1000}:b xmlns:q="${index}"/>`)}</a>`,
  "nests 250 deep": (count) => ("<a>".repeat(250) + "</a>".repeat(250)).repeat(count / 250),
  "long names": (count) => many(count / 10, (index) => `<${"n".repeat(1000)}${index}/>`),
  "one long attribute": (count) => `<a b="${"&amp;".repeat(count * 5)}"/>`,
  "one long comment": (count) => `<!--${"- ".repeat(count * 15)}-->`,
};

const backend = await startBackend();
const routes = {
  plain: { backend: "sink" },
  copy: { backend: "sink", request: workload("rename.xsl") },
  lowered: { backend: "sink", limits: { bodySize: LOWERED.bodySize } },
  spooling: { backend: "sink", limits: { spool: LOWERED.spool } },
  held: { backend: "sink", scope: "envelope", request: workload("group.xsl"), limits: { retained: LOWERED.retained } },
};
const nodeFlags = [`--max-old-space-size=${HEAP_MEBIBYTES}`];
const { child, url } = await startGateway(
  { backends: { sink: { http: { url: backend.url } } }, routes },
  { nodeFlags },
);

async function call(route, { body, headers }) {
  const before = cpuSeconds(child);
  const options = { headers, signal: AbortSignal.timeout(120_000) };
  const { status, bytes } = await post(`${url}/${route}`, body, options).catch((error) => ({
    status: error.code,
    bytes: "",
  }));
  const [, reason = ""] = /<faultstring[^>]*>([^<]*)/.exec(bytes) ?? [];
  return { status, reason, seconds: cpuSeconds(child) - before };
}

const told = ({ status, reason, seconds }) => `${status}${reason && ` "${reason}"`} in ${seconds.toFixed(2)} s`;

async function checkLimit(name, route, under, over) {
  const [passed, refused] = [await call(route, under), await call(route, over)];
  const met = passed.status === 200 && refused.reason.includes(name) && refused.seconds <= QUICK;
  verdict(
    met,
    `${name}, ${route}`,
    `under ${told(passed)}; over ${told(refused)}`,
    `200; a fault that names it, in ${QUICK} s`,
  );
}

for (const [name, [routeNames, make, overhead]] of Object.entries(LIMITS)) {
  if (!wanted(name)) continue;
  const [under, over] = [make(limits[name] - overhead), make(limits[name] * (limits[name] < MiB ? 200 : 8))];
  for (const route of routeNames) await checkLimit(name, route, under, over);
}

if (wanted("inflation")) {
  const [open, close] = envelope("<a>|</a>").split("|");
  const filler = gzipSync(Buffer.alloc(16 * MiB, "x"));
  // Gzip members may follow one another, so this is a gigabyte.
  const bomb = { ...gzipped(""), body: Buffer.concat([gzipSync(open), ...Array(64).fill(filler), gzipSync(close)]) };
  for (const route of BOTH) await checkLimit("inflation", route, gzipped(open + "x".repeat(31 * MiB) + close), bomb);
}

if (wanted("HTTP headers")) {
  const padded = (length) => call("plain", { ...inBody(""), headers: { padding: "x".repeat(length) } });
  const [passed, refused] = [await padded(15_000), await padded(60_000)];
  verdict(
    passed.status === 200 && refused.status === 431,
    "HTTP headers",
    `under ${told(passed)}; over ${told(refused)}`,
    "200; 431",
  );
}

for (const [name, make] of Object.entries(GROWTH)) {
  for (const route of wanted(name) ? BOTH : []) {
    const [small, large] = [await call(route, inBody(make(50_000))), await call(route, inBody(make(400_000)))];
    // Below this the clock is too coarse to compare.
    const growth = large.seconds / Math.max(small.seconds, 0.05);
    const met = small.status === 200 && large.status === 200 && growth <= MOST_GROWTH;
    verdict(
      met,
      `${name}, ${route}`,
      `${told(small)}; 8 times as much, ${told(large)}`,
      `200, in ${MOST_GROWTH} times as long or less`,
    );
  }
}

const afterwards = await call("copy", inBody(""));
verdict(
  afterwards.status === 200,
  "afterwards",
  `${afterwards.status}, with a peak of ${megabytes(peakBytes(child))}`,
  "still serving",
);
await stop(child);
backend.close();
