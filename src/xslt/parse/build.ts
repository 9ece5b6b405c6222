/** Short ways to write the IR. */
import type { Axis, Binding, Expr, Focus, Predicate } from "../ir.js";
import type { NodeTest, SequenceType } from "../types.js";
import type { Atomic } from "../values/items.js";

export const newFocus = (): Focus => ({ name: "." });
export const literal = (value: Atomic): Expr => ({ kind: "literal", value });
export const variable = (binding: Binding): Expr => ({ kind: "variable", binding });
export const contextItem = (focus: Focus): Expr => ({ kind: "context", focus });
export const fail = (code: string, message: string): Expr => ({ kind: "fail", code, message });
export const sequence = (items: Expr[] = []): Expr => (items.length === 1 ? items[0] : { kind: "sequence", items });

export const step = (base: Expr, axis: Axis, test: NodeTest, predicates: Predicate[] = []): Expr => ({
  kind: "step",
  base,
  axis,
  test,
  predicates,
});

export const stringOf = (expr: Expr): string | undefined =>
  expr.kind === "literal" && typeof expr.value === "string" ? expr.value : undefined;

export function join(operand: Expr, separator: Expr, compat: boolean): Expr {
  if (stringOf(operand) !== undefined && separator.kind === "literal") return operand;
  return { kind: "join", operand, separator, compat };
}

export function concat(parts: Expr[]): Expr {
  const flat = parts.flatMap((part) => (part.kind === "concat" ? part.parts : [part]));
  if (flat.every((part) => part.kind === "literal")) return literal(flat.map(stringOf).join(""));
  return flat.length === 1 ? flat[0] : { kind: "concat", parts: flat };
}

export function convert(operand: Expr, type: SequenceType | null, code: string, compat = false): Expr {
  return type === null ? operand : { kind: "convert", operand, type, code, compat };
}

/** All of the conditions that are not null. */
export function allOf(conditions: (Expr | null)[]): Expr | null {
  return conditions.reduce((left, right) => (left && right ? { kind: "and", left, right } : (left ?? right)), null);
}

export const atomicType = (name: string, occurs: SequenceType["occurs"] = "1"): SequenceType => ({
  item: { kind: "atomic", name },
  occurs,
});

export const ONE_NODE: SequenceType = { item: { kind: "node", test: { kind: "node" } }, occurs: "1" };
