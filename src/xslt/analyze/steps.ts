/** What can be told of a step from its axis and predicates alone. */
import type { Axis, Expr, Focus, Pattern, Predicate } from "../ir.js";
import { contains } from "./walk.js";

export const DOWNWARD: ReadonlySet<Axis> = new Set(["child", "descendant", "descendant-or-self", "attribute", "self"]);
export const REVERSE: ReadonlySet<Axis> = new Set(["ancestor", "ancestor-or-self", "preceding", "preceding-sibling"]);

/** The last position that a predicate can accept: `[3]`, `[position() < 4]`. */
export function positionLimit({ test, focus }: Predicate): number {
  const numberIn = (expr: Expr) =>
    expr.kind === "literal" && (typeof expr.value === "number" || typeof expr.value === "bigint")
      ? Number(expr.value)
      : Infinity;
  if (test.kind !== "generalComparison" && test.kind !== "valueComparison") return numberIn(test);
  const bounded =
    test.left.kind === "position" && test.left.focus === focus && ["eq", "lt", "le"].includes(test.operator);
  return bounded ? numberIn(test.right) : Infinity;
}

export const readsFocus = (expr: Expr, focus: Focus, kind: "position" | "last"): boolean =>
  contains(expr, (node) => node.kind === kind && node.focus === focus);

export const selectsOne = (predicate: Predicate): boolean =>
  positionLimit(predicate) <= 1 ||
  predicate.test.kind === "last" ||
  (predicate.test.kind === "literal" && positionLimit(predicate) < Infinity);

/** Whether only an element that is the child of a document can match, as with `/Envelope`. */
export function needsTop({ test, focus, condition }: Pattern): boolean {
  const needs = (expr: Expr): boolean => {
    if (expr.kind === "and") return needs(expr.left) || needs(expr.right);
    if (expr.kind === "first") return needs(expr.operand);
    return (
      expr.kind === "step" &&
      expr.axis === "parent" &&
      expr.test.kind === "document" &&
      expr.base.kind === "context" &&
      expr.base.focus === focus
    );
  };
  return test.kind === "element" && condition !== null && needs(condition);
}
