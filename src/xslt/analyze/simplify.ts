/** Rewrites expressions into forms that read less, or that later phases can stream. None changes a result. */
import type { Expr, ExprOf, Focus, Predicate } from "../ir.js";
import type { NodeTest, SequenceType } from "../types.js";
import type { Types } from "./inference.js";
import { overlaps, subsumes } from "./node-tests.js";
import { declaredType, isSingle } from "./static-types.js";
import { positionLimit, REVERSE } from "./steps.js";
import { contains, copyExpr, referenceOf } from "./walk.js";

const FUNCTIONS = "http://www.w3.org/2005/xpath-functions";

export const isCall = (expr: Expr, ...names: string[]): boolean =>
  expr.kind === "call" && expr.definition.uri === FUNCTIONS && names.includes(expr.definition.local);

export const parameterType = ({ definition: { params } }: ExprOf<"call">, index: number): SequenceType =>
  params[Math.min(index, params.length - 1)];

/** Both are the same variable, focus or root. */
export function sameStart(a: Expr, b: Expr): boolean {
  if (a.kind === "root") return b.kind === "root" && sameStart(a.operand, b.operand);
  return (a.kind === "context" || a.kind === "variable") && a.kind === b.kind && referenceOf(a) === referenceOf(b);
}

const negation = (test: Expr): Expr => ({
  kind: "if",
  test,
  consequent: { kind: "literal", value: false },
  alternative: { kind: "literal", value: true },
});

export class Simplifier {
  constructor(private readonly types: Types) {}

  /** For a place where only the first item counts. */
  first(expr: Expr, any = false): Expr {
    return expr.kind === "first" || (isSingle(this.types.of(expr)) && expr.kind !== "variable")
      ? expr
      : { kind: "first", operand: expr, any };
  }

  /** For a place that takes the effective boolean value. In 1.0 a sequence of several items can only be of nodes. */
  condition(expr: Expr): Expr {
    return this.types.of(expr).item === "node" ? this.first(expr, true) : expr;
  }

  /** The expression's parts have been simplified already. */
  simplify(expr: Expr): Expr {
    switch (expr.kind) {
      case "step":
        return this.step(expr);
      case "filter":
        return this.filter(expr);
      case "path":
        return this.path(expr);
      case "except":
        return this.except(expr);
      case "call":
        return this.call(expr);
      case "generalComparison":
        return this.comparison(expr);
      case "sequence":
        return this.sequence(expr);
      case "concat":
        return expr.parts.length === 1 && this.types.of(expr.parts[0]).item === "string" ? expr.parts[0] : expr;
      case "and":
      case "or":
        return { ...expr, left: this.condition(expr.left), right: this.condition(expr.right) };
      case "if":
        return { ...expr, test: this.condition(expr.test) };
      case "arithmetic":
        return expr.compat ? { ...expr, left: this.first(expr.left), right: this.first(expr.right) } : expr;
      case "unary":
      case "join":
        return expr.compat ? { ...expr, operand: this.first(expr.operand) } : expr;
      case "sort":
        return {
          ...expr,
          keys: expr.keys.map((key) => (key.compat ? { ...key, select: this.first(key.select) } : key)),
        };
      case "convert":
      case "treat":
        return this.satisfies(expr.operand, expr.type) ? expr.operand : expr;
      default:
        return expr;
    }
  }

  private satisfies(expr: Expr, { item, occurs }: SequenceType): boolean {
    const type = this.types.of(expr);
    const counted = occurs === "*" || type.count === "one" ? occurs !== "0" : occurs === "?" && isSingle(type);
    if (!counted || item.kind === "item") return counted;
    if (item.kind === "node") return type.item === "node" && subsumes(item.test, type.test);
    return item.name === type.item && declaredType({ item, occurs }).item === type.item;
  }

