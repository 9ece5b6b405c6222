/** Arithmetic: JavaScript's own where both sides are known to be doubles. */
import { isNumber } from "../analyze/static-types.js";
import type { ArithmeticOperator, ExprOf } from "../ir.js";
import { type Code, joined, js } from "./code.js";
import { atomicOf, boxed, doubleOf } from "./items.js";
import type { Unit } from "./unit.js";
import { compatNumber, orElse, type Single, single } from "./values.js";

const OPERATORS: Partial<Record<ArithmeticOperator, Code>> = {
  "+": js`+`,
  "-": js`-`,
  "*": js`*`,
  div: js`/`,
  mod: js`%`,
};

/** Null if either operand is absent. */
export function unlessEmpty(operands: readonly Single[], result: Code): Code {
  const absent = operands.filter(({ optional }) => optional).map(({ code }) => js`${code} === null`);
  return absent.length === 0 ? result : js`(${joined(absent, js` || `)} ? null : ${result})`;
}

export function arithmetic(unit: Unit, expr: ExprOf<"arithmetic">): Code {
  const { operator, compat } = expr;
  const native = isNumber(unit.type(expr));
  if (compat && native) {
    const left = unit.hold(compatNumber(unit, expr.left));
    return js`(${left} ${OPERATORS[operator]!} ${compatNumber(unit, expr.right)})`;
  }
  const [left, right] = [expr.left, expr.right].map((side) => single(unit, side, compat ? null : "XPTY0004"));
  if (compat) return js`compatArithmetic(${operator}, ${boxed(left)}, ${boxed(right)})`;
  if (!native) return unlessEmpty([left, right], js`arithmetic(${operator}, ${atomicOf(left)}, ${atomicOf(right)})`);
  const result = js`(${doubleOf(left)} ${OPERATORS[operator]!} ${doubleOf(right)})`;
  // An integer has no negative zero.
  return unlessEmpty([left, right], unit.type(expr).item === "int" ? js`(${result} + 0)` : result);
}

export function unary(unit: Unit, { operator, operand, compat }: ExprOf<"unary">): Code {
  if (compat) return js`(${OPERATORS[operator]!}${compatNumber(unit, operand)})`;
  const item = single(unit, operand, "XPTY0004");
  if (item.kind === "int") return js`(0 ${OPERATORS[operator]!} ${item.code})`;
  return orElse(
    item,
    js`null`,
    item.kind === "double" ? js`(${OPERATORS[operator]!}${item.code})` : js`unary(${operator}, ${atomicOf(item)})`,
  );
}
