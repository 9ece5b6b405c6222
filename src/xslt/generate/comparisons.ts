/** Comparisons: inline where the static types say how the two sides compare. */
import { isCall } from "../analyze/simplify.js";
import { isNumber, isSingle, type Static } from "../analyze/static-types.js";
import type { Comparison, Expr, ExprOf } from "../ir.js";
import { type Code, js } from "./code.js";
import { leadsGroup } from "./grouping.js";
import { atomicOf, doubleOf, type Item, nodeOf, numberOf, stringOf } from "./items.js";
import { unlessEmpty } from "./operators.js";
import type { Unit } from "./unit.js";
import { all, each, single, truth, value } from "./values.js";

const OPERATORS: Record<Comparison, Code> = { eq: js`===`, ne: js`!==`, lt: js`<`, le: js`<=`, gt: js`>`, ge: js`>=` };

const MIRRORED: Record<Comparison, Comparison> = { eq: "eq", ne: "ne", lt: "gt", le: "ge", gt: "lt", ge: "le" };

const isText = ({ item }: Static) => item === "node" || item === "string";
const asText = (item: Item) => stringOf(item, false);

/** How each item is converted so that JavaScript's operator gives the answer, if there is a way. */
function conversion(left: Static, right: Static, operator: Comparison, compat: boolean): ((item: Item) => Code) | null {
  const sides = [left, right];
  if (sides.every(isText) && (operator === "eq" || operator === "ne")) return asText;
  if (compat) return sides.every((side) => isText(side) || isNumber(side)) ? numberOf : null;
  return sides.some(isNumber) && sides.every((side) => isNumber(side) || side.item === "node") ? doubleOf : null;
}

/** `generate-id(a) = generate-id(b)` asks whether they are the same node. */
function sameNode(unit: Unit, { left, right, operator }: ExprOf<"generalComparison">): Code | null {
  const argument = (side: Expr) =>
    side.kind === "call" && isCall(side, "generate-id") && unit.type(side.args[0]).item === "node"
      ? side.args[0]
      : null;
  const [a, b] = [argument(left), argument(right)];
  if (a === null || b === null || (operator !== "eq" && operator !== "ne")) return null;
  const leads = leadsGroup(unit, a, b) ?? leadsGroup(unit, b, a);
  if (leads !== null) return unit.copy(operator === "eq" ? leads : js`!${leads}`);
  return js`(${single(unit, a, "XPTY0004").code} ${OPERATORS[operator]} ${single(unit, b, "XPTY0004").code})`;
}

/** `nodes = $param`, where the other side could be anything. It reads no further than the first node that decides. */
function nodesAgainst(unit: Unit, nodes: Expr, operator: Comparison, other: Expr, compat: boolean): Code {
  const items = unit.hold(all(unit, other));
  // In 1.0 a boolean is compared with whether there is any node, so the first one decides.
  const byExistence = compat ? unit.copy(js`${items}.length === 1 && typeof ${items}[0] === "boolean"`) : js`false`;
  const result = unit.variable(js`${byExistence} && generalCompare(${operator}, NONE, ${items}, true)`);
  unit.escapable((leave) => {
    const compare = ({ code }: Item) => {
      unit.emit(js`R.spend(${items}.length >> 3);`);
      unit.emit(
        js`if ((${result} = compareNode(${operator}, ${code}, ${items}, ${compat})) || ${byExistence}) ${leave}`,
      );
    };
    each(unit, nodes, compare, "any");
  });
  return result;
}

export function generalComparison(unit: Unit, expr: ExprOf<"generalComparison">): Code {
  const { left, right, operator, compat } = expr;
  const identity = sameNode(unit, expr);
  if (identity !== null) return identity;
  const types = [unit.type(left), unit.type(right)];
  const isBoolean = ({ item, count }: Static) => item === "boolean" && count === "one";
  if ((compat ? types.some(isBoolean) : types.every(isBoolean)) && (operator === "eq" || operator === "ne")) {
    return js`(${unit.hold(truth(unit, left))} ${OPERATORS[operator]} (${truth(unit, right)}))`;
  }
  const convert = conversion(types[0], types[1], operator, compat);
  if (convert === null) {
    if (types[0].item === "node") return nodesAgainst(unit, left, operator, right, compat);
    if (types[1].item === "node") return nodesAgainst(unit, right, MIRRORED[operator], left, compat);
    return js`generalCompare(${operator}, ${unit.hold(all(unit, left))}, ${all(unit, right)}, ${compat})`;
  }

  if (convert === asText && types[0].item === "node" && right.kind === "literal") {
    const found = unit.variable(js`false`);
    const wanted = operator === "eq";
    unit.escapable((leave) =>
      each(
        unit,
        left,
        ({ code }) =>
          unit.emit(js`if (nodeEquals(${code}, ${value(unit, right)}) === ${wanted}) { ${found} = true; ${leave} }`),
        "any",
      ),
    );
    return found;
  }

  const swapped = !isSingle(types[0]) && (isSingle(types[1]) || left.kind === "variable");
  const [outer, inner] = swapped ? [right, left] : [left, right];
  const many = !isSingle(unit.type(inner));
  const asSet =
    many &&
    convert === asText &&
    operator === "eq" &&
    unit.type(inner).item === "node" &&
    (inner.kind === "variable" || !isSingle(unit.type(outer)));
  const held = many && (asSet || !isSingle(unit.type(outer))) ? unit.hold(all(unit, inner)) : null;
  const result = unit.variable(js`false`);
  unit.escapable((leave) => {
    const succeed = (condition: Code) => unit.emit(js`if (${condition}) { ${result} = true; ${leave} }`);
    const against = (first: Item) => {
      const a = unit.hold(convert(first));
      if (asSet) return succeed(js`hasValue(${held}, ${a})`);
      if (held !== null) {
        unit.evaluated.set(inner, held);
        unit.spend();
      }
      each(
        unit,
        inner,
        (second) =>
          succeed(
            swapped
              ? js`${convert(second)} ${OPERATORS[operator]} ${a}`
              : js`${a} ${OPERATORS[operator]} ${convert(second)}`,
          ),
        "any",
      );
      if (held !== null) unit.evaluated.delete(inner);
    };
    each(unit, outer, against, "any");
  });
  return result;
}

export function valueComparison(unit: Unit, expr: ExprOf<"valueComparison">): Code {
  const { operator } = expr;
  const identity = sameNode(unit, expr);
  if (identity !== null) return identity;
  const types = [unit.type(expr.left), unit.type(expr.right)];
  const [left, right] = [expr.left, expr.right].map((side) => single(unit, side, "XPTY0004"));
  let result = js`valueCompare(${operator}, ${atomicOf(left)}, ${atomicOf(right)})`;
  if (types.every(isNumber)) result = js`(${left.code} ${OPERATORS[operator]} ${right.code})`;
  else if (types.every(isText) && (operator === "eq" || operator === "ne"))
    result = js`(${asText(left)} ${OPERATORS[operator]} ${asText(right)})`;
  return unlessEmpty([left, right], result);
}

export function nodeComparison(unit: Unit, { operator, left, right }: ExprOf<"nodeComparison">): Code {
  const sides = [left, right].map((side) => single(unit, side, "XPTY0004"));
  const [a, b] = sides.map((side) => nodeOf(side, "XPTY0004"));
  return unlessEmpty(
    sides,
    operator === "is" ? js`(${a} === ${b})` : js`(compareOrder(${a}, ${b}) ${operator === "<<" ? js`<` : js`>`} 0)`,
  );
}
