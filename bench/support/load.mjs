import { text } from "node:stream/consumers";
import { inProject, start } from "./processes.mjs";

/** Posts a file again and again with wrk. Gives calls a second, and the 99th percentile in milliseconds. */
export async function load(url, bodyFile, { connections, seconds }) {
  const flags = [
    "-t1",
    `-c${connections}`,
    `-d${seconds}s`,
    "--timeout",
    "30s",
    "-s",
    inProject("bench/support/load.lua"),
  ];
  const printed = await text(start(["wrk", ...flags, url, "--", bodyFile]).stdout);
  const figures = JSON.parse(printed.trim().split("\n").at(-1));
  if (figures.errors > 0) throw new Error(`calls to ${url} failed:\n${printed}`);
  return figures;
}
