/**
 * The ways to consume an expression. Each emits whatever statements it needs, and gives code for the result. Where a
 * sequence is only passed over, its loop is written around the consumer and no array is made.
 */
import { ANY, isSingle, type Static } from "../analyze/static-types.js";
import type { Expr } from "../ir.js";
import { type Code, js } from "./code.js";
import { compute, produce } from "./expressions.js";
import { boxed, heldAs, type Item, numberOf, reheld, stringOf, truthOf } from "./items.js";
import { lookBack } from "./look-backs.js";
import { collectPath, type Order, walkPath, walksIn } from "./paths.js";
import { total } from "./totals.js";
import type { Unit } from "./unit.js";

/** Called once, inside the loop. Its code may `break` to a label, but never `continue`. */
export type Consumer = (item: Item) => void;

/** Held as its static type says. */
export function value(unit: Unit, expr: Expr): Code {
  const known = unit.evaluated.get(expr) ?? lookBack(unit, expr, () => value(unit, expr));
  if (known !== null) return known;
  const type = unit.type(expr);
  if (expr.kind === "step" && !isSingle(type)) return collectPath(unit, expr);
  if (unit.analysis.liveness.tallies.has(expr) && expr.kind === "call") return total(unit, expr);
  const computed = compute(unit, expr);
  if (computed !== null) return computed;
  if (!isSingle(type)) return collect(unit, (consume) => each(unit, expr, consume));
  const found = unit.variable(js`null`);
  unit.escapable((leave) =>
    each(unit, expr, (item) => unit.emit(js`${found} = ${heldAs(item, type.item)}; ${leave}`), "any"),
  );
  return found;
}

export function valueAs(unit: Unit, expr: Expr, type: Static): Code {
  return reheld(unit.hold(value(unit, expr)), unit.type(expr), type);
}

export const all = (unit: Unit, expr: Expr): Code => valueAs(unit, expr, ANY);

export function allNodes(unit: Unit, expr: Expr): Code {
  return unit.type(expr).item === "node" ? all(unit, expr) : js`toNodes(${all(unit, expr)})`;
}

export function collect(unit: Unit, producer: (consume: Consumer) => void): Code {
  const items = unit.copy(js`[]`);
  producer((item) => unit.emit(js`${items}.push(${boxed(item)});`));
  return items;
}

/** `order` says how much the consumer minds about the order of nodes and about repeats. */
export function each(unit: Unit, expr: Expr, consume: Consumer, order: Order = "ordered"): void {
  const type = unit.type(expr);
  let held = unit.evaluated.get(expr) ?? lookBack(unit, expr, () => value(unit, expr));
  if (held === null) {
    if (expr.kind === "step" && walksIn(unit, expr, order)) return walkPath(unit, expr, consume, order);
    if (produce(unit, expr, consume, order)) return;
    held = unit.hold(value(unit, expr));
  }
  const code = held;
  if (type.count === "one") consume({ code, kind: type.item });
  else if (type.count === "optional") unit.block(js`if (${code} !== null)`, () => consume({ code, kind: type.item }));
  else eachOf(unit, code, (item) => consume({ code: item, kind: type.item }));
}

export function eachOf(unit: Unit, array: Code, consume: (item: Code, position: Code, size: Code) => void): void {
  const position = unit.fresh("i");
  const items = unit.hold(array);
  unit.loop(js`for (let ${position} = 1; ${position} <= ${items}.length; ${position}++)`, () =>
    consume(unit.copy(js`${items}[${position} - 1]`), position, js`${items}.length`),
  );
}

/** An item, which is null if `optional` and there is none. */
export interface Single extends Item {
  readonly optional: boolean;
}

/** The only item. A second is the given error; with null, all after the first are ignored. */
export function single(unit: Unit, expr: Expr, error: string | null): Single {
  const type = unit.type(expr);
  if (isSingle(type))
    return { code: unit.hold(value(unit, expr)), kind: type.item, optional: type.count === "optional" };
  const code = unit.variable(js`null`);
  unit.escapable((leave) =>
    each(
      unit,
      expr,
      (item) => {
        if (error !== null) unit.emit(js`if (${code} !== null) tooMany(${error});`);
        unit.emit(js`${code} = ${boxed(item)};`);
        if (error === null) unit.emit(leave);
      },
      error === null ? "ordered" : "distinct",
    ),
  );
  return { code, kind: type.item, optional: true };
}

export const orElse = (item: Single, absent: Code, present: Code): Code =>
  item.optional ? js`(${item.code} === null ? ${absent} : ${present})` : present;

/** The string of the only item, or in 1.0 of the first. */
export function string(unit: Unit, expr: Expr, compat = false): Code {
  const item = single(unit, expr, compat ? null : "XPTY0004");
  return orElse(item, js`""`, stringOf(item, compat));
}

export const optionalString = (unit: Unit, expr: Expr | null): Code =>
  expr === null ? js`null` : unit.hold(string(unit, expr));

export function compatNumber(unit: Unit, expr: Expr): Code {
  const item = single(unit, expr, null);
  return orElse(item, js`NaN`, numberOf(item));
}

/** The effective boolean value. */
export function truth(unit: Unit, expr: Expr): Code {
  const type = unit.type(expr);
  if (!isSingle(type))
    return type.item === "node" ? js`(${all(unit, expr)}.length > 0)` : js`effectiveBoolean(${all(unit, expr)})`;
  if (type.item === "boolean" && type.count === "one") return value(unit, expr);
  const item = single(unit, expr, null);
  return item.kind === "node" ? js`(${item.code} !== null)` : orElse(item, js`false`, truthOf(item));
}
