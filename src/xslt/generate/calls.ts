/** Function calls, and the conversion of values to declared types. */

import { subsumes } from "../analyze/node-tests.js";
import { isCall, parameterType } from "../analyze/simplify.js";
import { ANY, declaredType, isNumber, isSingle } from "../analyze/static-types.js";
import type { Expr, ExprOf, UserFunction } from "../ir.js";
import type { SequenceType } from "../types.js";
import { type Code, joined, js } from "./code.js";
import { atomicOf, boxed, doubleOf, nodeOf, reheld, stringOf } from "./items.js";
import { OUTSIDE_TEMPLATES, type Unit } from "./unit.js";
import { all, compatNumber, orElse, single, string, truth, valueAs } from "./values.js";
import { bindVariable } from "./variables.js";

/** The function conversion rules. The result is held as `declaredType` says. */
export function converted(unit: Unit, expr: Expr, type: SequenceType, error: string, compat: boolean): Code {
  const from = unit.type(expr);
  const { item: wanted, occurs } = type;
  const fits =
    wanted.kind === "item" || (wanted.kind === "node" && from.item === "node" && subsumes(wanted.test, from.test));
  const name = wanted.kind === "atomic" ? wanted.name : null;
  if (occurs === "*" && (fits || (name === "anyAtomicType" && !["node", "item"].includes(from.item))))
    return all(unit, expr);
  if (occurs === "1" || occurs === "?") {
    if (compat && name === "string") return string(unit, expr, true);
    if (compat && (name === "double" || name === "numeric")) return compatNumber(unit, expr);
    let convert: ((item: ReturnType<typeof single>) => Code) | null = null;
    if (fits || (name === from.item && declaredType(type).item === from.item)) convert = boxed;
    else if (name === "string" && from.item === "node") convert = (item) => stringOf(item, false);
    else if (name === "double" && (isNumber(from) || from.item === "node")) convert = doubleOf;
    else if (name === "numeric" && (isNumber(from) || from.item === "node"))
      convert = from.item === "int" ? boxed : doubleOf;
    else if (name === "anyAtomicType") convert = atomicOf;
    else if ((name === "integer" || name === "decimal") && from.item === "int") convert = boxed;
    if (convert !== null) {
      const item = single(unit, expr, compat ? null : error);
      return orElse(item, occurs === "?" ? js`null` : js`tooFew(${error})`, convert(item));
    }
  }
  return convertedItems(unit, all(unit, expr), type, error, compat);
}

export function convertedItems(unit: Unit, items: Code, type: SequenceType, error: string, compat: boolean): Code {
  return reheld(unit.hold(js`convert(${items}, ${unit.constant(type)}, ${error}, ${compat})`), ANY, declaredType(type));
}

/** The position and length of a call to substring(), if they are whole literals that need no clamping. */
export function constantSlice(expr: ExprOf<"call">): [position: number, length: number] | null {
  if (!isCall(expr, "substring")) return null;
  const [position, length = Infinity] = expr.args
    .slice(1)
    .map((arg) =>
      arg.kind === "literal" && ["number", "bigint"].includes(typeof arg.value) ? Number(arg.value) : Number.NaN,
    );
  const whole = Number.isInteger(position) && Math.floor(length) === length;
  return whole && position >= 1 && length >= 0 ? [position, length] : null;
}

/** Functions that are no more than an operator on their argument's representation. */
function inline(unit: Unit, expr: ExprOf<"call">): Code | null {
  const { args, site } = expr;
  const [operand] = args;
  if (isCall(expr, "not")) return js`!(${truth(unit, operand)})`;
  if (isCall(expr, "boolean")) return truth(unit, operand);
  if (isCall(expr, "string")) return string(unit, operand, site.compat);
  if (isCall(expr, "number") && site.compat) return compatNumber(unit, operand);
  if (isCall(expr, "concat"))
    return js`(${joined(
      args.map((arg) => unit.hold(string(unit, arg, site.compat))),
      js` + `,
    )})`;
  const slice = constantSlice(expr);
  if (slice !== null && unit.type(operand).item === "node") {
    const item = single(unit, operand, site.compat ? null : "XPTY0004");
    return orElse(item, js`""`, js`nodeSubstring(${item.code}, ${slice})`);
  }
  if (isCall(expr, "exists", "empty")) {
    const exists = expr.definition.local === "exists";
    return orElse(single(unit, operand, null), js`${!exists}`, js`${exists}`);
  }
  if (isCall(expr, "name", "local-name") && unit.type(operand).item === "node") {
    const item = single(unit, operand, site.compat ? null : "XPTY0004");
    return orElse(
      item,
      js`""`,
      expr.definition.local === "name" ? js`${item.code}.name.qualified` : js`${item.code}.name.local`,
    );
  }
  return null;
}