  private step(given: ExprOf<"step">): Expr {
    let { base, axis, test } = given;
    const predicates = given.predicates.map(({ focus, test }) => ({ focus, test: this.condition(test) }));
    for (let named: NodeTest | null; predicates.length > 0 && (named = nameTestIn(predicates[0], test)) !== null; ) {
      test = named;
      predicates.shift();
    }
    const [{ test: condition, focus } = { test: null, focus: null }] = predicates;
    if (axis === "child" && predicates.length === 1 && condition?.kind === "last" && condition.focus === focus) {
      return this.lastChild(base, test);
    }
    if (axis === "self" && test.kind === "node" && predicates.length === 0 && base.kind === "context") {
      if (this.types.of(base).item === "node") return base;
    }
    if (
      axis === "child" &&
      base.kind === "step" &&
      base.predicates.length === 0 &&
      !predicates.some((each) => this.types.isPositional(each))
    ) {
      if (base.axis === "descendant-or-self" && base.test.kind === "node") {
        base = base.base;
        axis = "descendant";
      } else if (
        base.axis === "descendant" &&
        base.base.kind === "root" &&
        base.test.kind === "element" &&
        test.local !== undefined
      ) {
        // `//a/b` as `//b[parent::a]`, which is found in document order without sorting.
        predicates.unshift(
          this.predicate((node) => ({
            kind: "step",
            base: node,
            axis: "parent",
            test: (given.base as ExprOf<"step">).test,
            predicates: [],
          })),
        );
        base = base.base;
        axis = "descendant";
      }
    }
    return this.declared({ kind: "step", base, axis, test, predicates });
  }

  /** `@*, node()` is in document order already, so it is the union, which can stream. */
  private sequence(expr: ExprOf<"sequence">): Expr {
    const [left, right] = expr.items;
    if (expr.items.length === 1) return left;
    if (expr.items.length !== 2 || left.kind !== "step" || right.kind !== "step") return expr;
    const together = sameStart(left.base, right.base) && isSingle(this.types.of(left.base));
    return together && left.axis === "attribute" && right.axis === "child" ? { kind: "union", left, right } : expr;
  }

  /** `a[last()]` as the `a` that no other follows, which is known without keeping them all. */
  private lastChild(base: Expr, test: NodeTest): Expr {
    const isLast = this.predicate((node) =>
      negation({
        kind: "first",
        any: true,
        operand: { kind: "step", base: node, axis: "following-sibling", test, predicates: [] },
      }),
    );
    const step = this.declared({ kind: "step", base, axis: "child", test, predicates: [isLast] });
    return isSingle(this.types.of(base)) ? this.first(step) : step;
  }

  private predicate(make: (context: Expr) => Expr): Predicate {
    const focus: Focus = { name: "." };
    return { focus, test: make({ kind: "context", focus }) };
  }

  private declared(expr: Expr): Expr {
    this.types.declareWithin(expr);
    return expr;
  }

  private filter({ base, predicate: given }: ExprOf<"filter">): Expr {
    const predicate = { focus: given.focus, test: this.condition(given.test) };
    if (predicate.test.kind === "literal" && positionLimit(predicate) === 1) return this.first(base);
    if (base.kind === "step") {
      const countsTheSame = isSingle(this.types.of(base.base)) && !REVERSE.has(base.axis);
      if (countsTheSame || !this.types.isPositional(predicate))
        return this.step({ ...base, predicates: [...base.predicates, predicate] });
    }
    return { kind: "filter", base, predicate };
  }

  /** `a/(b | c)` as `a/b | a/c`, where `a` is a plain path. */
  private path(expr: ExprOf<"path" | "map">): Expr {
    const plain = !contains(expr.base, (node) => !["step", "root", "context", "variable"].includes(node.kind));
    const graft = (each: Expr): Expr | null => {
      if (each.kind === "context") return each.focus === expr.focus ? copyExpr(expr.base) : null;
      if (each.kind === "union") {
        const left = graft(each.left);
        const right = graft(each.right);
        return left && right && { kind: "union", left, right };
      }
      if (
        each.kind !== "step" ||
        each.predicates.some(({ test }) => contains(test, (node) => referenceOf(node) === expr.focus))
      )
        return null;
      const base = graft(each.base);
      return base && this.step({ ...each, base });
    };
    return (plain && expr.each.kind !== "context" && graft(expr.each)) || expr;
  }

