/** Steps and predicates, as loops over the tree's links. */
import { intern, nameBit, registerName } from "../../xml/names.js";
import { OPEN } from "../../xml/nodes.js";
import { ANY_NODE, subsumes } from "../analyze/node-tests.js";
import { sameStart } from "../analyze/simplify.js";
import { isNumber, isSingle } from "../analyze/static-types.js";
import { positionLimit, REVERSE, readsFocus } from "../analyze/steps.js";
import type { Axis, Expr, ExprOf, Predicate } from "../ir.js";
import { KIND_CODES } from "../runtime/node-tests.js";
import type { NodeTest } from "../types.js";
import { type Code, joined, js } from "./code.js";
import { heldAs, type Item, nodeOf } from "./items.js";
import type { Unit } from "./unit.js";
import { all, type Consumer, collect, each, eachOf, truth, value } from "./values.js";

export type Order = "ordered" | "distinct" | "any";
type Step = ExprOf<"step">;

/** What nested loops give for the step, with no sorting. */
function naturalOrder(unit: Unit, step: Step): Order {
  const { axis, base } = step;
  const from = unit.type(base);
  if (isSingle(unit.type(step))) return "ordered";
  if (isSingle(from)) return REVERSE.has(axis) ? "distinct" : "ordered";
  if (from.order === "unknown") return "any";
  if (axis === "attribute" || axis === "self" || axis === "namespace") return "ordered";
  if (from.order === "peers") return axis === "child" || axis.startsWith("descendant") ? "ordered" : "any";
  return axis === "child" ? "distinct" : "any";
}

export function walksIn(unit: Unit, step: Step, order: Order): boolean {
  const natural = naturalOrder(unit, step);
  return order === "any" || natural === "ordered" || natural === order;
}

export function walkPath(unit: Unit, step: Step, consume: Consumer, order: Order): void {
  // Repeats would multiply from one step to the next, unless there are none.
  const baseOrder =
    order === "any" && step.base.kind === "step" && naturalOrder(unit, step.base) === "any" && step.axis !== "attribute"
      ? "distinct"
      : order;
  each(unit, step.base, (item) => walkFrom(unit, unit.hold(nodeOf(item, "XPTY0019")), step, consume), baseOrder);
}

function walkFrom(unit: Unit, from: Code, { axis, test, predicates }: Step, consume: Consumer): void {
  filtered(
    unit,
    (inner) => walkAxis(unit, from, axis, test, (code) => inner({ code, kind: "node" })),
    predicates,
    consume,
  );
}

export function collectPath(unit: Unit, step: Step): Code {
  if (walksIn(unit, step, "ordered")) return collect(unit, (consume) => walkPath(unit, step, consume, "ordered"));
  const nodes = collect(unit, (consume) => walkPath(unit, step, consume, "any"));
  if (isSingle(unit.type(step.base))) return js`${nodes}.reverse()`;
  let start: Expr = step;
  while (start.kind === "step") start = start.base;
  const from = unit.type(start);
  if (isSingle(from) || start.kind === "key") return js`inOneTree(${nodes})`;
  const ordered = start.kind === "variable" && from.item === "node" && from.order !== "unknown";
  return ordered
    ? js`(shareTree(${value(unit, start)}) ? inOneTree : inDocumentOrder)(${nodes})`
    : js`inDocumentOrder(${nodes})`;
}

/** The first node of a forward step from several: the earliest of the first from each, which reads no further. */
export function firstOfPath(unit: Unit, step: Step): Code {
  const best = unit.variable(js`null`);
  const fromEach = (item: Item) =>
    unit.escapable((leave) =>
      walkFrom(unit, unit.hold(nodeOf(item, "XPTY0019")), step, ({ code }) => {
        unit.emit(js`${best} = earlier(${best}, ${code});`);
        if (!REVERSE.has(step.axis)) unit.emit(leave);
      }),
    );
  each(unit, step.base, fromEach, "any");
  return best;
}

/** Null if every node of `known` passes. */
export function nodeTest(unit: Unit, node: Code, test: NodeTest, known: NodeTest = ANY_NODE): Code | null {
  if (subsumes(test, known) || test.kind === "node") return null;
  if (test.kind === "none") return js`false`;
  if (test.element !== undefined) return js`matchesNodeTest(${node}, ${unit.constant(test)})`;
  const { uri, local } = test;
  const checks: Code[] = [];
  if (uri !== undefined && local !== undefined && (test.kind === "element" || test.kind === "attribute")) {
    checks.push(js`${node}.name.id === ${registerName(uri, local)}`);
  } else {
    if (local !== undefined) checks.push(js`${node}.name.local === ${intern(local)}`);
    if (uri !== undefined) checks.push(js`${node}.name.uri === ${intern(uri)}`);
  }
  if (known.kind !== test.kind) checks.push(js`${node}.kind === ${KIND_CODES[test.kind]}`);
  return joined(checks, js` && `);
}

/** What a search for any of these gives `nextNonText`. */
export function nameBits(tests: readonly NodeTest[]): number {
  let bits = 0;
  for (const { kind, uri, local } of tests)
    bits |= kind === "element" && uri !== undefined && local !== undefined ? nameBit(registerName(uri, local)) : -1;
  return bits;
}

export function ifPasses(unit: Unit, condition: Code | null, generate: () => void): void {
  if (condition === null) generate();
  else unit.block(js`if (${condition})`, generate);
}

