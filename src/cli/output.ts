/** Writes a file so that it is either complete or as it was. */
import { randomUUID } from "node:crypto";
import { createWriteStream, rmSync } from "node:fs";
import { chmod, realpath, rename, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export async function writeWhole(path: string, chunks: AsyncIterable<Buffer>): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  // A device or a pipe cannot be replaced.
  if (existing !== undefined && !existing.isFile()) return pipeline(chunks, createWriteStream(path));

  const file = existing === undefined ? path : await realpath(path);
  if (!(await stat(dirname(file)).catch(() => undefined))?.isDirectory()) {
    throw new Error(`there is no folder ${dirname(file)} to write ${basename(file)} in`);
  }
  const draft = join(dirname(file), `.sluice-${randomUUID()}`);
  const discard = () => rmSync(draft, { force: true });
  const interrupted = (signal: NodeJS.Signals) => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupted);
  const stream = createWriteStream(draft, { flags: "wx", mode: existing?.mode, flush: true });
  const closed = new Promise<void>((resolve) => stream.once("close", resolve));
  try {
    await pipeline(chunks, stream);
    if (existing !== undefined) await chmod(draft, existing.mode);
    await rename(draft, file);
  } finally {
    // A failure can come before the draft has even been opened.
    await closed;
    discard();
    for (const signal of SIGNALS) process.off(signal, interrupted);
  }
}
