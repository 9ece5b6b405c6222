// Many mixed calls, with dropped clients, failing back ends and reloads. No reply may carry another call's bytes or be
// wrong and look whole, and memory, sockets and temporary files must return to where they began.
import { mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { program } from "commander";
import { seeded } from "../../test/fuzz/mutate.mjs";
import { startBackend, startGateway } from "../support/gateway.mjs";
import { scratch, scratchFile, stop } from "../support/processes.mjs";
import { megabytes, verdict } from "../support/verdicts.mjs";
import { backendHandler, hasStrangers, isRightReply, KINDS, send } from "./soak/calls.mjs";

const CLIENTS = 32;
const CALLS_BETWEEN_RELOADS = 2000;
const MOST_GROWTH = 10e6;

program
  .option("--calls <count>", "how many", Number, 200_000)
  .option("--seed <number>", "for the mix", Number, 1)
  .parse();
const { calls, seed } = program.opts();
const random = seeded(seed);
const mix = Object.entries(KINDS).flatMap(([kind, { weight }]) => Array(weight).fill(kind));

const complaints = new Map();
function complain(problem, call) {
  const key = `${problem} (${call.kind})`;
  complaints.set(key, { call, count: (complaints.get(key)?.count ?? 0) + 1 });
}

const renaming = (
  from,
  to,
  edition = "",
) => `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="Order"><Order edition="${edition}"><xsl:apply-templates/></Order></xsl:template>
  <xsl:template match="${from}"><${to} n="{@n}"><xsl:copy-of select="text()"/></${to}></xsl:template>
</xsl:stylesheet>`;

/** It does the same, but has to hold the message. */
const sorting = (from, to) =>
  renaming(from, to).replace(
    "<xsl:apply-templates/>",
    '<xsl:apply-templates><xsl:sort select="@n" data-type="number"/></xsl:apply-templates>',
  );

const tempDir = join(scratch, "temporary");
mkdirSync(tempDir);
const backend = await startBackend(backendHandler(complain));
// The back end fails on purpose, and must not be given up on.
const backendWith = (keys) => ({ http: { url: backend.url, breaker: { failures: 1000 }, keepAlive: "1s", ...keys } });
const request = scratchFile("request.xsl", renaming("In", "Sent"));
const response = scratchFile("response.xsl", renaming("Sent", "Out"));
const config = {
  tempDir,
  backends: { echo: backendWith({}), newer: backendWith({ soap: "1.2" }), counted: backendWith({ chunked: false }) },
  routes: {
    both: { backend: "echo", request, response },
    held: {
      backend: "echo",
      request: scratchFile("held-request.xsl", sorting("In", "Sent")),
      response: scratchFile("held-response.xsl", sorting("Sent", "Out")),
    },
    plain: { backend: "echo" },
    converted: { backend: "newer", request, response },
    spooled: { backend: "counted", request, response },
    saxon: { backend: "echo", engine: "saxon", request, response: scratchFile("fixed.xsl", renaming("Sent", "Out")) },
  },
};
const nodeFlags = ["--expose-gc", "--import", new URL("soak/heap.mjs", import.meta.url).href];
const { child, url, log } = await startGateway(config, { nodeFlags });

/** Every fourth edit is broken, and must leave the route as it was. */
function edit(edition) {
  renameSync(scratchFile("draft.xsl", edition % 4 === 3 ? "<broken" : renaming("Sent", "Out", edition)), response);
}

const editionsSeen = new Set();
let made = 0;
let succeeded = 0;

async function makeCall(agent) {
  const id = made++;
  if (id % CALLS_BETWEEN_RELOADS === 0) edit(id / CALLS_BETWEEN_RELOADS);
  const kind = mix[random(mix.length)];
  // One in two hundred passes the hold-back, so that it streams. More of those that are held do, and share spare nodes.
  const large = kind !== "on SaxonJS" && random(KINDS[kind].route === "held" ? 10 : 200) === 0;
  const count = large ? 8000 + random(12_000) : 1 + random(random(10) === 0 ? 300 : 20);
  const call = { kind, marker: `mark${id}x`, count, split: random(2 ** 30) };
  const { status, text, cut } = await send(url, agent, call);
  if (text !== undefined && hasStrangers(text, call)) complain("a reply held another call's bytes", call);
  if (KINDS[kind].fails) {
    if (cut === "ABORT_ERR") complain("no answer came", call);
    if (cut === undefined && (status < 400 || !/:Fault>.*:Envelope>$/s.test(text)))
      complain("a failure looked like a success", call);
  } else if (status !== 200)
    complain(`a good call failed with ${cut ?? /<faultstring[^>]*>([^<]*)/.exec(text)?.[1]}`, call);
  else if (!isRightReply(text, call)) complain("a reply was wrong and looked whole", call);
  else {
    succeeded++;
    editionsSeen.add(/edition="(\d*)"/.exec(text)?.[1]);
  }
}

/** Makes calls up to a total, and then measures the gateway at rest. */
async function runTo(total) {
  const agent = new http.Agent({ keepAlive: true });
  const client = async () => {
    while (made < total) await makeCall(agent);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  agent.destroy();
  // Past the time for which spare nodes are kept.
  await sleep(11_000);
  child.kill("SIGUSR2");
  await sleep(3000);
  const [, inUse, resident] = [...readFileSync(log, "latin1").matchAll(/^memory (\d+) (\d+)$/gm)].at(-1).map(Number);
  const temporary = readdirSync(tempDir).filter((name) => !name.startsWith("sluice-cache-"));
  return { inUse, resident, descriptors: readdirSync(`/proc/${child.pid}/fd`).length, files: temporary.length };
}

const before = await runTo(calls / 10);
const after = await runTo(calls);
await stop(child);
backend.close();

for (const [problem, { call }] of complaints) {
  const logged = new RegExp(`^.*"${call.marker}".*$`, "m").exec(readFileSync(log, "utf8"));
  console.log(`${problem}, such as ${JSON.stringify(call)}\n  ${logged?.[0]}`);
}
const listed = [...complaints].map(([problem, { count }]) => `${count} × ${problem}`).join("; ");
verdict(
  complaints.size === 0,
  `${made} calls, ${succeeded} of them successes`,
  listed || "nothing wrong",
  "nothing wrong",
);
const editions = [...editionsSeen].filter(Boolean).length;
verdict(
  editions >= calls / CALLS_BETWEEN_RELOADS / 4,
  "reloads",
  `${editions} editions of a stylesheet served`,
  "a quarter of the edits or more",
);
const memory = (state) => `${megabytes(state.inUse)} (${megabytes(state.resident)} resident)`;
verdict(
  after.inUse - before.inUse <= MOST_GROWTH,
  "memory in use",
  `${memory(before)} after a tenth, ${memory(after)} at the end`,
  `within ${megabytes(MOST_GROWTH)}`,
);
verdict(
  after.descriptors <= before.descriptors,
  "sockets and open files",
  `${before.descriptors}, then ${after.descriptors}`,
  "no more",
);
verdict(after.files === 0, "temporary files", after.files, "none");
