#!/usr/bin/env node
// The peak resident memory of `sluice serve` while very large messages pass through it. Linux only.
// Usage: gateway-memory.mjs [WORD]   Runs the cases whose names hold WORD.
import { execFileSync, spawn } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, request as post } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";

const TARGET = 150e6;
const project = resolve(import.meta.dirname, "../..");
const sample = execFileSync(process.execPath, [`${project}/bench/workload/orders.mjs`, "200"]);
const [first, last] = [sample.indexOf("\n<o:Order "), sample.lastIndexOf("\n</o:SubmitOrders>")];
const blocks = Math.ceil(1e9 / (last - first));

function* orders() {
  yield sample.subarray(0, first);
  for (let count = 0; count < blocks; count++) yield sample.subarray(first, last);
  yield sample.subarray(last);
}

const noise = randomBytes(1e6);

function* withAttachment(ahead) {
  const root = `--cut\r\nContent-Type: application/xop+xml; type="text/xml"\r\nContent-ID: <root>\r\n\r\n${sample}\r\n`;
  if (!ahead) yield Buffer.from(root);
  yield Buffer.from("--cut\r\nContent-ID: <file>\r\n\r\n");
  for (let count = 0; count < 500; count++) yield noise;
  yield Buffer.from(`\r\n${ahead ? root : ""}--cut--`);
}

/** Reads a message, standing still for two seconds after each 200 MB if it is to be slow. */
async function read(stream, slow) {
  const hash = createHash("sha1");
  let [size, start, end, startedAt, attached] = [0, Buffer.alloc(0), Buffer.alloc(0), 0, -1];
  for await (let chunk of stream) {
    startedAt ||= performance.now();
    if (slow && Math.floor((size + chunk.length) / 2e8) > Math.floor(size / 2e8)) await sleep(2000);
    size += chunk.length;
    end = Buffer.concat([end, chunk.subarray(-200)]).subarray(-200);
    if (attached < 0 && start.length < 1e6) {
      start = Buffer.concat([start, chunk]);
      const at = start.indexOf("<file>\r\n\r\n");
      if (at >= 0) [attached, chunk] = [0, start.subarray(at + 10)];
    }
    if (attached >= 0) {
      hash.update(chunk.subarray(0, Math.max(0, 5e8 - attached)));
      attached += chunk.length;
    }
  }
  return { size, end: `${end}`, startedAt, checksum: hash.digest("hex") };
}

const expected = createHash("sha1");
for (let count = 0; count < 500; count++) expected.update(noise);
const checksum = expected.digest("hex");

const attachment = (ahead) => ({
  type: 'multipart/related; boundary=cut; start="<root>"; type="application/xop+xml"',
  make: () => withAttachment(ahead),
  intact: (got) => got.checksum === checksum && got.end.endsWith("--cut--"),
});
const gigabyte = (ending) => ({ type: "text/xml", make: orders, intact: ({ end }) => end.includes(ending) });
const MESSAGES = { map: gigabyte(`<Count>${blocks * 200}</Count>`), rename: gigabyte("</soap:Envelope>") };

const CASES = ["request", "response"].flatMap((side) => [
  ...["map", "rename"].map((sheet) => ({ name: `1 GB ${side}, ${sheet}.xsl`, side, sheet, ...MESSAGES[sheet] })),
  { name: `1 GB ${side}, rename.xsl, slow reader`, side, sheet: "rename", slow: true, ...MESSAGES.rename },
  { name: `500 MB attachment on a ${side}`, side, sheet: "rename", ...attachment(false) },
]);
CASES.push({
  name: "500 MB attachment ahead of the root",
  side: "request",
  sheet: "rename",
  spooled: true,
  ...attachment(true),
});

async function run({ side, sheet, type, make, slow, spooled, intact }) {
  let got;
  let sentAt;
  const send = (stream) => pipeline(make(), stream).then(() => (sentAt = performance.now()));
  const backend = createServer({ requestTimeout: 0 }, async (request, response) => {
    got = await read(request, slow);
    if (side === "request") response.writeHead(202).end();
    else await send(response.writeHead(200, { "content-type": type }));
  });
  await once(backend.listen(0, "127.0.0.1"), "listening");
  const folder = mkdtempSync(join(tmpdir(), "sluice-check-"));
  const route = { backend: "b", scope: "envelope", engine: "native", [side]: `${project}/bench/workload/${sheet}.xsl` };
  const config = {
    listen: "127.0.0.1:0",
    admin: "127.0.0.1:0",
    limits: { spool: "1GiB" },
    backends: { b: { http: { url: `http://127.0.0.1:${backend.address().port}/` } } },
    services: { s: { path: "/s", routes: { "*": route } } },
  };
  writeFileSync(`${folder}/gateway.yaml`, JSON.stringify(config));
  const command = [`${project}/dist/cli/main.js`, "serve", "--config", `${folder}/gateway.yaml`];
  const gateway = spawn(process.execPath, command, { stdio: ["ignore", "pipe", "inherit"] });
  try {
    const listen = await new Promise((done, fail) => {
      gateway.on("exit", () => fail(new Error("the gateway exited")));
      createInterface(gateway.stdout).on("line", (line) => JSON.parse(line).listen && done(JSON.parse(line).listen));
    });
    const request = post(`${listen}/s`, {
      method: "POST",
      headers: { "content-type": side === "request" ? type : "text/xml" },
    });
    const [[response]] = await Promise.all([
      once(request, "response"),
      side === "request" ? send(request) : request.end(sample),
    ]);
    const reply = await read(response, slow);
    if (side === "response") got = reply;
    const peak = 1024 * /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${gateway.pid}/status`, "utf8"))[1];
    return { peak, intact: response.statusCode < 300 && intact(got), streamed: spooled || got.startedAt < sentAt };
  } finally {
    gateway.kill("SIGKILL");
    backend.close().closeAllConnections();
    rmSync(folder, { recursive: true });
  }
}

for (const each of CASES.filter(({ name }) => name.includes(process.argv[2] ?? ""))) {
  const { peak, intact, streamed } = await run(each);
  const misses = [peak > TARGET && "too much memory", !intact && "wrong result", !streamed && "did not stream"].filter(
    Boolean,
  );
  console.log(`${each.name}: ${Math.round(peak / 1e6)} MB (target ${TARGET / 1e6} MB) ${misses.join(", ") || "ok"}`);
  if (misses.length > 0) process.exitCode = 1;
}
