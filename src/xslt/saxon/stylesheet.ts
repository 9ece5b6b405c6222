/** The fallback engine: any stylesheet that the compiler does not cover runs on SaxonJS, in a worker process. */
import { tmpdir } from "node:os";
import { parseXml } from "../../xml/reader.js";
import { serialize } from "../../xml/writer.js";
import { type Unsupported, XsltError } from "../errors.js";
import { allowedPath, resolveLocalFile } from "../files.js";
import { withoutDoctype } from "../parse/doctype.js";
import { readModules } from "../parse/modules.js";
import { SourceFiles } from "../parse/source.js";
import type { CompileOptions, Reason, Stylesheet } from "../stylesheet.js";
import { outputOf, paramsOf } from "./declarations.js";
import { exportStylesheet } from "./export.js";
import type { Program } from "./protocol.js";
import { SaxonRun } from "./run.js";
import { type Lookup, reachOf } from "./vet.js";

let programCount = 0;

/** A lookup file as the native engine reads it, with its entities expanded. */
function plainDocument(uri: string, allowedFolders: readonly string[] | undefined): string {
  const sources = new SourceFiles(allowedFolders);
  const file = resolveLocalFile(uri, allowedFolders);
  return serialize(parseXml(withoutDoctype(sources.read(file), file, sources)));
}

/** Reads lookup tables now, so that each is parsed once and an edit waits for the next reload. */
function readLookups(lookups: readonly Lookup[], allowedFolders: readonly string[] | undefined) {
  const files: string[] = [];
  const documents: Record<string, string> = {};
  for (const { kind, uri, at } of lookups) {
    try {
      files.push(allowedPath(uri, allowedFolders));
    } catch (error) {
      const { code, message, details } = error as XsltError;
      if (allowedFolders !== undefined) throw new XsltError(code, message, { ...details, at });
      continue;
    }
    try {
      if (kind === "document") documents[uri] ??= plainDocument(uri, allowedFolders);
    } catch {
      // A table that is missing or broken is an error only for a run that reads it, and SaxonJS reports that.
    }
  }
  return { files, documents };
}

/** `handedOver` is what the native engine did not cover, unless SaxonJS was asked for. */
export async function compileSaxon(
  file: string,
  options: CompileOptions,
  handedOver?: Unsupported,
): Promise<Stylesheet> {
  const { roots, files } = readModules(file, options);
  const allowedFolders = options.trusted ? undefined : options.allowedFolders;
  const { lookups, unconfined } = reachOf(roots);
  if (allowedFolders !== undefined && unconfined.length > 0) throw unconfined[0];
  const tables = readLookups(lookups, allowedFolders);
  const output = outputOf(roots);
  const params = paramsOf(roots);
  const program: Program = {
    id: ++programCount,
    ...(await exportStylesheet(roots, options.tempDir ?? tmpdir())),
    documents: tables.documents,
    allowedFolders,
    output,
  };
  const at = handedOver?.at ?? roots[0].at;
  const reason: Reason = handedOver
    ? {
        ...at,
        message: `${handedOver.message}, so SaxonJS runs the stylesheet and holds the whole message`,
        remedy: "Write this part another way, and the stylesheet can run on the native engine.",
      }
    : { ...at, message: "SaxonJS was asked for, and it holds the whole message" };
  return {
    file,
    engine: "saxon",
    files: [...new Set([...files, ...tables.files])],
    params,
    writesXml: output.writesXml,
    explain: () => ({ engine: "saxon", streaming: "no", reasons: [reason] }),
    start: (runOptions, sink) => new SaxonRun(program, at, params, runOptions, sink),
  };
}
