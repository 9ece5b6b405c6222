/** The compiler's front end: from a stylesheet's file to the IR. */
import { resolve } from "node:path";
import type { Program } from "../ir.js";
import type { CompileOptions } from "../stylesheet.js";
import { Compilation } from "./compilation.js";
import { declareAliases } from "./declarations/aliases.js";
import { declareAttributeSets } from "./declarations/attribute-sets.js";
import { declareDecimalFormats } from "./declarations/decimal-formats.js";
import { declareFunctions } from "./declarations/functions.js";
import { declareGlobals } from "./declarations/globals.js";
import { declareKeys } from "./declarations/keys.js";
import { addBuiltInRules, declareModes } from "./declarations/modes.js";
import { outputSettings } from "./declarations/output.js";
import { Templates } from "./declarations/templates.js";
import { whitespaceRules } from "./declarations/whitespace.js";
import { Loader } from "./load.js";
import { SourceFiles } from "./source.js";

/** Throws an XsltError for a mistake, or Unsupported for a construct that the native engine does not cover. */
export function parseStylesheet(path: string, options: CompileOptions = {}): Program {
  const file = resolve(path);
  const sources = new SourceFiles(options.allowedFolders);
  const loader = new Loader(sources);
  const { root, declarations } = loader.load(sources.module(file, { text: options.text }));
  const named = (...locals: string[]) => declarations.filter(({ element }) => locals.includes(element.local));

  const compilation = new Compilation(sources, { changesBase: loader.changesBase });
  const output = outputSettings(named("output"), named("template"));
  const defaultMode = compilation.mode(root.settings.defaultMode);
  const onNoMatch = declareModes(named("mode"), compilation);
  declareAliases(named("namespace-alias"), compilation);
  declareDecimalFormats(named("decimal-format"), compilation);
  const templates = new Templates(named("template"), compilation);
  const bodies = [
    declareGlobals(named("variable", "param"), compilation),
    declareFunctions(named("function"), compilation),
    declareKeys(named("key"), compilation),
    declareAttributeSets(named("attribute-set"), compilation),
  ];

  for (const readBodies of bodies) readBodies();
  templates.readBodies();
  compilation.mode("");
  templates.addRules();
  for (const mode of compilation.modes.values()) {
    addBuiltInRules(mode, onNoMatch.get(mode.name) ?? "text-only-copy", root, compilation);
  }
  compilation.finish();

  return {
    file,
    files: [...sources.files],
    compat: root.compat,
    focus: compilation.focus,
    globals: [...compilation.globals.values()],
    templates: compilation.templates,
    namedTemplates: compilation.namedTemplates,
    modes: compilation.modes,
    defaultMode,
    functions: [...compilation.functions.values()].map(({ target }) => target),
    keys: compilation.keys,
    whitespace: whitespaceRules(named("strip-space", "preserve-space")),
    output,
  };
}
