/** Values that are only written, as nodes, so that the input's bytes need not become strings on the way. */
import { isCall } from "../analyze/simplify.js";
import { isSingle } from "../analyze/static-types.js";
import type { Expr } from "../ir.js";
import { constantSlice } from "./calls.js";
import { type Code, joined, js } from "./code.js";
import type { Unit } from "./unit.js";
import { string, value } from "./values.js";

/** One piece of a string, which is turned into a string as `compat` says. */
interface Part {
  readonly expr: Expr;
  readonly compat: boolean;
}

const isOneNode = (unit: Unit, expr: Expr): boolean => unit.type(expr).item === "node" && isSingle(unit.type(expr));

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

/** The draft's method that takes a part straight from a node, if there is one. */
function fromNode(unit: Unit, expr: Expr): { method: Code; node: Expr; more: number[] } | null {
  if (isOneNode(unit, expr)) return { method: js`value`, node: expr, more: [] };
  if (expr.kind !== "call" || expr.args.length === 0 || !isOneNode(unit, expr.args[0])) return null;
  const [node] = expr.args;
  if (isCall(expr, "normalize-space")) return { method: js`normalized`, node, more: [] };
  const slice = constantSlice(expr);
  return slice && { method: js`substring`, node, more: slice };
}

/** A node that must be written at once. Null, with nothing emitted, if no part of the value is read from a node. */
export function drafted(unit: Unit, whole: Expr): Code | null {
  const parts = partsOf(unit, whole, false);
  if (parts.every(({ expr }) => fromNode(unit, expr) === null)) return null;
  const steps = parts.map(({ expr, compat }) => {
    const source = fromNode(unit, expr);
    if (source === null) return js`.string(${unit.hold(string(unit, expr, compat))})`;
    return js`.${source.method}(${[unit.hold(value(unit, source.node)), ...source.more]})`;
  });
  return js`draft.start()${joined(steps, js``)}.finish()`;
}
