/** The settings that a serving process starts with: the config's, under those of the command line. */
import {
  ADDRESS_FORM,
  LOG_LEVELS,
  loadOperations,
  type Operations,
  parseAddress,
  workerCount,
} from "../../config/operations.js";
import { formatProblems } from "../../config/problems.js";
import { readSettings } from "../../config/read.js";
import { isLoopback } from "./ports.js";
import { StartError } from "./start-error.js";

export interface ServeOptions {
  readonly config: string;
  readonly listen?: string;
  readonly admin?: string;
  readonly logLevel?: string;
  readonly workers?: string;
  /** Serves the workbench on the admin port, which must then be on loopback. */
  readonly workbench?: "required" | "if local";
}

export function readOperations(file: string, options: ServeOptions): Operations & { workbench: boolean } {
  const { settings, problems, place } = readSettings(file);
  if (settings === undefined) throw new StartError(formatProblems(problems));
  const address = (key: "listen" | "admin") => {
    const value = options[key] ?? settings[key];
    return parseAddress(value) ? value : refuse(key, ADDRESS_FORM);
  };
  const level =
    LOG_LEVELS.find((each) => each === (options.logLevel ?? settings.log.level)) ??
    refuse("log-level", `expected one of ${LOG_LEVELS.join(", ")}`);
  const { data, error } = workerCount.safeParse(options.workers ?? settings.workers);
  const workers = data ?? refuse("workers", error!.issues[0].message);
  const log = { ...settings.log, level };
  const operations = loadOperations(
    { ...settings, listen: address("listen"), admin: address("admin"), workers, log },
    place,
  );
  const isLocal = isLoopback(operations.admin.host);
  if (options.workbench === "required" && !isLocal) {
    const reason = `the workbench edits and runs stylesheets, so it will not listen on ${operations.admin.host}`;
    throw new StartError(`${reason}\n  Add --admin 127.0.0.1:${operations.admin.port}.`);
  }
  // The workbench shows the exchanges of its own process.
  if (options.workbench && isLocal) return { ...operations, workers: 1, workbench: true };
  return { ...operations, workbench: false };
}

function refuse(flag: string, expected: string): never {
  throw new StartError(`--${flag}: ${expected}`, 2);
}
