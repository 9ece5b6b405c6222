/** The native engine: parse, analyze, generate. */
import { existsSync } from "node:fs";
import { analyze } from "./analyze/analysis.js";
import { isCall } from "./analyze/simplify.js";
import { walkProgram } from "./analyze/walk.js";
import { XsltError } from "./errors.js";
import { explain } from "./explain/explain.js";
import { generate } from "./generate/program.js";
import type { Program } from "./ir.js";
import { parseStylesheet } from "./parse/program.js";
import type { Documents } from "./runtime/documents.js";
import { Executable } from "./runtime/executable.js";
import { NativeRun } from "./runtime/run.js";
import type { CompileOptions, Explanation, Stylesheet } from "./stylesheet.js";

export function compileNative(file: string, options: CompileOptions): Stylesheet {
  const program = parseStylesheet(file, options);
  const analysis = analyze(program);
  const executable = new Executable(analysis, generate(analysis, options.trace === true), options);
  pinLookupFiles(program, executable.documents);
  let writesXml = program.output.method !== "text";
  walkProgram(program, (node) => {
    writesXml &&= !(node.kind === "text" && node.raw);
  });
  let explanation: Explanation | undefined;
  return {
    file,
    engine: "native",
    files: program.files,
    params: program.globals.filter(({ isParam }) => isParam).map(({ binding }) => binding.name),
    writesXml,
    explain: () => (explanation ??= explain(analysis, executable.records)),
    start: (runOptions, sink) => new NativeRun(executable, runOptions, sink),
  };
}

/** Reads the files that are named outright now, so that a broken one is found at load and not by a caller. */
function pinLookupFiles(program: Program, documents: Documents): void {
  walkProgram(program, (node) => {
    if (node.kind !== "call" || !isCall(node, "document", "doc") || node.args.length !== 1) return;
    const [name] = node.args;
    if (name.kind !== "literal" || typeof name.value !== "string" || !URL.canParse(name.value, node.site.baseUri))
      return;
    const url = new URL(name.value, node.site.baseUri);
    url.hash = "";
    if (name.value === "" || url.protocol !== "file:" || url.host !== "" || !existsSync(url)) return;
    try {
      documents.pin(url.href);
    } catch (error) {
      if (error instanceof XsltError) error.at ??= node.site.at;
      throw error;
    }
  });
}
