/** Each instruction, in the plain form or the resumable one as `unit.frame` says. */
import { Scope } from "../../xml/names.js";
import { DOCUMENT, ELEMENT, LARGE, OPEN } from "../../xml/nodes.js";
import { isCall } from "../analyze/simplify.js";
import { mayBeNode } from "../analyze/static-types.js";
import type { ComputedName, Expr, Instruction, InstructionOf, QName } from "../ir.js";
import { NameMaker } from "../runtime/names.js";
import { type Code, js } from "./code.js";
import { drafted, nodeBehind } from "./drafts.js";
import { reference } from "./expressions.js";
import { applyTemplates, callTemplate, nextMatch } from "./invocations.js";
import { boxed } from "./items.js";
import { analyzeString, forEach, forEachGroup, streamed } from "./loops.js";
import type { Unit } from "./unit.js";
import { all, each, eachOf, optionalString, single, string, truth, value } from "./values.js";
import { bindVariable } from "./variables.js";
import { liveDuring, settled, settledValue } from "./waiting.js";

/** With `tail`, nothing follows these instructions in their template. */
export function instructions(unit: Unit, body: readonly Instruction[], tail = false): void {
  for (const [index, each] of body.entries()) instruction(unit, each, tail && index === body.length - 1);
}

const isConstant = (each: Instruction): boolean =>
  each.kind === "element" ? !("lexical" in each.name) : each.kind === "text" && each.value.kind === "literal";

function instruction(unit: Unit, each: Instruction, tail: boolean): void {
  const { out, focus } = unit.frame;
  if (unit.tracing || !isConstant(each)) unit.locate(each);
  if (unit.tracing) unit.emit(js`R.traced = ${focus === null ? js`undefined` : reference(unit, focus)};`);
  const text = (expr: Expr) => settled(unit, each, [expr], () => string(unit, expr));
  switch (each.kind) {
    case "text":
      return writeText(unit, each);
    case "element":
      unit.emit(js`${out}.startElement(${nameOf(unit, each)}, ${unit.constant(each.namespaces)});`);
      unit.block(js``, () => instructions(unit, each.body));
      return unit.emit(js`${out}.endElement();`);
    case "attribute":
      return writeAttribute(unit, each);
    case "comment":
      return unit.emit(js`${out}.comment(commentText(${text(each.value)}));`);
    case "pi":
      return unit.emit(js`${out}.pi(piTarget(${text(each.name)}), piText(${text(each.value)}));`);
    case "namespace":
      return unit.emit(js`addNamespace(${text(each.name)}, ${text(each.value)}, ${out});`);
    case "document":
      unit.emit(js`${out}.startDocument();`);
      unit.block(js``, () => instructions(unit, each.body));
      return unit.emit(js`${out}.endDocument();`);
    case "copy":
      return copy(unit, each);
    case "copyOf":
    case "sequence":
      return copyOf(unit, each);
    case "variable":
      return bindVariable(unit, each, (generate) => settledValue(unit, each, each.select, generate));
    case "choose":
      return choose(unit, each, tail);
    case "forEach":
      return forEach(unit, each, tail);
    case "forEachGroup":
      return forEachGroup(unit, each);
    case "analyzeString":
      return analyzeString(unit, each);
    case "applyTemplates":
      return applyTemplates(unit, each, tail);
    case "callTemplate":
      return callTemplate(unit, each, tail);
    case "nextMatch":
      return nextMatch(unit, each);
    case "message":
      settled(unit, each, null, () => {
        const content = unit.hold(value(unit, each.content));
        return js`message(R, ${content}, ${truth(unit, each.terminate)}, ${unit.constant(each.errorCode)}, ${unit.constant(each.at)})`;
      });
      return;
    case "try":
      return attempt(unit, each);
  }
}

function nameOf(unit: Unit, owner: InstructionOf<"element" | "attribute">): Code {
  const name: QName | ComputedName = owner.name;
  if (!("lexical" in name)) return unit.name(name);
  const { lexical, namespace, namespaces } = name;
  const maker = unit.constant(new NameMaker(owner.kind === "element", namespaces));
  return settled(unit, owner, [lexical, namespace], () => {
    const parts = () => [unit.hold(string(unit, lexical)), optionalString(unit, namespace)];
    const source = renamed(unit, name);
    if (source === null) return js`${maker}.make(${parts()})`;
    const from = unit.copy(js`${value(unit, source)}.name`);
    const result = unit.variable(js`${from}.renamed`);
    unit.block(js`if (${from}.renamedBy !== ${maker})`, () =>
      unit.emit(js`${result} = ${maker}.rename(${from}, ${parts()});`),
    );
    return result;
  });
}

/** The context node, if a computed name depends on nothing but that node's name. */
function renamed(unit: Unit, { lexical, namespace }: ComputedName): Expr | null {
  const sources: Expr[] = [];
  const byName = (expr: Expr): boolean => {
    if (expr.kind === "literal") return true;
    if (expr.kind === "concat") return expr.parts.every(byName);
    if (expr.kind === "join") return byName(expr.operand) && byName(expr.separator);
    if (expr.kind !== "call") return false;
    if (isCall(expr, "concat", "translate", "substring-after", "lower-case", "upper-case"))
      return expr.args.every(byName);
    const [node] = expr.args;
    if (
      !isCall(expr, "name", "local-name", "namespace-uri") ||
      node.kind !== "context" ||
      node.focus !== unit.frame.focus
    )
      return false;
    return sources.push(node) > 0 && unit.type(node).item === "node";
  };
  return byName(lexical) && (namespace === null || byName(namespace)) ? (sources[0] ?? null) : null;
}

