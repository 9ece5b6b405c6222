import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { loadConfig } from "../config/load.js";
import { formatProblems } from "../config/problems.js";
import { FileWatcher } from "../config/watch.js";
import { findExamples, strayFolders } from "../examples/example.js";
import { type Result, runExample } from "../examples/run.js";
import { describeFailure, describeResult, junitReport, loadFailureReport, paint } from "./test-report.js";

interface Options {
  readonly config: string;
  /** Runs only the examples whose `service/route/name` contains it. */
  readonly filter?: string;
  readonly update?: boolean;
  readonly watch?: boolean;
  readonly junit?: string;
}

const POLL_INTERVAL = 250;

function writeReport(file: string | undefined, report: string): void {
  if (file === undefined) return;
  mkdirSync(dirname(resolve(file)), { recursive: true });
  writeFileSync(file, report);
}

/** A folder and all in it, and the folders above it, whose times change when an example is added. */
function pathsAround(folder: string): string[] {
  const inside = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  return [folder, dirname(folder), ...inside.map((path) => join(folder, path))];
}

/** Gives the exit status, and the paths whose change could alter it. */
async function runOnce({ config: file, filter = "", update, junit }: Options): Promise<[number, string[]]> {
  const { config, problems, files } = await loadConfig(file, { offline: true });
  if (problems.length > 0) console.error(formatProblems(problems));
  if (config === undefined) {
    writeReport(junit, loadFailureReport(formatProblems(problems)));
    return [1, files];
  }
  const all = findExamples(config);
  const results: Result[] = [];
  for (const example of all.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()))) {
    results.push(await runExample(config, example, update));
    console.log(describeResult(results.at(-1)!));
  }
  await config.close();
  const warnings = new Set([
    ...results.flatMap((result) => result.warnings).map((warning) => describeFailure({ ...warning, at: warning })),
    ...strayFolders(config).map((folder) => `${relative(".", folder)} belongs to no route, so it was not run`),
  ]);
  for (const warning of warnings) console.log(`${paint("yellow", "warning")} ${warning}`);
  writeReport(junit, junitReport(results));

  const folders = config.services.flatMap(({ routes }) => routes.map(({ examples }) => examples));
  const failed = results.filter(({ failures }) => failures.length > 0).length;
  if (results.length > 0) console.log(`\n${results.length - failed} passed, ${failed} failed`);
  else if (all.length > 0) console.error(`No example has "${filter}" in its name.`);
  else {
    const first = relative(".", join(folders[0], "first", "request.xml"));
    console.error(`There are no examples. Write a request in ${first}, or keep one from the workbench.`);
  }
  return [failed > 0 || results.length === 0 ? 1 : 0, [...files, ...folders.flatMap(pathsAround)]];
}

export async function run(options: Options): Promise<number> {
  if (!options.watch) return (await runOnce(options))[0];
  const watcher = new FileWatcher();
  const round = async () => {
    const started = Date.now();
    const [, paths] = await runOnce(options);
    await watcher.watch(paths, started);
    console.log("Watching for changes. Ctrl-C ends it.\n");
  };
  await round();
  // The watcher's own timer does not keep the process alive.
  const alive = setInterval(() => {}, 2 ** 30);
  await watcher.poll(POLL_INTERVAL, () => round().catch((error) => console.error(error.message)));
  clearInterval(alive);
  return 0;
}
