/**
 * A path that starts above the current node gives the same result for every record, and searching for it each time
 * would be quadratic. Each such path remembers the node that it last started from, and what it found.
 */

import { isSingle } from "../analyze/static-types.js";
import { DOWNWARD } from "../analyze/steps.js";
import { isClosed, referenceOf } from "../analyze/walk.js";
import type { Expr } from "../ir.js";
import { type Code, js } from "./code.js";
import type { Unit } from "./unit.js";
import { value } from "./values.js";

/** Where a path that needs nothing else starts to go down, if that is worth remembering. */
function startOf(unit: Unit, expr: Expr): Expr | null {
  const { liveness } = unit.analysis;
  let start = expr.kind === "first" || expr.kind === "count" || expr.kind === "sum" ? expr.operand : expr;
  let searches = false;
  for (; start.kind === "step" && DOWNWARD.has(start.axis) && !unit.evaluated.has(start); start = start.base) {
    if (
      !start.predicates.every(({ test, focus }) =>
        isClosed(test, (declared) => declared === focus || liveness.isGlobal(declared)),
      )
    )
      return null;
    searches ||= start.axis !== "attribute" && start.axis !== "self";
  }
  if (!searches || unit.evaluated.has(start) || !isSingle(unit.type(start))) return null;
  const declared = referenceOf(start);
  if (declared === null) return start.kind === "root" || start.kind === "step" || start.kind === "first" ? start : null;
  return liveness.isGlobal(declared) || (unit.slots.get(declared)?.loops ?? 0) < unit.loops ? start : null;
}

/** Null if the expression is no look-back. */
export function lookBack(unit: Unit, expr: Expr, generate: () => Code): Code | null {
  const start = startOf(unit, expr);
  if (start === null) return null;
  const slot = 2 * unit.memos++;
  const from = unit.hold(value(unit, start));
  unit.evaluated.set(start, from);
  unit.block(js`if (R.memos[${slot}] !== ${from})`, () => {
    unit.emit(js`R.memos[${slot + 1}] = ${generate()};`);
    unit.emit(js`R.memos[${slot}] = ${from};`);
  });
  unit.evaluated.delete(start);
  return unit.copy(js`R.memos[${slot + 1}]`);
}