function walkAxis(unit: Unit, from: Code, axis: Axis, test: NodeTest, consume: (node: Code) => void): void {
  const node = unit.fresh("n");
  const wantsText = test.kind === "text" || test.kind === "node";
  const over = (first: Code, next: Code, known = ANY_NODE, long = true) =>
    unit.loop(js`for (let ${node} = ${first}; ${node} !== null; ${node} = ${next})`, () => {
      if (long) unit.spend();
      ifPasses(unit, nodeTest(unit, node, test, known), () => consume(node));
    });
  const onward = (at: Code) =>
    wantsText ? js`nextDescendant(${at}, ${from})` : js`nextNonText(${at}, ${from}, ${nameBits([test])})`;
  switch (axis) {
    case "self":
      return ifPasses(unit, nodeTest(unit, from, test), () => consume(from));
    case "parent":
      unit.emit(js`const ${node} = ${from}.parent;`);
      return unit.block(js`if (${node} !== null && ${nodeTest(unit, node, test) ?? js`true`})`, () => consume(node));
    case "attribute":
      return over(js`${from}.attributes`, js`${node}.next`, { kind: "attribute" }, false);
    case "namespace":
      return over(js`firstNamespace(${from})`, js`${node}.next`, { kind: "namespace" }, false);
    case "child":
      over(wantsText ? js`firstChild(${from})` : js`${from}.first`, js`${node}.next`, ANY_NODE, false);
      return unit.emit(js`if (${from}.flags & ${OPEN}) R.exhausted(${from}, ${unit.constant(test)});`);
    case "descendant":
    case "descendant-or-self":
      over(axis === "descendant" ? onward(from) : from, onward(node));
      return unit.emit(js`if (${from}.flags & ${OPEN}) throw PENDING;`);
    case "ancestor":
    case "ancestor-or-self":
      return over(axis === "ancestor" ? js`${from}.parent` : from, js`${node}.parent`, ANY_NODE, false);
    case "following-sibling":
      over(js`isChild(${from}) ? ${from}.next : null`, js`${node}.next`);
      return unit.emit(
        js`if (${from}.parent !== null && ${from}.parent.flags & ${OPEN} && isChild(${from})) throw PENDING;`,
      );
    case "preceding-sibling":
      return over(js`${from}.previous`, js`${node}.previous`);
    case "following":
      return over(js`following(${from}, ${from})`, js`following(${node}, ${from})`);
    case "preceding":
      return over(js`preceding(${from}, ${from})`, js`preceding(${node}, ${from})`);
  }
}

/** Whether a predicate accepts the item that its focus is bound to. */
export function accepted(unit: Unit, { test }: Predicate, position: Code): Code {
  const type = unit.type(test);
  if (isNumber(type) && isSingle(type)) return js`${value(unit, test)} === ${position}`;
  return ["node", "string", "boolean"].includes(type.item)
    ? truth(unit, test)
    : js`accepts(${all(unit, test)}, ${position})`;
}

export function filtered(
  unit: Unit,
  producer: (consume: Consumer) => void,
  predicates: readonly Predicate[],
  consume: Consumer,
): void {
  const predicate = predicates.at(-1);
  if (predicate === undefined) return producer(consume);
  const inner = (next: Consumer) => filtered(unit, producer, predicates.slice(0, -1), next);
  const { focus, test } = predicate;
  const { types } = unit.analysis;
  const kind = types.ofDeclared(focus).item;
  const check = (item: Item, position: Code, size?: Code) => {
    unit.spend();
    unit.bind(focus, unit.hold(heldAs(item, kind)), position, size);
    unit.block(js`if (${accepted(unit, predicate, position)})`, () => consume(item));
  };
  if (readsFocus(test, focus, "last")) {
    const items = collect(unit, inner);
    return eachOf(unit, items, (code, position, size) =>
      check({ code: kind === "int" ? unit.hold(js`Number(${code})`) : code, kind }, position, size),
    );
  }
  if (!types.isPositional(predicate)) return inner((item) => check(item, js`0`));
  const position = unit.variable(js`0`);
  const limit = positionLimit(predicate);
  unit.escapable((leave) =>
    inner((item) => {
      unit.emit(js`${position}++;`);
      check(item, position);
      if (limit !== Infinity) unit.emit(js`if (${position} >= ${limit}) ${leave}`);
    }),
  );
}

/** The sides of a union, if they are all plain child or attribute steps from the same node. */
export function siblingSteps(expr: Expr): Step[] | null {
  if (expr.kind === "step")
    return expr.predicates.length === 0 && (expr.axis === "child" || expr.axis === "attribute") ? [expr] : null;
  if (expr.kind !== "union") return null;
  const left = siblingSteps(expr.left);
  const right = siblingSteps(expr.right);
  return left && right && sameStart(left[0].base, right[0].base) ? [...left, ...right] : null;
}

/** One pass along an axis for all the steps that use it. */
export function walkUnion(unit: Unit, from: Code, steps: readonly Step[], consume: (node: Code) => void): void {
  const [{ axis, test }] = steps;
  if (steps.length === 1) return walkAxis(unit, from, axis, test, consume);
  const node = unit.fresh("n");
  const onlyElements = steps.every((step) => step.test.kind === "element");
  const first =
    axis === "attribute" ? js`${from}.attributes` : onlyElements ? js`${from}.first` : js`firstChild(${from})`;
  const passes = steps.map((step) => js`(${nodeTest(unit, node, step.test) ?? js`true`})`);
  unit.loop(js`for (let ${node} = ${first}; ${node} !== null; ${node} = ${node}.next)`, () =>
    unit.block(js`if (${joined(passes, js` || `)})`, () => consume(node)),
  );
  if (axis === "attribute") return;
  unit.block(js`if (${from}.flags & ${OPEN})`, () => {
    for (const step of steps) unit.emit(js`R.exhausted(${from}, ${unit.constant(step.test)});`);
  });
}
