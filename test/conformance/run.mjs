// Runs the public conformance suites: npm run conformance -- FOLDER
import { fork } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { Option, program } from "commander";
import { KnownFailures, table, tally, targets } from "./report.mjs";
import { SUITES } from "./suites.mjs";

const PATIENCE_SECONDS = 120;

program
  .argument("<folder>", "the folder that holds suites/")
  .addOption(new Option("--suite <name...>").choices(Object.keys(SUITES)).default(["xmlconf", "xalan", "xslt30"]))
  .option("--set <name...>", "only these sets")
  .option("--case <name...>", "only these cases, shown in full; a name may end in *")
  .option("--show", "show the expected and the actual result of each failure")
  .option("--known", "list the known failures too")
  .option("--reasons", "say why cases were handed over or did not apply, and which gave another error code")
  .option("--whole", "skip the runs in 7-byte chunks and a byte at a time")
  .option("--prune", "take cases that now pass off the lists of known failures")
  .option("--jobs <count>", "how many cases to run at once", Number, Math.min(4, availableParallelism()))
  .parse();
const options = program.opts();
const suites = [join(resolve(program.args[0]), "suites"), resolve(program.args[0])].find(existsSync);
if (suites === undefined) program.error(`there is no folder ${program.args[0]}`, { exitCode: 2 });

const wantsSet = (set) => options.set?.includes(set) ?? true;
const isNamed = (name) => (pattern) =>
  [name, name.split("/").at(-1)].some((each) =>
    pattern.endsWith("*") ? each.startsWith(pattern.slice(0, -1)) : each === pattern,
  );
const wantsCase = ({ set, name }) => wantsSet(set) && (options.case?.some(isNamed(name)) ?? true);

async function runAll(suite, cases) {
  const results = [];
  let next = 0;
  async function work() {
    let worker;
    while (next < cases.length) {
      const index = next++;
      const testCase = cases[index];
      worker ??= fork(new URL("worker.mjs", import.meta.url));
      const timer = setTimeout(() => worker.kill("SIGKILL"), PATIENCE_SECONDS * 1000);
      const result = await new Promise((done) => {
        worker.removeAllListeners("exit").once("message", done);
        worker.once("exit", () => done({ status: "wrong", reason: "it hung, or ended the process", lost: true }));
        worker.send({ suite, testCase, options });
      });
      clearTimeout(timer);
      if (result.lost) worker = undefined;
      results[index] = { ...testCase, ...result };
    }
    worker?.disconnect();
  }
  await Promise.all(Array.from({ length: options.jobs }, work));
  return results;
}

function show({ name, status, reason, file, sourceFile, expected, actual }) {
  console.log(`${name}  ${status}${reason ? `: ${reason.replace(/\s+/g, " ").slice(0, 300)}` : ""}`);
  if (!options.show && !options.case) return;
  console.log(`  ${[file, sourceFile].filter(Boolean).join(" ")}`);
  for (const [label, text] of Object.entries({ expected, actual })) {
    if (text !== undefined) console.log(`--- ${label}\n${text.slice(0, 4000)}`);
  }
}

/** Whether the suite is in order. */
function report(suite, results) {
  const filtered = options.set !== undefined || options.case !== undefined;
  const known = new KnownFailures(suite);
  // Every agreed XSLT 1.0 case is meant for the native engine.
  const fails = ({ status }) => (suite === "xalan" ? status !== "passed" : status === "wrong");
  const failing = new Set(results.filter(fails).map(({ name }) => name));
  const unexpected = [...failing].filter((name) => !known.names.has(name));
  const ran = (name) => !filtered || results.some((result) => result.name === name);
  const mended = [...known.names].filter((name) => ran(name) && !failing.has(name));

  console.log(`\n## ${suite}\n`);
  if (!options.case) console.log(`${table(results)}\n`);
  for (const status of options.reasons ? ["not applicable", "handed over", "passed"] : []) {
    console.log(`${status}:\n${tally(results, status)}\n`);
  }
  for (const result of results) {
    if (options.case || (fails(result) && (options.known || !known.names.has(result.name)))) show(result);
  }
  const goals = filtered ? [] : targets(suite, results);
  for (const { text, met } of goals) console.log(`${met ? "met" : "MISSED"}  ${text}`);
  console.log(`${failing.size} failing, ${unexpected.length} of them not on the list of known failures`);
  if (mended.length > 0 && options.prune) known.remove(mended);
  else if (mended.length > 0)
    console.log(`no longer failing, so take them off the list (--prune): ${mended.join(" ")}`);
  return unexpected.length === 0 && (mended.length === 0 || options.prune) && goals.every(({ met }) => met);
}

let total = 0;
for (const suite of options.suite) {
  const cases = SUITES[suite].list(suites, suite, wantsSet).filter(wantsCase);
  total += cases.length;
  if (cases.length > 0 && !report(suite, await runAll(suite, cases))) process.exitCode = 1;
}
if (total === 0) program.error("no case matches", { exitCode: 2 });
