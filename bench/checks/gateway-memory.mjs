// The peak resident memory of `sluice serve` while very large messages and attachments pass through it, each way.
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { startBackend, startGateway, XML } from "../support/gateway.mjs";
import { largeMessage, orders, workload } from "../support/messages.mjs";
import { peakBytes, stop } from "../support/processes.mjs";
import { megabytes, verdict } from "../support/verdicts.mjs";
import { command, wanted } from "./support/names.mjs";

const MOST_MEMORY = 150e6;
const MESSAGE_BYTES = 1e9;
const ATTACHMENT_BYTES = 500e6;
const BYTES_BETWEEN_STALLS = 200e6;
const STALL = 2000;
/** What ends the attachment's headers. */
const ATTACHMENT_MARK = "<file>\r\n\r\n";

command.parse();

const sample = orders(200);
const noise = Array(ATTACHMENT_BYTES / 1e6).fill(randomBytes(1e6));
const noiseDigest = noise.reduce((hash, chunk) => hash.update(chunk), createHash("sha1")).digest("hex");

function* withAttachment(ahead) {
  const root = `--cut\r\nContent-Type: application/xop+xml; type="text/xml"\r\nContent-ID: <root>\r\n\r\n${sample}\r\n`;
  yield Buffer.from(`${ahead ? "" : root}--cut\r\nContent-ID: ${ATTACHMENT_MARK}`);
  yield* noise;
  yield Buffer.from(`\r\n${ahead ? root : ""}--cut--`);
}

/** Gives when a message began to arrive, its last bytes, and the digest of its attachment. */
async function read(stream, slow) {
  const hash = createHash("sha1");
  let startedAt;
  let size = 0;
  let head = Buffer.alloc(0);
  let tail = Buffer.alloc(0);
  /** Bytes since the mark, once that has been seen. */
  let attached;
  for await (let chunk of stream) {
    startedAt ??= performance.now();
    if (slow && (size % BYTES_BETWEEN_STALLS) + chunk.length >= BYTES_BETWEEN_STALLS) await sleep(STALL);
    size += chunk.length;
    tail = Buffer.concat([tail, chunk.subarray(-200)]).subarray(-200);
    if (attached === undefined && head.length < 1e6) {
      head = Buffer.concat([head, chunk]);
      const at = head.indexOf(ATTACHMENT_MARK);
      if (at >= 0) [attached, chunk] = [0, head.subarray(at + ATTACHMENT_MARK.length)];
    }
    if (attached !== undefined) {
      hash.update(chunk.subarray(0, Math.max(0, ATTACHMENT_BYTES - attached)));
      attached += chunk.length;
    }
  }
  return { startedAt, tail: String(tail), digest: hash.digest("hex") };
}

const blocks = [...largeMessage(MESSAGE_BYTES)].slice(1, -1);
const orderCount = blocks.length * String(blocks[0]).match(/<o:Order /g).length;

const gigabyte = (sheet, ending) => ({
  sheet,
  type: XML,
  make: () => largeMessage(MESSAGE_BYTES),
  isIntact: ({ tail }) => tail.includes(ending),
});
const mapped = gigabyte("map.xsl", `<Count>${orderCount}</Count>`);
const renamed = gigabyte("rename.xsl", "</soap:Envelope>");
const attachment = (ahead) => ({
  sheet: "rename.xsl",
  type: 'multipart/related; boundary=cut; start="<root>"; type="application/xop+xml"',
  make: () => withAttachment(ahead),
  isIntact: ({ digest, tail }) => digest === noiseDigest && tail.endsWith("--cut--"),
  spooled: ahead,
});

const CASES = [
  ...["request", "response"].flatMap((side) => [
    { name: `1 GB ${side}, map.xsl`, side, ...mapped },
    { name: `1 GB ${side}, rename.xsl`, side, ...renamed },
    { name: `1 GB ${side}, rename.xsl, slow reader`, side, ...renamed, slow: true },
    { name: `500 MB attachment on a ${side}`, side, ...attachment(false) },
  ]),
  { name: "500 MB attachment ahead of the root", side: "request", ...attachment(true) },
];

async function check({ name, side, sheet, type, make, isIntact, slow, spooled }) {
  const isRequest = side === "request";
  let received;
  let sentAt;
  const send = (stream) => pipeline(make(), stream).then(() => (sentAt = performance.now()));
  const backend = await startBackend(async (request, response) => {
    received = await read(request, slow);
    if (isRequest) response.writeHead(202).end();
    else await send(response.writeHead(200, { "content-type": type }));
  });
  const { child, url } = await startGateway({
    limits: { spool: "1GiB" },
    backends: { peer: { http: { url: backend.url } } },
    routes: { large: { backend: "peer", scope: "envelope", engine: "native", [side]: workload(sheet) } },
  });

  const request = http.request(`${url}/large`, { method: "POST", headers: { "content-type": isRequest ? type : XML } });
  const [[response]] = await Promise.all([once(request, "response"), isRequest ? send(request) : request.end(sample)]);
  const reply = await read(response, slow);
  const message = isRequest ? received : reply;
  const peak = peakBytes(child);
  await stop(child);
  backend.close();

  let problem;
  if (response.statusCode >= 300 || !isIntact(message)) problem = `a wrong result, with status ${response.statusCode}`;
  else if (!spooled && message.startedAt >= sentAt) problem = "it did not stream";
  verdict(!problem && peak <= MOST_MEMORY, name, problem ?? megabytes(peak), `${megabytes(MOST_MEMORY)} or less`);
}

for (const each of CASES) if (wanted(each.name)) await check(each);
