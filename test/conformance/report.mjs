// Tables, targets and the lists of known failures.
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const STATUSES = ["passed", "handed over", "not applicable", "wrong"];

const count = (results, ...statuses) => results.filter(({ status }) => statuses.includes(status)).length;

/** In Markdown, with its columns lined up. */
export function table(results) {
  const sets = [...new Set(results.map(({ set }) => set))];
  const row = (name, rows) => [name, ...STATUSES.map((status) => String(count(rows, status)))];
  const rows = [
    ["set", ...STATUSES],
    ...sets.map((name) =>
      row(
        name,
        results.filter(({ set }) => set === name),
      ),
    ),
    row("all", results),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  rows.splice(
    1,
    0,
    widths.map((width, column) => "-".repeat(width - 1) + (column === 0 ? "-" : ":")),
  );
  const pad = (cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]));
  return rows.map((cells) => `| ${cells.map(pad).join(" | ")} |`).join("\n");
}

/** The reasons given for one status, commonest first. */
export function tally(results, wanted) {
  const names = new Map();
  for (const { status, reason, name } of results) {
    if (status === wanted && reason) names.set(reason, [...(names.get(reason) ?? []), name]);
  }
  return [...names]
    .sort(([, one], [, other]) => other.length - one.length)
    .map(([reason, cases]) => `${String(cases.length).padStart(5)}  ${reason}  (${cases.slice(0, 3).join(", ")})`)
    .join("\n");
}

function share(what, part, all, target, meets) {
  const percent = (100 * part) / all;
  return { text: `${what}: ${part} of ${all}, ${percent.toFixed(2)}% (target: ${target})`, met: meets(percent) };
}

export function targets(suite, results) {
  if (suite === "xalan") {
    return [
      share("passed natively", count(results, "passed"), results.length, "99% or more", (percent) => percent >= 99),
    ];
  }
  if (suite !== "xslt30") return [];
  const counted = results.filter(({ counted, status }) => counted && status !== "not applicable");
  const what = "passed natively, of the cases for XSLT 2.0 that expect a result";
  const accepted = count(results, "passed", "wrong");
  return [
    share(what, count(counted, "passed"), counted.length, "85% or more", (percent) => percent >= 85),
    share("wrong, of the cases accepted", count(results, "wrong"), accepted, "under 0.5%", (percent) => percent < 0.5),
  ];
}

/** Lines of `CASE  reason`. Nothing adds to one but a person, and a case that no longer fails must be taken off. */
export class KnownFailures {
  constructor(suite) {
    this.file = new URL(`known-failures/${suite}.txt`, import.meta.url);
    this.lines = existsSync(this.file) ? readFileSync(this.file, "utf8").trimEnd().split("\n") : [];
    this.names = new Set();
    for (const line of this.lines.filter((each) => each !== "" && !each.startsWith("#"))) {
      const [name, reason] = line.split(/\s+/);
      if (!reason) throw new Error(`known-failures/${suite}.txt gives no reason for ${name}`);
      this.names.add(name);
    }
  }

  remove(names) {
    writeFileSync(this.file, `${this.lines.filter((line) => !names.includes(line.split(/\s/)[0])).join("\n")}\n`);
  }
}
