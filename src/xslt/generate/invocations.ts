/** Applying and calling templates. */
import { LEAF } from "../../xml/nodes.js";
import { LOOKS_AHEAD, NO_SIZE } from "../analyze/focus-use.js";
import { candidates, isUnconditional } from "../analyze/node-tests.js";
import { ANY, isSingle, mayBeNode, type Static } from "../analyze/static-types.js";
import type { InstructionOf, Mode, Param, Template, WithParam } from "../ir.js";
import type { NodeTest } from "../types.js";
import { type Code, identifier, js } from "./code.js";
import { reference } from "./expressions.js";
import { heldAs, nodeOf } from "./items.js";
import { streamed } from "./loops.js";
import { siblingSteps, walkUnion } from "./paths.js";
import type { Unit } from "./unit.js";
import { all, each, eachOf, valueAs } from "./values.js";
import { type Held, liveDuring, settled, settledValue } from "./waiting.js";

/** How a parameter is handed over: as its own type, unless it has yet to be converted to that. */
export const passedType = (unit: Unit, param: Param): Static =>
  param.type === null ? unit.analysis.types.ofDeclared(param.binding) : ANY;

export const paramKey = (name: string): Code => identifier(`p${Buffer.from(name).toString("hex")}`);

export const modeSizeUse = (unit: Unit, rules: readonly { template: Template }[]): number =>
  Math.max(NO_SIZE, ...rules.map(({ template }) => unit.analysis.sizeUses.get(template.focus) ?? NO_SIZE));

/** Evaluates the parameters that go by name. The caller answers for their nodes, since a callee may only pass them on. */
function byName(unit: Unit, owner: object, params: readonly WithParam[]): { tunnel: Code; params: Code; held: Held[] } {
  const values = params.map((param) => ({
    ...param,
    code: settledValue(unit, owner, param.select, () => all(unit, param.select)),
  }));
  const tunnelled = values.filter(({ tunnel }) => tunnel).map(({ name, code }) => js`[${name}, ${code}]`);
  const plain = values.filter(({ tunnel }) => !tunnel).map(({ name, code }) => js`${paramKey(name)}: ${code}`);
  return {
    tunnel:
      tunnelled.length === 0 ? unit.frame.tunnel : unit.copy(js`withTunnel(${unit.frame.tunnel}, [${tunnelled}])`),
    params: plain.length === 0 ? js`null` : unit.copy(js`{ ${plain} }`),
    held: values
      .filter(({ select }) => mayBeNode(unit.type(select)))
      .map(({ name, code }) => [unit.analysis.liveness.passed(name), code]),
  };
}

/** Whether all that the mode does with such a node is write it as it is. */
function justCopies(mode: Mode, test: NodeTest): boolean {
  const [rule] = candidates(mode, test);
  const { body, focus, params } = rule.template;
  if (!isUnconditional(rule, test) || body.length !== 1 || params.length > 0) return false;
  const [only] = body;
  const written =
    only.kind === "text" && test.kind === "text" && !only.raw && only.value.kind === "join" ? only.value.operand : null;
  const source = only.kind === "copy" || only.kind === "copyOf" ? only.select : written;
  return source?.kind === "context" && source.focus === focus;
}

