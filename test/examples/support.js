import { execFile } from "node:child_process";
import { MAIN } from "../support/serve.js";

/** Runs a command in a folder, and gives its status and all that it printed. */
export const sluice = (cwd, ...args) =>
  new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...args], { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, output: stdout + stderr }),
    );
  });
