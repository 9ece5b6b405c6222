/** Compiled stylesheets on disk. They are code, and the temporary folder is shared, so only a private folder is trusted. */
import { randomUUID } from "node:crypto";
import { lstat, mkdir, readdir, readFile, rename, rm, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";

const UNUSED_MILLISECONDS = 7 * 24 * 3600 * 1000;

async function privateFolder(tempDir: string): Promise<string> {
  const user = process.getuid?.();
  const folder = join(tempDir, `sluice-cache-${user ?? "user"}`);
  await mkdir(folder, { mode: 0o700, recursive: true });
  const status = await lstat(folder);
  if (status.isDirectory() && (user === undefined || (status.uid === user && (status.mode & 0o077) === 0))) {
    return folder;
  }
  throw new Error(`${folder} is not private`);
}

async function load(file: string): Promise<string> {
  const text = await readFile(file, "utf8");
  // A power cut can leave a renamed file empty or short.
  JSON.parse(text);
  await utimes(file, new Date(), new Date());
  return text;
}

async function store(folder: string, file: string, text: string): Promise<void> {
  const draft = `${file}.${randomUUID()}`;
  await writeFile(draft, text, { mode: 0o600, flag: "wx" });
  await rename(draft, file);
  for (const name of await readdir(folder)) {
    const entry = join(folder, name);
    if (Date.now() - (await lstat(entry)).mtimeMs > UNUSED_MILLISECONDS) await rm(entry, { force: true });
  }
}

/** The cache only saves time: when it cannot be read or written, `make` does the work. */
export async function cached(tempDir: string, key: string, make: () => Promise<string>): Promise<string> {
  const folder = await privateFolder(tempDir).catch(() => undefined);
  if (folder === undefined) return make();
  const file = join(folder, `${key}.sef.json`);
  const found = await load(file).catch(() => undefined);
  if (found !== undefined) return found;
  const text = await make();
  await store(folder, file, text).catch(() => {});
  return text;
}
