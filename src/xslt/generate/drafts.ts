/** Values that are only written, as nodes, so that the input's bytes and numbers need not become strings on the way. */
import { isCall } from "../analyze/simplify.js";
import { type ItemKind, isSingle } from "../analyze/static-types.js";
import { amountsFor } from "../functions/format/number.js";
import type { Expr } from "../ir.js";
import { constantSlice } from "./calls.js";
import { type Code, joined, js } from "./code.js";
import type { Unit } from "./unit.js";
import { compatNumber, string, value } from "./values.js";

/** One piece of a string, which is turned into a string as `compat` says. */
interface Part {
  readonly expr: Expr;
  readonly compat: boolean;
}

const isOneNode = (unit: Unit, expr: Expr): boolean => unit.type(expr).item === "node" && isSingle(unit.type(expr));

const isOne = (unit: Unit, expr: Expr, kind: ItemKind): boolean =>
  unit.type(expr).item === kind && unit.type(expr).count === "one";

/** The node whose string value an expression is, if it is no more than that. */
export const nodeBehind = (unit: Unit, expr: Expr): Expr | null =>
  expr.kind === "join" && isOneNode(unit, expr.operand) ? expr.operand : null;

function partsOf(unit: Unit, expr: Expr, compat: boolean): Part[] {
  if (expr.kind === "concat") return expr.parts.flatMap((part) => partsOf(unit, part, false));
  if (expr.kind === "join" && isSingle(unit.type(expr.operand))) return partsOf(unit, expr.operand, expr.compat);
  if (expr.kind === "call" && isCall(expr, "concat"))
    return expr.args.flatMap((arg) => partsOf(unit, arg, expr.site.compat));
  return [{ expr, compat }];
}

/** The call of the draft's method that takes a part with no string being made, if there is one. It emits when called. */
function directly(unit: Unit, { expr, compat }: Part): (() => Code) | null {
  const held = (operand: Expr) => unit.hold(value(unit, operand));
  if (isOneNode(unit, expr)) return () => js`.value(${held(expr)})`;
  if (isOne(unit, expr, "int")) return () => js`.number(${held(expr)}, String)`;
  if (isOne(unit, expr, "double"))
    return () => js`.number(${held(expr)}, ${compat ? js`compatString` : js`doubleString`})`;
  if (expr.kind !== "call" || expr.args.length === 0) return null;
  const [first, second] = expr.args;
  if (isOneNode(unit, first)) {
    if (isCall(expr, "normalize-space")) return () => js`.normalized(${held(first)})`;
    const slice = constantSlice(expr);
    if (slice !== null) return () => js`.substring(${held(first)}, ${slice})`;
  }
  if (!isCall(expr, "format-number") || expr.args.length !== 2) return null;
  const amounts = second.kind === "literal" && typeof second.value === "string" && amountsFor(expr.site, second.value);
  if (!amounts || !(expr.site.compat || isOne(unit, first, "double"))) return null;
  return () => js`.amount(${unit.hold(compatNumber(unit, first))}, ${unit.constant(amounts)})`;
}

/** A node that must be written at once. Null, with nothing emitted, if every part of the value is a string anyway. */
export function drafted(unit: Unit, whole: Expr): Code | null {
  const parts = partsOf(unit, whole, false);
  const direct = parts.map((part) => directly(unit, part));
  if (direct.every((step) => step === null)) return null;
  const steps = parts.map(
    ({ expr, compat }, index) => direct[index]?.() ?? js`.string(${unit.hold(string(unit, expr, compat))})`,
  );
  return js`draft.start()${joined(steps, js``)}.finish()`;
}
