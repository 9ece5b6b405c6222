/** Templates in their two forms, and the switch that picks a mode's rule. */
import { registerName } from "../../xml/names.js";
import { NO_SIZE } from "../analyze/focus-use.js";
import { candidates, isUnconditional, testKey } from "../analyze/node-tests.js";
import { ANY, declaredType } from "../analyze/static-types.js";
import { contains } from "../analyze/walk.js";
import type { Mode, Param, Pattern, Rule, Template } from "../ir.js";
import { KIND_CODES } from "../runtime/node-tests.js";
import type { NodeKindName, NodeTest } from "../types.js";
import { convertedItems } from "./calls.js";
import { type Code, joined, js } from "./code.js";
import { instructions } from "./instructions.js";
import { modeSizeUse, paramKey, passedType } from "./invocations.js";
import { reheld } from "./items.js";
import { patternHolds } from "./ordering.js";
import { nodeTest } from "./paths.js";
import { OUTSIDE_TEMPLATES, TEMPLATE_PARAMS, type Unit } from "./unit.js";
import { valueAs } from "./values.js";
import { settled, settledValue } from "./waiting.js";

const positional = (template: Template): Param[] => template.params.filter(({ tunnel }) => !tunnel);

function bindParams(unit: Unit, template: Template): void {
  const { types } = unit.analysis;
  const slots = template.params.map((param) => {
    const slot = unit.variable(param.tunnel ? js`T?.get(${param.binding.name})` : unit.nameOf(param, "given"));
    unit.bind(param.binding, slot);
    return slot;
  });
  for (const [index, param] of template.params.entries()) {
    const slot = slots[index];
    const type = types.ofDeclared(param.binding);
    unit.block(js`if (${slot} === undefined)`, () => {
      if (param.select.kind !== "literal") unit.locate(param);
      unit.emit(js`${slot} = ${settledValue(unit, param, param.select, () => valueAs(unit, param.select, type))};`);
    });
    const wanted = param.type;
    if (wanted === null) continue;
    unit.block(js`else`, () => {
      unit.locate(param);
      const convert = () =>
        reheld(unit.hold(convertedItems(unit, slot, wanted, "XTTE0590", false)), declaredType(wanted), type);
      unit.emit(js`${slot} = ${settled(unit, param, null, convert)};`);
    });
  }
}

export function declareTemplate(unit: Unit, template: Template): void {
  const given = positional(template).map((param) => unit.nameOf(param, "given"));
  const loops = contains(template.body, (node) => node.kind === "callTemplate" && node.target === template);
  for (const resumable of [false, true]) {
    const name = unit.nameOf(template, resumable ? "resume" : "plain");
    const frame = { out: js`out`, resumable, focus: template.focus, tunnel: js`T`, rule: js`C`, template };
    const generate = () => {
      unit.bind(template.focus, js`item`, js`position`, js`size`);
      unit.emit(resumable ? js`const M = R.machine;` : js`if (--R.fuel < 0) R.refuel();`);
      bindParams(unit, template);
      instructions(unit, template.body, true);
    };
    unit.declare(
      js`${resumable ? js`function*` : js`function`} ${name}(${[...TEMPLATE_PARAMS, ...given]})`,
      frame,
      () => {
        if (resumable || !loops) return generate();
        unit.block(js`again: for (;;)`, () => {
          generate();
          unit.emit(js`return;`);
        });
      },
    );
  }
}

/** A call that takes the template's parameters out of P. */
function invocation(unit: Unit, template: Template, form: string, rule: Code): Code {
  const args = positional(template).map((param) => {
    const items = js`P.${paramKey(param.binding.name)}`;
    return js`P === null || ${items} === undefined ? undefined : ${reheld(items, ANY, passedType(unit, param))}`;
  });
  return js`${unit.nameOf(template, form)}(${[js`R, out, item, position, size, T`, rule, js`P`, ...args]})`;
}