  /** `* except a` as `*[not(self::a)]`. */
  private except(expr: ExprOf<"except">): Expr {
    const { left } = expr;
    if (left.kind !== "step" || (left.axis !== "child" && left.axis !== "attribute")) return expr;
    const tests: NodeTest[] = [];
    const gather = (part: Expr): boolean => {
      if (part.kind === "union") return gather(part.left) && gather(part.right);
      if (part.kind === "sequence") return part.items.every(gather);
      if (part.kind !== "step" || part.axis !== left.axis || part.predicates.length > 0) return false;
      tests.push(part.test);
      return sameStart(part.base, left.base);
    };
    if (!gather(expr.right) || !isSingle(this.types.of(left.base))) return expr;
    const others = tests.map((test) =>
      this.predicate((base) => negation({ kind: "step", base, axis: "self", test, predicates: [] })),
    );
    return this.declared({ ...left, predicates: [...left.predicates, ...others] });
  }

  private call(expr: ExprOf<"call">): Expr {
    const { compat } = expr.site;
    const [operand] = expr.args;
    if (isCall(expr, "not", "boolean")) expr.args = [this.condition(operand)];
    else if (isCall(expr, "exists", "empty")) expr.args = [this.first(operand, true)];
    else if (isCall(expr, "head")) return this.first(operand);
    else if (isCall(expr, "true", "false")) return { kind: "literal", value: expr.definition.local === "true" };
    else if (isCall(expr, "count")) return this.count(operand, compat);
    else if (isCall(expr, "sum") && expr.args.length === 1 && this.types.of(operand).item === "node")
      return { kind: "sum", operand, compat };
    else if (compat) {
      expr.args = expr.args.map((arg, index) =>
        "1?".includes(parameterType(expr, index).occurs) ? this.first(arg) : arg,
      );
    }
    return expr;
  }

  private count(operand: Expr, compat: boolean): Expr {
    if (operand.kind === "step" && operand.axis === "preceding-sibling" && operand.test.kind === "element") {
      if (operand.predicates.length === 0 && isSingle(this.types.of(operand.base))) {
        return { kind: "siblingCount", operand: operand.base, test: operand.test, compat };
      }
    }
    return { kind: "count", operand, compat };
  }

  /** `a/b = 'x'` as `exists(a/b[. = 'x'])`, and `count(a) > 0` as `exists(a)`: both can stop at the first. */
  private comparison(expr: ExprOf<"generalComparison">): Expr {
    const { left, right, operator } = expr;
    if (right.kind !== "literal" || typeof right.value === "boolean") return expr;
    const exists = (nodes: Expr, value: boolean): Expr => ({
      kind: "if",
      test: this.first(nodes, true),
      consequent: { kind: "literal", value },
      alternative: { kind: "literal", value: !value },
    });
    if (
      left.kind === "count" &&
      (right.value === 0 || right.value === 0n) &&
      this.types.of(left.operand).item === "node"
    ) {
      if (operator === "gt" || operator === "ne" || operator === "eq") return exists(left.operand, operator !== "eq");
    }
    if (left.kind !== "step" || isSingle(this.types.of(left))) return expr;
    const predicates = [...left.predicates, this.predicate((node) => ({ ...expr, left: node }))];
    return exists(this.declared({ ...left, predicates }), true);
  }
}

/** `*[local-name() = 'a' and namespace-uri() = 'b']`, as mapping tools write a name test. */
function nameTestIn({ focus, test: condition }: Predicate, test: NodeTest): NodeTest | null {
  if (test.kind !== "element" && test.kind !== "attribute") return null;
  if (condition.kind === "and") {
    const partial = nameTestIn({ focus, test: condition.left }, test);
    return partial && nameTestIn({ focus, test: condition.right }, partial);
  }
  if ((condition.kind !== "generalComparison" && condition.kind !== "valueComparison") || condition.operator !== "eq")
    return null;
  const { left, right } = condition;
  if (
    left.kind !== "call" ||
    !isCall(left, "local-name", "namespace-uri") ||
    right.kind !== "literal" ||
    typeof right.value !== "string"
  )
    return null;
  if (left.args[0].kind !== "context" || left.args[0].focus !== focus) return null;
  const part = left.definition.local === "local-name" ? { local: right.value } : { uri: right.value };
  return overlaps(test, { kind: test.kind, ...part }) ? { ...test, ...part } : null;
}
