/** Compiles with the `xslt3` command, the one public way to get SaxonJS's export file. */
import { type ExecFileException, execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { XsltError } from "../errors.js";
import type { SourceElement } from "../parse/source.js";
import { cached } from "./cache.js";
import { descendantsOrSelf } from "./declarations.js";
import { locate } from "./locate.js";
import { workerEnvironment } from "./pool.js";
import { stageModule } from "./stage.js";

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

function errorFrom({ killed, stderr = "", message }: ExecFileException, modules: string[]): XsltError {
  const start = { file: modules[0], line: 1 };
  if (killed) return new XsltError("SLUC0020", `SaxonJS took over ${MOST_SECONDS} s to compile it`, { at: start });
  const report = stderr.replace(/Failed to compile stylesheet\s*$/, "").trim();
  const [, code = "SLUC0020", text = report || message] = /^Error (?:Q\{[^}]*\})?(\w+)(.*)/ms.exec(report) ?? [];
  const place = /\s*(?:on|at) line (\d+) (?:in|of) (\S+?):?(?=\s|$)|\s*(?:at|in) (\S+)#(\d+):?/.exec(text);
  const at = place && locate(modules, place[2] ?? place[3], place[1] ?? place[4]);
  const words = (at ? text.replace(place[0], "") : text).replace(/\s+/g, " ").replace(/^[: ]+/, "");
  return new XsltError(code, words.slice(0, 1000), { at: at ?? start });
}

async function compileModules(roots: readonly SourceElement[], tempDir: string): Promise<string> {
  const folder = await mkdtemp(join(resolve(tempDir), "sluice-compile-"));
  try {
    const copyOf = (index: number) => pathToFileURL(join(folder, `${index}.xsl`)).href;
    for (const index of roots.keys()) await writeFile(new URL(copyOf(index)), stageModule(roots, index, copyOf));
    const command = ["--import", OFFLINE.href, require.resolve("xslt3"), "-xsl:0.xsl", "-export:out.json", "-nogo"];
    const options = { cwd: folder, env: workerEnvironment(), timeout: MOST_SECONDS * 1000, maxBuffer: 2 ** 26 };
    await promisify(execFile)(process.execPath, command, options).catch((error) => {
      throw errorFrom(
        error,
        roots.map(({ at }) => at.file),
      );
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

export function exportStylesheet(roots: readonly SourceElement[], tempDir: string): Promise<string> {
  const make = () => inTurn(() => compileModules(roots, tempDir));
  if (roots.flatMap(descendantsOrSelf).some(dependsOnMore)) return make();
  const versions = ["xslt3", "saxon-js"].map((name) => require(`${name}/package.json`).version);
  const modules = roots.map((_, index) => stageModule(roots, index, String));
  return cached(
    tempDir,
    createHash("sha256")
      .update(JSON.stringify([versions, modules]))
      .digest("hex"),
    make,
  );
}
