// What a plain `sluice serve` costs: its start, its memory at rest and under a gigabyte, and its metrics and log.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { program } from "commander";
import { Log } from "../../dist/admin/log.js";
import { ExchangeMetrics } from "../../dist/admin/metrics.js";
import { post, startBackend, startGateway } from "../support/gateway.mjs";
import { largeMessage, orders, workload } from "../support/messages.mjs";
import { cpuSeconds, peakBytes, residentBytes, scratchFile, stop } from "../support/processes.mjs";
import { megabytes, verdict } from "../support/verdicts.mjs";

const SHEETS = ["rename.xsl", "map.xsl"];

program.option("--size <megabytes>", "of the large message", Number, 1000).parse();
const size = program.opts().size * 1e6;

const backend = await startBackend();
const backends = { sink: { http: { url: backend.url } } };
// Copies, since a file that routes share is compiled once.
const copy = (name, index) => scratchFile(`${index}-${name}`, readFileSync(workload(name)));
const routes = Object.fromEntries(
  Array.from({ length: 20 }, (_, index) => [
    `route${index}`,
    { backend: "sink", request: copy(SHEETS[index % 2], index), response: copy("rename.xsl", `reply${index}`) },
  ]),
);

const launched = performance.now();
const { child, url, admin } = await startGateway({ backends, routes });
const { ok } = await fetch(`${admin}/readyz`);
const seconds = (performance.now() - launched) / 1000;
verdict(
  ok && seconds <= 2,
  "twenty routes, ready",
  `${seconds.toFixed(2)} s, ${cpuSeconds(child)} s of it CPU`,
  "2 s or less",
);

async function checkIdle(what) {
  const metrics = await (await fetch(`${admin}/metrics`)).text();
  await sleep(3000);
  const idle = residentBytes(child);
  verdict(idle <= 90e6 && !metrics.includes('engine="saxon"'), what, megabytes(idle), "90 MB or less, all native");
}
await checkIdle("idle");
for (const name of Object.keys(routes)) await post(`${url}/${name}`, orders(2));
await checkIdle("idle, after a call to each route");

for (const [index, name] of SHEETS.entries()) {
  const { status } = await post(`${url}/route${index}`, largeMessage(size));
  const peak = peakBytes(child);
  verdict(
    status === 200 && peak <= 150e6,
    `${megabytes(size)} through ${name}`,
    `${status}, peak ${megabytes(peak)}`,
    "150 MB or less",
  );
}
await stop(child);
backend.close();

const EXCHANGES = 500_000;
const observers = [new ExchangeMetrics(), new Log("info", (lines) => Buffer.from(lines))];
const record = {
  id: "0b9e5d0c-41f7-4c55-a3a1-6f0c2d7e9b14",
  service: "orders",
  route: "submit",
  backend: "erp",
  action: "",
  client: "127.0.0.1",
  status: 200,
  outcome: "success",
  requestTime: 0.1,
  backendTime: 0.2,
  responseTime: 0.1,
  requestBytes: 1300,
  backendRequestBytes: 1200,
  backendResponseBytes: 900,
  responseBytes: 950,
  peakRetained: 1300,
};
const before = process.cpuUsage();
for (let count = 0; count < EXCHANGES; count++) {
  record.duration = Math.random();
  for (const observer of observers) observer.end(record);
}
const each = process.cpuUsage(before).user / EXCHANGES;
verdict(each <= 10, "counting and logging an exchange", `${each.toFixed(1)} µs`, "10 µs or less");