function writeAttribute(unit: Unit, each: InstructionOf<"attribute">): void {
  const { out, resumable } = unit.frame;
  const name = nameOf(unit, each);
  const source = nodeBehind(unit, each.value);
  const node = resumable ? null : source === null ? drafted(unit, each.value) : value(unit, source);
  const write =
    node === null
      ? js`${out}.attribute(${name}, ${settled(unit, each, [each.value], () => string(unit, each.value))})`
      : js`writeAttribute(${name}, ${node}, ${out})`;
  unit.emit(each.lenient ? js`${write};` : js`if (!${write}) misplaced();`);
}

function writeText(unit: Unit, each: InstructionOf<"text">): void {
  const { out, resumable } = unit.frame;
  const node = each.raw ? null : nodeBehind(unit, each.value);
  const draft = node !== null || each.raw || resumable ? null : drafted(unit, each.value);
  if (draft !== null) unit.emit(js`writeText(${draft}, ${out});`);
  else if (node === null) {
    const text = settled(unit, each, [each.value], () => string(unit, each.value));
    unit.emit(each.raw ? js`${out}.raw(${text});` : js`${out}.text(${text});`);
  } else if (resumable) streamed(unit, each, js`writingText(M, ${out})`, false);
  else {
    const item = single(unit, node, null);
    unit.emit(
      item.optional
        ? js`if (${item.code} === null) ${out}.text(""); else writeText(${item.code}, ${out});`
        : js`writeText(${item.code}, ${out});`,
    );
  }
}

function choose(unit: Unit, owner: InstructionOf<"choose">, tail: boolean): void {
  unit.escapable((leave) => {
    for (const branch of owner.branches) {
      if (branch.at !== owner.at) unit.locate(branch);
      unit.block(js`if (${settled(unit, owner, [branch.test], () => truth(unit, branch.test))})`, () => {
        instructions(unit, branch.body, tail);
        unit.emit(leave);
      });
    }
    instructions(unit, owner.otherwise, tail);
  });
}

function copy(unit: Unit, each: InstructionOf<"copy">): void {
  const { select, copyNamespaces, attributeSets, body, lenient } = each;
  const { out, resumable } = unit.frame;
  const type = unit.type(select);
  const item = settled(unit, each, [select], () => boxed(single(unit, select, "XTTE3180")));
  if (type.item === "node" && type.test.kind === "element" && type.count === "one") {
    unit.emit(
      js`${out}.startElement(${item}.name, ${copyNamespaces ? js`${item}.scope` : unit.constant(Scope.EMPTY)});`,
    );
    unit.block(js``, () => instructions(unit, [...attributeSets, ...body]));
    unit.emit(js`${out}.endElement();`);
    return;
  }
  const kind = unit.copy(js`startCopy(${item}, ${out}, ${copyNamespaces})`);
  unit.block(js`if (${kind} !== 0)`, () => {
    if (attributeSets.length > 0) unit.block(js`if (${kind} === ${ELEMENT})`, () => instructions(unit, attributeSets));
    instructions(unit, body);
    unit.emit(js`if (${kind} === ${DOCUMENT}) ${out}.endDocument(); else ${out}.endElement();`);
  });
  if (resumable) {
    const text = js`copying(M, ${out}, false, true, false)`;
    const long = js`${item} instanceof XmlNode && ${item}.flags & ${OPEN | LARGE}`;
    unit.emit(js`else if (${long}) yield call(M, ${text}, ${item}, 1, 1, ${liveDuring(unit, each)}, false);`);
  }
  unit.emit(js`else if (${item} !== null) copyItem(${item}, ${out}, true, ${lenient}, false);`);
}

function copyOf(unit: Unit, owner: InstructionOf<"copyOf" | "sequence">): void {
  const { out, resumable } = unit.frame;
  const options = owner.kind === "copyOf" ? [owner.copyNamespaces, owner.lenient, owner.compat] : [true, false, false];
  if (resumable) streamed(unit, owner, js`copying(M, ${out}, ${options})`, false);
  else {
    each(unit, owner.select, (item) => {
      if (mayBeNode(unit.type(owner.select))) unit.spend();
      unit.emit(
        owner.kind === "copyOf"
          ? js`copyItem(${boxed(item)}, ${out}, ${options});`
          : js`addItem(${boxed(item)}, ${out});`,
      );
    });
  }
}

/** The result is gathered first, so that a failure leaves nothing half written. */
function attempt(unit: Unit, owner: InstructionOf<"try">): void {
  const gathered = (body: Instruction[]) => all(unit, { kind: "construct", as: "sequence", body });
  const items = settled(unit, owner, null, () => {
    const result = unit.variable(js`null`);
    const error = unit.fresh("error");
    unit.block(js`try`, () => unit.emit(js`${result} = ${gathered(owner.body)};`));
    unit.block(js`catch (${error})`, () => {
      const taken = unit.copy(js`caught(R, ${error}, ${unit.constant(owner.catches.map(({ errors }) => errors))})`);
      for (const [index, { variables, body }] of owner.catches.entries()) {
        unit.block(js`if (${taken}.index === ${index})`, () => {
          for (const [name, binding] of variables)
            unit.bind(binding, unit.copy(js`${taken}.variables[${name}] ?? NONE`));
          unit.emit(js`${result} = ${gathered(body)};`);
        });
      }
    });
    return result;
  });
  if (unit.frame.resumable) {
    const source = js`new List(${items}, ${unit.constant(unit.analysis.liveness.loops.get(owner)!.item)})`;
    unit.emit(
      js`yield loop(M, ${source}, copying(M, ${unit.frame.out}, true, false, false), ${liveDuring(unit, owner)}, false);`,
    );
  } else eachOf(unit, items, (item) => unit.emit(js`addItem(${item}, ${unit.frame.out});`));
}
