import { createHash } from "node:crypto";
import { once } from "node:events";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { MAIN, start } from "./processes.mjs";

const USAGE = new URL("usage.mjs", import.meta.url).href;
const KEPT_BYTES = 4e6;

/** Pipes chunks through `sluice transform`. Only the start of a large output is kept. */
export async function transform(args, chunks, { seconds = 900 } = {}) {
  const command = [process.execPath, "--import", USAGE, MAIN, "transform", ...args];
  const child = start(command, {
    stdio: ["pipe", "pipe", "pipe", "pipe"],
    timeout: seconds * 1000,
    killSignal: "SIGKILL",
  });
  const hash = createHash("sha256");
  const kept = [];
  let length = 0;
  child.stdout.on("data", (chunk) => {
    if (length < KEPT_BYTES) kept.push(chunk);
    length += chunk.length;
    hash.update(chunk);
  });
  // A refusal closes the pipe early, and the status tells of it.
  const feeding = pipeline(Readable.from(chunks), child.stdin).catch(() => {});
  const [errors, usage, [status]] = await Promise.all([
    text(child.stderr),
    text(child.stdio[3]),
    once(child, "close"),
    feeding,
  ]);
  const problem = status === 0 ? undefined : errors.trim().split("\n")[0] || `it crashed, or took over ${seconds} s`;
  return { problem, output: Buffer.concat(kept), length, digest: hash.digest("hex"), ...JSON.parse(usage || "{}") };
}
