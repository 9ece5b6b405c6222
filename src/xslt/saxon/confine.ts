/** A second line of defence, behind the refusal at load of anything that could read elsewhere. For workers only. */
import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { resolveLocalFile } from "../files.js";

const { readFileSync } = fs;

/** Runs synchronous work that can read files only in these folders. */
export function confined<T>(allowedFolders: readonly string[] | undefined, work: () => T): T {
  fs.readFileSync = ((path: string | URL, options: never) => {
    const uri = path instanceof URL ? path.href : pathToFileURL(path).href;
    return readFileSync(resolveLocalFile(uri, allowedFolders), options);
  }) as typeof readFileSync;
  try {
    return work();
  } finally {
    fs.readFileSync = readFileSync;
  }
}
