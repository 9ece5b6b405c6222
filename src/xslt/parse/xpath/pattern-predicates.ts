/** The predicates of one step of a pattern. Positions become looks at the nearest siblings, which can stream. */
import type { Axis, Comparison, Expr, Focus } from "../../ir.js";
import type { SequenceType } from "../../types.js";
import { allOf, atomicType, contextItem, literal, newFocus, step, variable } from "../build.js";
import type { Context } from "../context.js";
import { FUNCTIONS } from "../namespaces.js";
import { builtIn } from "./calls.js";
import { lower, lowerStep, predicate } from "./expressions.js";
import type { Step, Syntax } from "./syntax.js";

export function predicateConditions(syntax: Step, focus: Focus, context: Context): Expr | null {
  const conditions: Expr[] = [];
  let positionals = 0;
  for (const [index, written] of syntax.predicates.entries()) {
    const siblings = new Siblings({ ...syntax, predicates: syntax.predicates.slice(0, index) }, focus, context);
    conditions.push(siblings.condition(written));
    if (siblings.consulted && (++positionals > 1 || syntax.axis !== "child")) {
      const parent = step(contextItem(focus), "parent", { kind: "node" });
      return { kind: "intersect", left: contextItem(focus), right: lowerStep(parent, syntax, context) };
    }
  }
  return allOf(conditions);
}

/** The siblings that pass a step's test and its earlier predicates, none of which is positional. */
class Siblings {
  consulted = false;

  constructor(
    private readonly passed: Step,
    private readonly focus: Focus,
    private readonly context: Context,
  ) {}

  condition(written: Syntax): Expr {
    const nearby = isPosition(written) ? this.compare("eq", written) : this.comparison(written);
    if (nearby !== undefined) return nearby;
    const focus = {
      item: () => contextItem(this.focus),
      position: () => this.position(),
      last: () => add(this.position(), this.count("following-sibling")),
    };
    const test = lower(written, this.context.with({ focus }));
    if (!mayBeNumeric(test)) return test;
    const binding = { name: "#predicate" };
    const body: Expr = {
      kind: "if",
      test: { kind: "instance", operand: variable(binding), type: atomicType("numeric") },
      consequent: {
        kind: "valueComparison",
        operator: "eq",
        left: variable(binding),
        right: this.position(),
        compat: false,
      },
      alternative: builtIn("boolean", [variable(binding)], this.context),
    };
    return { kind: "let", binding, select: test, body };
  }

  private comparison(syntax: Syntax): Expr | undefined {
    if (syntax.kind !== "generalComparison" && syntax.kind !== "valueComparison") return undefined;
    return isCallTo(syntax.left, "position") && isPosition(syntax.right)
      ? this.compare(syntax.operator, syntax.right)
      : undefined;
  }

  /** Compares the node's position with a whole number or with `last()`. */
  private compare(operator: Comparison, position: Syntax): Expr | undefined {
    const not = (operand: Expr) => builtIn("not", [operand], this.context);
    if (position.kind !== "number") {
      if (operator === "eq") return not(this.nth("following-sibling", 1));
      return operator === "ne" || operator === "lt" ? this.nth("following-sibling", 1) : undefined;
    }
    const number = Number(position.text);
    const past = (count: number) => (count === 0 ? null : this.nth("preceding-sibling", count));
    if (operator === "gt" || (operator === "ne" && number === 1)) return past(number)!;
    if (operator === "le") return not(past(number)!);
    return operator === "eq" ? allOf([past(number - 1), not(past(number)!)])! : undefined;
  }

  private along(axis: Axis, more: Expr[] = []): Expr {
    this.consulted = true;
    const earlier = this.passed.predicates.map((syntax) => predicate(syntax, this.context));
    const predicates = [...earlier, ...more.map((test) => ({ focus: newFocus(), test }))];
    return step(contextItem(this.focus), axis, this.passed.test, predicates);
  }

  private nth(axis: Axis, number: number): Expr {
    return this.along(axis, [literal(this.context.element.compat ? number : BigInt(number))]);
  }

  private count(axis: Axis): Expr {
    return builtIn("count", [this.along(axis)], this.context);
  }

  private position(): Expr {
    return add(this.count("preceding-sibling"), literal(1n));
  }
}

const add = (left: Expr, right: Expr): Expr => ({ kind: "arithmetic", operator: "+", left, right, compat: false });

const isCallTo = (syntax: Syntax, local: string): boolean =>
  syntax.kind === "call" && syntax.name.uri === FUNCTIONS && syntax.name.local === local && syntax.args.length === 0;

const isPosition = (syntax: Syntax): boolean =>
  (syntax.kind === "number" && /^[1-9]\d{0,8}$/.test(syntax.text)) || isCallTo(syntax, "last");

function admitsNumbers(type: SequenceType | null): boolean {
  if (type === null || type.item.kind === "item") return true;
  return type.item.kind === "atomic" && type.item.name !== "boolean" && type.item.name !== "string";
}

function mayBeNumeric(expr: Expr): boolean {
  switch (expr.kind) {
    case "literal":
      return typeof expr.value !== "string" && typeof expr.value !== "boolean";
    case "call":
      return admitsNumbers(expr.definition.result);
    case "userCall":
      return admitsNumbers(expr.target.result);
    case "filter":
      return mayBeNumeric(expr.base);
    case "path":
    case "map":
      return mayBeNumeric(expr.each);
    case "for":
    case "let":
      return mayBeNumeric(expr.body);
    case "if":
      return mayBeNumeric(expr.consequent) || mayBeNumeric(expr.alternative);
    case "sequence":
      return expr.items.some(mayBeNumeric);
    case "root":
    case "step":
    case "key":
    case "and":
    case "or":
    case "union":
    case "intersect":
    case "except":
    case "generalComparison":
    case "valueComparison":
    case "nodeComparison":
    case "some":
    case "every":
    case "castable":
    case "instance":
      return false;
    default:
      return true;
  }
}
