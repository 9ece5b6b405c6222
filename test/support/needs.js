import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";

/** The folder of public suites and samples. */
export const shared = resolve(import.meta.dirname, "../..", process.env.SLUICE_SHARED ?? "../shared");

/** For `describe.runIf`: says what is skipped when something is missing. CI sets SLUICE_NO_SKIPS, so that nothing may be. */
export function needs(what, present) {
  if (present) return true;
  if (process.env.SLUICE_NO_SKIPS === "1") throw new Error(`CI lacks ${what}`);
  process.stderr.write(`skipped: tests that need ${what}\n`);
  return false;
}

export const succeeds = (command, ...args) => spawnSync(command, args, { stdio: "ignore" }).status === 0;

export const needsShared = () => needs("the public suites and samples in ../shared", existsSync(`${shared}/samples`));

/** The Python command that can import zeep, if there is one. */
export function needsZeep() {
  const python = ["/usr/bin/python3", "python3"].find((command) => succeeds(command, "-c", "import zeep"));
  needs("Python's zeep", python !== undefined);
  return python;
}
