/** Sorting, numbering, and the patterns that numbering and grouping test. */
import { countsByName } from "../analyze/reads.js";
import { isClosed } from "../analyze/walk.js";
import type { Expr, ExprOf, Pattern, SortKey } from "../ir.js";
import type { Numbering } from "../runtime/numbering.js";
import { type Code, js } from "./code.js";
import { boxed, nodeOf } from "./items.js";
import { ifPasses, nodeTest } from "./paths.js";
import type { Unit } from "./unit.js";
import { all, eachOf, optionalString, orElse, single, truth } from "./values.js";

/** `itemOf` gives the context item for each of the things being sorted, and may bind more. */
export function sortedBy(unit: Unit, things: Code, keys: readonly SortKey[], itemOf: (thing: Code) => Code): Code {
  const ranks = keys.map(({ focus, select, compat, order, dataType, caseOrder, lang, collation }) => {
    const values = unit.copy(js`[]`);
    eachOf(unit, things, (thing, position, size) => {
      unit.spend();
      const item = itemOf(thing);
      unit.bind(
        focus,
        unit.analysis.types.ofDeclared(focus).item === "int" ? unit.hold(js`Number(${item})`) : item,
        position,
        size,
      );
      unit.inFrame({ focus }, () =>
        unit.emit(js`${values}.push(${boxed(single(unit, select, compat ? null : "XTTE1020"))});`),
      );
    });
    const options = [order, dataType, caseOrder, lang, collation].map((option) => optionalString(unit, option));
    return unit.copy(js`sortKey(${values}, ${compat}, ${options})`);
  });
  return unit.copy(js`sorted(${things}, [${ranks}])`);
}

export const sort = (unit: Unit, { operand, keys }: ExprOf<"sort">): Code =>
  sortedBy(unit, unit.hold(all(unit, operand)), keys, (item) => item);

/** From 2.0 on, a pattern that raises an error does not match. */
export function patternHolds(unit: Unit, condition: Expr): Code {
  if (unit.analysis.program.compat) return truth(unit, condition);
  const result = unit.variable(js`false`);
  const error = unit.fresh("error");
  unit.block(js`try`, () => unit.emit(js`${result} = ${truth(unit, condition)};`));
  unit.block(js`catch (${error})`, () => unit.emit(js`recoverInPattern(${error});`));
  return result;
}

/** Whether the node matches any of the patterns. */
export function matches(unit: Unit, node: Code, patterns: readonly Pattern[]): Code {
  const result = unit.variable(js`false`);
  for (const { test, focus, condition } of patterns) {
    unit.block(js`if (!${result})`, () =>
      ifPasses(unit, nodeTest(unit, node, test), () => {
        unit.bind(focus, node, js`1`, js`1`);
        unit.emit(js`${result} = ${condition === null ? true : patternHolds(unit, condition)};`);
      }),
    );
  }
  return result;
}

export function numbering(unit: Unit, expr: ExprOf<"numbering">): Code {
  const { level, count, from } = expr;
  const { liveness, program } = unit.analysis;
  const matcher = (patterns: Pattern[] | null) => {
    const node = unit.fresh("n");
    return patterns === null ? js`null` : js`(${node}) => {\n${unit.capture(() => matches(unit, node, patterns))}\n}`;
  };
  const constant = [...(count ?? []), ...(from ?? [])].every(
    ({ focus, condition }) =>
      condition === null || isClosed(condition, (declared) => declared === focus || liveness.isGlobal(declared)),
  );
  const site: Numbering = {
    level,
    test: count !== null && countsByName(expr) ? count[0].test : null,
    constant,
    compat: program.compat,
  };
  const item = single(unit, expr.node, "XTTE1000");
  const node = orElse(item, js`tooFew("XTTE1000")`, nodeOf(item, "XTTE0990"));
  return unit.copy(js`numbers(R, ${unit.constant(site)}, ${node}, ${matcher(count)}, ${matcher(from)})`);
}