export function templateEntry(unit: Unit, template: Template): Code {
  const form = (name: string) =>
    positional(template).length === 0
      ? unit.nameOf(template, name)
      : js`(${TEMPLATE_PARAMS}) => ${invocation(unit, template, name, js`C`)}`;
  return js`{ plain: ${form("plain")}, resume: ${form("resume")}, sizeUse: ${unit.analysis.sizeUses.get(template.focus) ?? NO_SIZE} }`;
}

export function declareCondition(unit: Unit, pattern: Pattern, template: Template): void {
  const { condition, focus } = pattern;
  if (condition === null) return;
  unit.declare(js`function ${unit.nameOf(pattern, "matches")}(R, item)`, OUTSIDE_TEMPLATES, () => {
    unit.locate(template);
    unit.bind(focus, js`item`, js`1`, js`1`);
    return patternHolds(unit, condition);
  });
}

/** Tries the rules that such a node could match, in order. */
function chain(unit: Unit, mode: Mode, known: NodeTest, rules: readonly Rule[], tracksRule: boolean): void {
  for (const rule of rules) {
    const { pattern, template } = rule;
    const checks = [
      nodeTest(unit, js`item`, pattern.test, known),
      pattern.condition && js`${unit.nameOf(pattern, "matches")}(R, item)`,
    ].filter((check) => check !== null);
    const current = tracksRule ? js`${unit.nameOf(mode, "mode")}.rules[${mode.rules.indexOf(rule)}]` : js`null`;
    const idle = template.body.length === 0 && template.params.length === 0;
    const run = idle ? js`return;` : js`return ${invocation(unit, template, "plain", current)};`;
    unit.emit(checks.length === 0 ? run : js`if (${joined(checks, js` && `)}) ${run}`);
    if (isUnconditional(rule, known)) return;
  }
}

export function declareMode(unit: Unit, mode: Mode, tracksRule: boolean): void {
  const isNamed = ({ uri, local }: NodeTest) => uri !== undefined && local !== undefined;
  unit.declare(js`function ${unit.nameOf(mode, "apply")}(${TEMPLATE_PARAMS})`, OUTSIDE_TEMPLATES, () =>
    unit.block(js`switch (item.kind)`, () => {
      for (const kind of Object.keys(KIND_CODES) as NodeKindName[]) {
        const rules = candidates(mode, { kind });
        const named =
          kind === "element" || kind === "attribute" ? rules.map(({ pattern }) => pattern.test).filter(isNamed) : [];
        unit.emit(js`case ${KIND_CODES[kind]}:`);
        if (named.length > 0) {
          unit.block(js`switch (item.name.id)`, () => {
            for (const test of new Map(named.map((each) => [testKey(each), each])).values()) {
              unit.emit(js`case ${registerName(test.uri!, test.local!)}:`);
              chain(unit, mode, test, candidates(mode, test), tracksRule);
            }
          });
        }
        chain(
          unit,
          mode,
          { kind },
          rules.filter(({ pattern }) => !named.includes(pattern.test)),
          tracksRule,
        );
      }
    }),
  );
}

/** The table that resumable code and xsl:next-match search. Every template's entry must be declared before it. */
export function emitModeTable(unit: Unit, mode: Mode): void {
  const table = unit.nameOf(mode, "mode");
  unit.emit(
    js`const ${table} = { plain: ${unit.nameOf(mode, "apply")}, rules: [], sizeUse: ${modeSizeUse(unit, mode.rules)} };`,
  );
  for (const [index, { pattern, template, precedence, lowestImport }] of mode.rules.entries()) {
    const condition = pattern.condition === null ? null : unit.nameOf(pattern, "matches");
    unit.emit(
      js`${table}.rules.push({ mode: ${table}, index: ${index}, test: ${unit.constant(pattern.test)}, condition: ${condition}, template: ${unit.nameOf(template, "entry")}, precedence: ${precedence}, lowestImport: ${lowestImport} });`,
    );
  }
}
