/** The compiler's last phase: turns an analysed program into JavaScript, and loads it. */
import type { Analysis } from "../analyze/analysis.js";
import { ANY, declaredType } from "../analyze/static-types.js";
import { hasEffects } from "../analyze/variables.js";
import { isClosed, walkProgram } from "../analyze/walk.js";
import type { Global, KeyDefinition, Pattern, Template } from "../ir.js";
import type { Compiled } from "../runtime/compiled.js";
import { convertedItems, declareFunction } from "./calls.js";
import { type Code, js } from "./code.js";
import { instructions } from "./instructions.js";
import { boxed, reheld } from "./items.js";
import { matches } from "./ordering.js";
import { nameBits } from "./paths.js";
import { declareCondition, declareMode, declareTemplate, emitModeTable, templateEntry } from "./templates.js";
import { OUTSIDE_TEMPLATES, Unit } from "./unit.js";
import { each, valueAs } from "./values.js";

function globalEntry(unit: Unit, global: Global): Code {
  const { binding, isParam, type: wanted, select, at } = global;
  const { liveness, types, program } = unit.analysis;
  const name = unit.fresh("global");
  const type = types.ofDeclared(binding);
  unit.declare(js`function ${name}(R, supplied)`, { ...OUTSIDE_TEMPLATES, focus: program.focus }, () => {
    unit.locate(global);
    if (isParam) {
      unit.block(js`if (supplied !== undefined)`, () => {
        const items =
          wanted === null ? js`supplied` : unit.hold(convertedItems(unit, js`supplied`, wanted, "XTTE0590", false));
        unit.emit(js`return ${reheld(items, wanted === null ? ANY : declaredType(wanted), type)};`);
      });
    }
    return valueAs(unit, select, type);
  });
  const value = liveness.globalValues.get(binding);
  const reads = value === undefined ? null : { value, source: liveness.globalSources.get(binding) };
  return js`{ name: ${binding.name}, at: ${unit.constant(at)}, isParam: ${isParam}, evaluate: ${name}, reads: ${unit.constant(reads)} }`;
}

function keyEntry(unit: Unit, definitions: readonly KeyDefinition[]): Code {
  const name = unit.fresh("key");
  unit.declare(js`function ${name}(R, item, add)`, OUTSIDE_TEMPLATES, () => {
    unit.spend();
    for (const definition of definitions) {
      unit.block(js`if (${matches(unit, js`item`, definition.patterns)})`, () => {
        unit.bind(definition.focus, js`item`, js`1`, js`1`);
        unit.inFrame({ focus: definition.focus }, () =>
          each(unit, definition.use, (value) => unit.emit(js`add(${boxed(value)}, item);`), "any"),
        );
      });
    }
  });
  const patterns = definitions.flatMap((definition) => definition.patterns);
  const kinds = patterns.map(({ test }) => test.kind);
  const reach =
    kinds.includes("attribute") || kinds.includes("node")
      ? "attributes"
      : kinds.includes("text")
        ? "children"
        : "elements";
  const constant =
    definitions.every(({ use, focus }) => isClosed(use, (declared) => declared === focus)) &&
    patterns.every(
      ({ condition, focus }) => condition === null || isClosed(condition, (declared) => declared === focus),
    );
  const parts = [...definitions.map(({ use }) => use), ...patterns.flatMap(({ condition }) => condition ?? [])];
  const quiet = constant && !parts.some(hasEffects);
  return js`{ index: ${name}, compat: ${definitions.some(({ compat }) => compat)}, reach: ${reach}, names: ${nameBits(patterns.map(({ test }) => test))}, constant: ${constant}, quiet: ${quiet} }`;
}

const mapOf = <Value>(map: ReadonlyMap<string, Value>, entry: (value: Value) => Code): Code =>
  js`new Map([${[...map].map(([name, value]) => js`[${name}, ${entry(value)}]`)}])`;

export function generate(analysis: Analysis, tracing: boolean): Compiled {
  const { program } = analysis;
  const unit = new Unit(analysis, tracing, instructions);
  let tracksRule = false;
  walkProgram(program, (node) => {
    tracksRule ||= node.kind === "nextMatch" || (node.kind === "applyTemplates" && node.mode === "current");
  });
  for (const target of program.functions) declareFunction(unit, target);
  for (const template of program.templates) {
    declareTemplate(unit, template);
    unit.emit(js`const ${unit.nameOf(template, "entry")} = ${templateEntry(unit, template)};`);
  }
  const conditions = new Map<Pattern, Template>();
  for (const mode of program.modes.values()) {
    for (const { pattern, template } of mode.rules) conditions.set(pattern, template);
    declareMode(unit, mode, tracksRule);
    emitModeTable(unit, mode);
  }
  for (const [pattern, template] of conditions) declareCondition(unit, pattern, template);
  const globals = program.globals.map((global) => globalEntry(unit, global));
  const keys = mapOf(program.keys, (definitions) => keyEntry(unit, definitions));
  return unit.load(js`{
    sites: ${unit.constant(unit.sites)},
    modes: ${mapOf(program.modes, (mode) => unit.nameOf(mode, "mode"))},
    namedTemplates: ${mapOf(program.namedTemplates, (template) => unit.nameOf(template, "entry"))},
    globals: [${globals}],
    keys: ${keys},
    tallies: [${Array.from(unit.tallies, (tally) => tally ?? null)}],
    memos: ${unit.memos},
  }`) as Compiled;
}