export function applyTemplates(unit: Unit, instruction: InstructionOf<"applyTemplates">, tail: boolean): void {
  const { select, mode, forward } = instruction;
  const { out, resumable, rule } = unit.frame;
  const passed = byName(unit, instruction, instruction.params);
  const { tunnel, held } = passed;
  const params = forward ? js`P` : passed.params;
  const table =
    mode === "current"
      ? unit.copy(js`${rule}?.mode ?? ${unit.nameOf(unit.analysis.program.modes.get("")!, "mode")}`)
      : unit.nameOf(mode, "mode");
  if (resumable) {
    streamed(
      unit,
      instruction,
      js`applying(M, ${table}, ${out}, ${tunnel}, ${params})`,
      tail && held.length === 0,
      held,
    );
    return;
  }
  const dispatch = mode === "current" ? js`${table}.plain` : unit.nameOf(mode, "apply");
  const apply = (node: Code, position: Code, size: Code) =>
    unit.emit(js`${dispatch}(R, ${out}, ${node}, ${position}, ${size}, ${tunnel}, null, ${params});`);
  const type = unit.type(select);
  const sizeUse = mode === "current" ? LOOKS_AHEAD : modeSizeUse(unit, candidates(mode, type.test));
  if (sizeUse !== NO_SIZE && !isSingle(type)) {
    eachOf(unit, all(unit, select), (code, position, size) =>
      apply(nodeOf({ code, kind: type.item }, "XTTE0520"), position, size),
    );
    return;
  }
  const position = unit.variable(js`0`);
  const next = (node: Code) => apply(node, js`++${position}`, position);
  const steps = siblingSteps(select);
  if (steps === null || mode === "current" || !isSingle(unit.type(steps[0].base))) {
    each(unit, select, (item) => next(nodeOf(item, "XTTE0520")));
    return;
  }
  // `@* | node()` and its like are the inner loop of most stylesheets.
  each(unit, steps[0].base, (item) => {
    const from = unit.hold(nodeOf(item, "XPTY0019"));
    const attributes = steps.filter(({ axis }) => axis === "attribute");
    const children = steps.filter(({ axis }) => axis === "child");
    if (attributes.length > 0) {
      const copied = !unit.tracing && justCopies(mode, { kind: "attribute" });
      walkUnion(unit, from, attributes, (node) => {
        if (copied) unit.emit(js`if (${out}.attributeOf(${node}.name, ${node})) ${position}++; else`);
        next(node);
      });
    }
    if (children.length === 0) return;
    if (
      children.some(({ test }) => test.kind === "node" || test.kind === "text") &&
      justCopies(mode, { kind: "text" })
    ) {
      unit.emit(js`if (${from}.flags & ${LEAF}) ${out}.textOf(${from}); else`);
    }
    unit.block(js``, () => walkUnion(unit, from, children, next));
  });
}

/** The focus that a called template starts with. */
function focusFor(unit: Unit): [item: Code, position: Code, size: Code] {
  const { focus } = unit.frame;
  if (focus === null) return [js`undefined`, js`0`, js`0`];
  const slot = unit.slots.get(focus);
  const item = heldAs({ code: reference(unit, focus), kind: unit.analysis.types.ofDeclared(focus).item }, "item");
  return [item, slot?.position ?? js`1`, slot?.size ?? js`1`];
}

export function callTemplate(unit: Unit, instruction: InstructionOf<"callTemplate">, tail: boolean): void {
  const { target, params } = instruction;
  const { out, resumable, rule, template } = unit.frame;
  const args = target.params
    .filter(({ tunnel }) => !tunnel)
    .map((param) => {
      const given = params.find(({ name, tunnel }) => !tunnel && name === param.binding.name);
      if (given === undefined) return js`undefined`;
      return unit.copy(
        settledValue(unit, instruction, given.select, () => valueAs(unit, given.select, passedType(unit, param))),
      );
    });
  const { tunnel, held } = byName(
    unit,
    instruction,
    params.filter(({ tunnel }) => tunnel),
  );
  const focus = focusFor(unit);
  const invoke = (prefix: string) =>
    js`${unit.nameOf(target, prefix)}(${[js`R`, out, ...focus, tunnel, rule, js`null`, ...args]})`;
  if (resumable) {
    const replaces = tail && held.length === 0;
    const body = js`{ plain: () => ${invoke("plain")}, resume: () => ${invoke("resume")} }`;
    unit.emit(
      js`${replaces ? js`return` : js`yield`} call(M, ${body}, ${focus}, ${liveDuring(unit, instruction, held)}, ${replaces});`,
    );
  } else if (tail && target === template) {
    const formals = target.params.filter(({ tunnel }) => !tunnel).map((param) => unit.nameOf(param, "given"));
    for (const [index, arg] of args.entries()) unit.emit(js`${formals[index]} = ${arg};`);
    unit.emit(js`T = ${tunnel}; continue again;`);
  } else unit.emit(js`${invoke("plain")};`);
}

export function nextMatch(unit: Unit, instruction: InstructionOf<"nextMatch">): void {
  const { out, resumable, rule } = unit.frame;
  const { tunnel, params, held } = byName(unit, instruction, instruction.params);
  const focus = focusFor(unit);
  const next = settled(unit, instruction, null, () => js`nextRule(R, ${rule}, ${focus[0]}, ${instruction.imports})`);
  if (!resumable) unit.emit(js`${next}.template.plain(R, ${out}, ${focus}, ${tunnel}, ${next}, ${params});`);
  else
    unit.emit(
      js`yield call(M, ruleBody(M, ${next}, ${out}, ${tunnel}, ${params}), ${focus}, ${liveDuring(unit, instruction, held)}, false);`,
    );
}