const implementations = new WeakMap<Expr, unknown>();

export function call(unit: Unit, expr: ExprOf<"call">): Code {
  const inlined = inline(unit, expr);
  if (inlined !== null) return inlined;
  const { definition, site } = expr;
  if (!implementations.has(expr)) implementations.set(expr, definition.bind(site));
  const args = expr.args.map((arg, index) =>
    unit.hold(converted(unit, arg, parameterType(expr, index), "XPTY0004", site.compat)),
  );
  const result = js`${unit.constant(implementations.get(expr))}(${definition.dynamic ? [js`R`, ...args] : args})`;
  // It may have an effect, so it runs now, whether or not its value is used.
  return unit.copy(unit.type(expr).item === declaredType(definition.result).item ? result : js`Number(${result})`);
}

const argumentsOf = (unit: Unit, { target, args }: ExprOf<"userCall">): Code[] =>
  args.map((arg, index) => unit.copy(valueAs(unit, arg, declaredType(target.params[index].type))));

export function userCall(unit: Unit, expr: ExprOf<"userCall">): Code {
  const args = argumentsOf(unit, expr);
  const site = unit.copy(js`R.site`);
  const result = unit.copy(js`${unit.nameOf(expr.target, "f")}(${[js`R`, ...args]})`);
  unit.emit(js`R.site = ${site};`);
  return result;
}

/** A call to itself in tail position is a jump. */
export function declareFunction(unit: Unit, target: UserFunction): void {
  const params = target.params.map(() => unit.fresh("p"));
  const result = declaredType(target.result);
  const finish = (expr: Expr, outer: ExprOf<"convert"> | null): void => {
    if (expr.kind === "convert" && outer === null && expr.type === target.result) finish(expr.operand, expr);
    else if (expr.kind === "if") {
      unit.block(js`if (${truth(unit, expr.test)})`, () => finish(expr.consequent, outer));
      unit.block(js`else`, () => finish(expr.alternative, outer));
    } else if (expr.kind === "let") {
      bindVariable(unit, expr);
      finish(expr.body, outer);
    } else if (expr.kind === "userCall" && expr.target === target) {
      for (const [index, arg] of argumentsOf(unit, expr).entries()) unit.emit(js`${params[index]} = ${arg};`);
    } else
      unit.emit(
        js`return ${outer === null ? valueAs(unit, expr, result) : converted(unit, expr, outer.type, outer.code, outer.compat)};`,
      );
  };
  unit.declare(js`function ${unit.nameOf(target, "f")}(${[js`R`, ...params]})`, OUTSIDE_TEMPLATES, () => {
    for (const [index, { binding }] of target.params.entries()) unit.bind(binding, params[index]);
    unit.locate(target);
    unit.block(js`for (;;)`, () => {
      unit.spend();
      finish(target.body, null);
    });
  });
}

export function keyCall(unit: Unit, { name, namespaces, value: wanted, top }: ExprOf<"key">): Code {
  const key = unit.hold(
    typeof name === "string"
      ? js`keyNamed(R, ${name}, null)`
      : js`keyNamed(R, ${string(unit, name)}, ${unit.constant(namespaces)})`,
  );
  const type = unit.type(wanted);
  const values = unit.hold(
    isSingle(type) && type.count === "one" ? boxed(single(unit, wanted, null)) : all(unit, wanted),
  );
  const node = single(unit, top, "XPTY0004");
  return unit.copy(js`lookUp(R, ${key}, ${values}, ${orElse(node, js`tooFew("XPTY0004")`, nodeOf(node, "XPTY0004"))})`);
}
