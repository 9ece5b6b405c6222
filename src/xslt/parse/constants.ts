/** Folds the expressions that guards and static expressions are made of. */
import { XsltError } from "../errors.js";
import type { Binding, Expr } from "../ir.js";
import { arithmetic, unary } from "../values/arithmetic.js";
import { atomicString, cast, castable } from "../values/cast.js";
import { generalCompare, valueCompare } from "../values/compare.js";
import type { Atomic } from "../values/items.js";
import { convert, effectiveBoolean, matchesType } from "../values/sequences.js";
import { FUNCTIONS } from "./namespaces.js";

type Values = readonly Atomic[];
type Variables = ReadonlyMap<Binding, Values>;

const NOT_CONSTANT = Symbol("not constant");

/** Undefined if the expression needs more than constants, or raises an error. */
export function constantOf(expr: Expr): Values | undefined {
  return attempt(() => fold(expr, new Map()));
}

/** The effective boolean value, likewise. */
export function truthOf(expr: Expr): boolean | undefined {
  return attempt(() => effectiveBoolean(fold(expr, new Map())));
}

function attempt<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error === NOT_CONSTANT || error instanceof XsltError) return undefined;
    throw error;
  }
}

function giveUp(): never {
  throw NOT_CONSTANT;
}

function fold(expr: Expr, variables: Variables): Values {
  const all = (operand: Expr) => fold(operand, variables);
  const truth = (operand: Expr) => effectiveBoolean(all(operand));
  const one = (operand: Expr) => {
    const values = all(operand);
    return values.length === 1 ? values[0] : giveUp();
  };
  switch (expr.kind) {
    case "literal":
      return [expr.value];
    case "variable":
      return variables.get(expr.binding) ?? giveUp();
    case "sequence":
      return expr.items.flatMap(all);
    case "and":
      return [truth(expr.left) && truth(expr.right)];
    case "or":
      return [truth(expr.left) || truth(expr.right)];
    case "if":
      return all(truth(expr.test) ? expr.consequent : expr.alternative);
    case "some":
    case "every": {
      const holds = (value: Atomic) => effectiveBoolean(fold(expr.body, new Map(variables).set(expr.binding, [value])));
      return [all(expr.select)[expr.kind](holds)];
    }
    case "generalComparison":
      return [generalCompare(expr.operator, all(expr.left), all(expr.right), expr.compat)];
    case "valueComparison":
      return [valueCompare(expr.operator, one(expr.left), one(expr.right))];
    case "arithmetic":
      return expr.compat ? giveUp() : [arithmetic(expr.operator, one(expr.left), one(expr.right))];
    case "unary":
      return expr.compat ? giveUp() : [unary(expr.operator, one(expr.operand))];
    case "cast":
      return [cast(one(expr.operand), expr.type, expr.namespaces)];
    case "castable":
      return [castable(one(expr.operand), expr.type, expr.namespaces)];
    case "instance":
      return [matchesType(all(expr.operand), expr.type)];
    case "convert":
      return convert(all(expr.operand), expr.type, expr.code, expr.compat) as Values;
    case "concat":
      return [expr.parts.map(one).join("")];
    case "join":
      return expr.compat
        ? giveUp()
        : [
            all(expr.operand)
              .map(atomicString)
              .join(atomicString(one(expr.separator))),
          ];
    case "call":
      return call(expr, all);
    default:
      return giveUp();
  }
}

function call({ definition, args, site }: Expr & { kind: "call" }, all: (operand: Expr) => Values): Values {
  const { params, result } = definition;
  if (definition.uri !== FUNCTIONS || definition.dynamic || result.item.kind !== "atomic") giveUp();
  const passed = args.map((arg, index) => {
    const type = params[Math.min(index, params.length - 1)];
    const values = convert(all(arg), type, "XPTY0004", site.compat);
    return "*+".includes(type.occurs) ? values : (values[0] ?? null);
  });
  const value = definition.bind(site)(...passed) as Atomic | Values | null;
  return [value ?? []].flat();
}
