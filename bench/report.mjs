// The figures as a Markdown table and as a chart, and the page that holds them.
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { inProject } from "./support/processes.mjs";

const figure = (value) =>
  value >= 100 ? Math.round(value).toLocaleString("en") : value.toPrecision(value >= 10 ? 3 : 2);

/** Adds the ratio of Sluice's figure to the highest of the others, and whether that meets the row's target. */
export function judged(row, { Sluice, ...others }) {
  const ratio = Sluice / Math.max(...Object.values(others));
  return { ...row, Sluice, others, ratio, met: ratio >= (row.atLeast ?? 0) && ratio <= (row.atMost ?? Infinity) };
}

export const HEADING = "| work | size | Sluice | beside | ratio | target |\n| --- | --: | --: | --- | --: | --- |";

export function line({ work, size, unit, Sluice, others, ratio, met, atLeast, atMost }) {
  const beside = Object.entries(others).map(([name, value]) => `${name} ${figure(value)}`);
  const target = atLeast ? `${atLeast} or more` : atMost ? `${atMost} or less` : "";
  const cells = [
    work,
    size,
    `${figure(Sluice)} ${unit}`,
    beside.join(", "),
    ratio.toFixed(2),
    target && `${target}: ${met ? "met" : "missed"}`,
  ];
  return `| ${cells.join(" | ")} |`;
}

/** For each row with a target of speed, a bar for each contender, to that row's own scale. */
export function chart(results) {
  const [WIDTH, LEFT, LONGEST, STEP] = [760, 200, 380, 15];
  const shapes = [];
  let y = 44;
  for (const { work, size, unit, Sluice, others } of results.filter(({ atLeast }) => atLeast)) {
    const bars = Object.entries({ Sluice, ...others }).sort(([, one], [, other]) => other - one);
    shapes.push(
      `<text x="16" y="${y + 10}" class="strong">${work}</text><text x="16" y="${y + 10 + STEP}">${size}, ${unit}</text>`,
    );
    for (const [name, value] of bars) {
      const length = Math.max(1, Math.round((LONGEST * value) / bars[0][1]));
      const style = name === "Sluice" ? ' class="strong"' : "";
      shapes.push(`<rect x="${LEFT}" y="${y}" width="${length}" height="12" rx="2"${style}/>`);
      shapes.push(`<text x="${LEFT + length + 6}" y="${y + 10}"${style}>${name} ${figure(value)}</text>`);
      y += STEP;
    }
    y += 14;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" viewBox="0 0 ${WIDTH} ${y}" role="img">
<title>Throughput of Sluice and its peers on one core</title>
<style>
svg { font: 12px system-ui, sans-serif; --page: #fff; --ink: #1f2328; --soft: #59636e; --peer: #b6bec7; --ours: #0969da }
@media (prefers-color-scheme: dark) { svg { --page: #0d1117; --ink: #f0f6fc; --soft: #9198a1; --peer: #4b535d; --ours: #4493f8 } }
text { fill: var(--soft) } text.strong { fill: var(--ink); font-weight: 600 }
rect { fill: var(--peer) } rect.strong { fill: var(--ours) } rect.page { fill: var(--page) }
</style>
<rect class="page" width="100%" height="100%"/>
<text x="16" y="24" class="strong">Throughput on one core. Longer is faster, and each group has its own scale.</text>
${shapes.join("\n")}
</svg>
`;
}

function machine() {
  const version = (command, pattern) => pattern.exec(execSync(`${command} 2>&1`, { encoding: "utf8" }))?.[1];
  const software = [
    `Node ${process.versions.node}`,
    `libxslt ${version("xslt-config --version", /(\S+)/)}`,
    `Saxon-HE ${version("java -cp /usr/share/java/Saxon-HE.jar net.sf.saxon.Version", /HE ([\d.]+)/)}`,
    `JDK ${version("java -version", /"(.*?)"/)}`,
    `nginx ${version("nginx -v", /\/(\S+)/)}`,
  ];
  const hardware = `${cpus().length} cores of ${cpus()[0].model.trim()}, with ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `Measured by \`npm run bench\` on ${hardware}: ${software.join(", ")}.`;
}

export function writeDocs(results) {
  const page = inProject("docs/performance.md");
  const parts = [
    "![Throughput of Sluice and its peers](performance.svg)",
    [HEADING, ...results.map(line)].join("\n"),
    machine(),
  ];
  const between = /(?<=<!-- figures -->\n).*(?=<!-- \/figures -->)/s;
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(between, () => `${parts.join("\n\n")}\n`),
  );
  writeFileSync(inProject("docs/performance.svg"), chart(results));
}
