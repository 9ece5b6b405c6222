/** Compiles with the `xslt3` command, the one public way to get SaxonJS's export file. */
import { type ExecFileException, execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { type Location, XsltError } from "../errors.js";
import type { SourceElement } from "../parse/source.js";
import { cached } from "./cache.js";
import { descendantsOrSelf } from "./declarations.js";
import { workerEnvironment } from "./pool.js";
import type { Program } from "./protocol.js";
import { stage } from "./stage.js";

const require = createRequire(import.meta.url);
const OFFLINE = new URL("../../../dist/xslt/saxon/offline.js", import.meta.url);
const MOST_SECONDS = 300;

/** Compilations take turns in these, so that a config with many such stylesheets does not start them all at once. */
const lanes: Promise<unknown>[] = Array.from({ length: Math.min(4, availableParallelism()) }, () => Promise.resolve());

function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = lanes.shift()!.then(work);
  lanes.push(result.catch(() => {}));
  return result;
}

function errorFrom({ killed, stderr = "", message }: ExecFileException, places: readonly Location[]): XsltError {
  if (killed) return new XsltError("SLUC0020", `SaxonJS took over ${MOST_SECONDS} s to compile it`, { at: places[0] });
  const report = stderr.replace(/Failed to compile stylesheet\s*$/, "").trim();
  const [, code = "SLUC0020", text = report || message] = /^Error (?:Q\{[^}]*\})?(\w+)(.*)/ms.exec(report) ?? [];
  const [place = "", line, afterName] =
    /\s*(?:on|at) line (\d+) (?:in|of) \S+?:?(?=\s|$)|\s*(?:at|in) \S+#(\d+):?/.exec(text) ?? [];
  const words = text
    .replace(place, "")
    .replace(/\s+/g, " ")
    .replace(/^[: ]+/, "");
  return new XsltError(code, words.slice(0, 1000), { at: places[Number(line ?? afterName)] ?? places[0] });
}

async function compileModules(roots: readonly SourceElement[], tempDir: string): Promise<string> {
  const folder = await mkdtemp(join(resolve(tempDir), "sluice-compile-"));
  try {
    const copyOf = (index: number) => pathToFileURL(join(folder, `${index}.xsl`));
    const { modules, places } = stage(roots, (index) => copyOf(index).href);
    for (const [index, text] of modules.entries()) await writeFile(copyOf(index), text);
    const command = ["--import", OFFLINE.href, require.resolve("xslt3"), "-xsl:0.xsl", "-export:out.json", "-nogo"];
    const options = { cwd: folder, env: workerEnvironment(), timeout: MOST_SECONDS * 1000, maxBuffer: 2 ** 26 };
    await promisify(execFile)(process.execPath, command, options).catch((error) => {
      throw errorFrom(error, places);
    });
    return await readFile(join(folder, "out.json"), "utf8");
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Static expressions can read files that the cache's key knows nothing of. */
const dependsOnMore = ({ attributes }: SourceElement): boolean =>
  attributes.some(
    ({ local, value }) =>
      local.startsWith("_") || local === "static" || (local === "use-when" && /doc|text/.test(value)),
  );

export async function exportStylesheet(
  roots: readonly SourceElement[],
  tempDir: string,
): Promise<Pick<Program, "exported" | "places">> {
  const { modules, places } = stage(roots, String);
  const versions = ["xslt3", "saxon-js"].map((name) => require(`${name}/package.json`).version);
  const key = createHash("sha256")
    .update(JSON.stringify([versions, modules]))
    .digest("hex");
  const make = () => inTurn(() => compileModules(roots, tempDir));
  return {
    exported: await (roots.flatMap(descendantsOrSelf).some(dependsOnMore) ? make() : cached(tempDir, key, make)),
    places,
  };
}
