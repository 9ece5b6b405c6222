// Each workload stylesheet does what its first comment says, through `sluice transform`.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { largeMessage, meaningOf, orders, workload, xsltproc } from "../support/messages.mjs";
import { MAIN, scratchFile } from "../support/processes.mjs";
import { transform } from "../support/transform.mjs";
import { megabytes, verdict } from "../support/verdicts.mjs";
import { command, wanted } from "./support/names.mjs";

const MOST_MEMORY = 150e6;

command.option("--size <megabytes>", "of each message; the long text node is half of it", Number, 1000).parse();
const size = command.opts().size * 1e6;

const explain = (args) => JSON.parse(execFileSync(process.execPath, [MAIN, "explain", "--json", ...args]));

async function checkResult(name, args) {
  const [file] = args;
  const text = readFileSync(file, "utf8");
  const sample = orders(180);
  const byLibxslt = /<xsl:stylesheet[^>]*version="1.0"/.test(text);
  const expected = byLibxslt ? xsltproc(file, sample) : (await transform([file, "--engine", "saxon"], [sample])).output;
  const { output, problem } = await transform([...args, "--engine", "native"], [sample]);
  const options = { trim: /indent="yes"/.test(text) };
  const same = !problem && meaningOf(output, options) === meaningOf(expected, options);
  verdict(
    same,
    name,
    problem ?? (same ? "the same result" : "another result"),
    `as ${byLibxslt ? "xsltproc" : "SaxonJS"}`,
  );
}

/** Gives the CPU time that it took. */
async function checkStreams(name, args) {
  await checkResult(name, args);
  const { streaming } = explain(args);
  const { problem, peak, seconds } = await transform([...args, "--engine", "native"], largeMessage(size));
  const figure =
    problem ?? `${megabytes(size)} in ${megabytes(peak)} and ${seconds.toFixed(1)} s, explained as "${streaming}"`;
  verdict(!problem && peak <= MOST_MEMORY && streaming !== "no", name, figure, `${megabytes(MOST_MEMORY)} or less`);
  return seconds;
}

async function checkHolds(name, file, expected) {
  const { streaming } = explain([file]);
  const { problem = "it ran to the end" } = await transform([file, "--limit", "retained=2MB"], largeMessage(200e6));
  const met = streaming === expected && /\.xsl:\d+: limits\.retained/.test(problem);
  verdict(met, name, `explained as "${streaming}"; ${problem}`, `"${expected}", and stopped at the limit with a line`);
}

for (const name of readdirSync(workload("shapes")).filter((each) => each.endsWith(".xsl") && wanted(each))) {
  const file = workload(`shapes/${name}`);
  const [, claim] = /<!--\s*(Streams only with records|Streams|Cannot stream)/.exec(readFileSync(file, "utf8"));
  if (claim === "Streams") await checkStreams(name, [file]);
  else if (claim === "Cannot stream") await checkResult(name, [file]).then(() => checkHolds(name, file, "no"));
  else {
    await checkHolds(name, file, "conditional");
    await checkStreams(`${name} with records`, [file, "--records", "Order"]);
  }
}

for (const [name, flags] of Object.entries({ "rename.xsl": [], "map.xsl": ["--records", "Order"] })) {
  if (!wanted(`${name} as 2.0`)) continue;
  const text = readFileSync(workload(name), "utf8").replace('stylesheet version="1.0"', 'stylesheet version="2.0"');
  const before = await checkStreams(name, [workload(name)]);
  const share = before / (await checkStreams(`${name} as 2.0`, [scratchFile(name, text), ...flags]));
  verdict(share >= 0.8, `${name} as 2.0`, `${Math.round(share * 100)}% of its 1.0 speed`, "80% or more");
}

if (wanted("one long text node")) {
  const identity = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:output omit-xml-declaration="yes"/>
    <xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>
  </xsl:stylesheet>`;
  const piece = Buffer.from(`${"QUJD".repeat(250)} é &amp; 東\n`.repeat(64));
  const chunks = ["<a><b>", ...Array(Math.ceil(size / 2 / piece.length)).fill(piece), "</b></a>"];
  const expected = chunks.reduce((hash, chunk) => hash.update(chunk), createHash("sha256")).digest("hex");
  const { problem, peak, digest } = await transform(
    [scratchFile("identity.xsl", identity), "--engine", "native"],
    chunks,
  );
  const figure =
    problem ?? `${megabytes(size / 2)} in ${megabytes(peak)}, ${digest === expected ? "unchanged" : "CHANGED"}`;
  verdict(
    digest === expected && peak <= MOST_MEMORY,
    "one long text node",
    figure,
    `${megabytes(MOST_MEMORY)} or less`,
  );
}
