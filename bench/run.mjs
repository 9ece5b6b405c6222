// Measures Sluice beside its peers. docs/performance.md gives the method, and a full run rewrites its figures.
import { program } from "commander";
import { HEADING, judged, line, writeDocs } from "./report.mjs";
import * as engine from "./rows/engine.mjs";
import * as gateway from "./rows/gateway.mjs";
import * as large from "./rows/large.mjs";
import { leaveMeasuredCore } from "./support/processes.mjs";

program
  .argument("[rows...]", 'only the rows that have every word of one of these, such as "engine map 91"')
  .option("--quick", "one short round with little warming up: rough, and unfair to the JVM")
  .option("--list", "name the rows")
  .option("--strict", "fail if a target is missed")
  .parse();
const { quick, list, strict } = program.opts();

const nameOf = ({ work, size }) => `${work}, ${size}`;
const matches = (row) => (words) =>
  words
    .toLowerCase()
    .split(/[\s,]+/)
    .every((word) => nameOf(row).toLowerCase().includes(word));
const wanted = (row) => program.args.length === 0 || program.args.some(matches(row));
const groups = [engine, gateway, large];
const chosen = groups.flatMap(({ rows }) => rows).filter(wanted);
if (chosen.length === 0) program.error("no row matches; see --list", { exitCode: 2 });

if (list) console.log(chosen.map(nameOf).join("\n"));
else {
  leaveMeasuredCore();
  console.log(HEADING);
  const results = [];
  for (const { rows, close } of groups) {
    for (const row of rows.filter(wanted)) {
      results.push(judged(row, await row.measure(quick)));
      console.log(line(results.at(-1)));
    }
    await close?.();
  }
  if (!quick && program.args.length === 0) writeDocs(results);
  console.log(`\ntook ${Math.round(process.uptime())} s`);
  if (strict && results.some(({ met }) => !met)) process.exitCode = 1;
}
