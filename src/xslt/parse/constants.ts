/** Folds the simple expressions that guards and static expressions are made of. When unsure, it gives undefined. */
import type { Comparison, Expr } from "../ir.js";
import type { SequenceType } from "../types.js";
import { castString } from "../values/cast.js";
import { type Atomic, Boxed } from "../values/items.js";

const PRIMITIVES: Record<string, string> = {
  string: "string",
  boolean: "boolean",
  number: "double",
  bigint: "integer",
};
const COMPARE: Record<Comparison, (a: number | bigint, b: number | bigint) => boolean> = {
  eq: (a, b) => a >= b && a <= b,
  ne: (a, b) => !(a >= b && a <= b),
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};
/** Library functions that do nothing but compute a value from atomic arguments. */
const PURE = new Set(
  "true false contains starts-with ends-with upper-case lower-case substring-before substring-after normalize-space \
string-length translate concat string string-join number count empty exists".split(" "),
);

const typeOf = (value: Atomic): string => (value instanceof Boxed ? value.type : PRIMITIVES[typeof value]);
const one = (value: Atomic | undefined): Atomic[] | undefined => (value === undefined ? undefined : [value]);

function numberOf(value: Atomic): number | bigint | undefined {
  if (typeof value === "number" || typeof value === "bigint") return value;
  return typeOf(value) === "decimal" && String(value).length < 15 ? Number(String(value)) : undefined;
}

function conforms(values: Atomic[], { item, occurs }: SequenceType): boolean {
  const fits = values.length === 0 ? "0?*" : values.length === 1 ? "1?*+" : "*+";
  if (!fits.includes(occurs)) return false;
  if (item.kind === "item") return true;
  return values.every((value) => item.kind === "atomic" && [typeOf(value), "anyAtomicType"].includes(item.name));
}

function singleOf(expr: Expr): Atomic | undefined {
  const values = constantOf(expr);
  return values?.length === 1 ? values[0] : undefined;
}

function allOf(exprs: Expr[]): Atomic[][] | undefined {
  const values = exprs.map(constantOf);
  return values.every((value) => value !== undefined) ? values : undefined;
}

/** The effective boolean value. */
export function truthOf(expr: Expr): boolean | undefined {
  const values = constantOf(expr);
  if (values === undefined || values.length > 1) return undefined;
  const value = values[0] instanceof Boxed ? numberOf(values[0]) : (values[0] ?? false);
  return value === undefined ? undefined : Boolean(value);
}

function compare(operator: Comparison, left: Atomic | undefined, right: Atomic | undefined): boolean | undefined {
  if (left === undefined || right === undefined) return undefined;
  const [a, b] = [numberOf(left), numberOf(right)];
  if (a !== undefined && b !== undefined) return COMPARE[operator](a, b);
  if (typeof left !== typeof right || left instanceof Boxed) return undefined;
  return operator === "eq" ? left === right : operator === "ne" ? left !== right : undefined;
}

function call({ definition, args, site }: Expr & { kind: "call" }): Atomic[] | undefined {
  if (definition.local === "not" || definition.local === "boolean") {
    const truth = truthOf(args[0]);
    return truth === undefined ? undefined : [truth === (definition.local === "boolean")];
  }
  const values = PURE.has(definition.local) && !definition.dynamic ? allOf(args) : undefined;
  const typeAt = (index: number) => definition.params[Math.min(index, definition.params.length - 1)];
  if (!values?.every((value, index) => conforms(value, typeAt(index)))) return undefined;
  const passed = values.map((value, index) => ("*+".includes(typeAt(index).occurs) ? value : (value[0] ?? null)));
  return [definition.bind(site, [])(...passed) as Atomic];
}

function cast(value: Atomic | undefined, type: string): Atomic | undefined {
  if (typeof value !== "string" || type === "QName") return undefined;
  try {
    return castString(value, type);
  } catch {
    return undefined;
  }
}

export function constantOf(expr: Expr): Atomic[] | undefined {
  switch (expr.kind) {
    case "literal":
      return [expr.value];
    case "sequence":
      return allOf(expr.items)?.flat();
    case "and":
    case "or": {
      const left = truthOf(expr.left);
      return one(left === undefined || left === (expr.kind === "or") ? left : truthOf(expr.right));
    }
    case "if": {
      const test = truthOf(expr.test);
      return test === undefined ? undefined : constantOf(test ? expr.consequent : expr.alternative);
    }
    case "generalComparison":
    case "valueComparison":
      return one(compare(expr.operator, singleOf(expr.left), singleOf(expr.right)));
    case "arithmetic": {
      const [a, b] = [singleOf(expr.left), singleOf(expr.right)];
      if (typeof a !== "bigint" || typeof b !== "bigint" || expr.compat) return undefined;
      return one({ "+": a + b, "-": a - b, "*": a * b }[expr.operator as string]);
    }
    case "cast":
      return one(cast(singleOf(expr.operand), expr.type));
    case "convert": {
      const values = constantOf(expr.operand);
      return values !== undefined && conforms(values, expr.type) ? values : undefined;
    }
    case "concat":
      return one(allOf(expr.parts)?.join(""));
    case "join": {
      const [values, separator] = [constantOf(expr.operand), singleOf(expr.separator)];
      if (values === undefined || separator === undefined || values.some((value) => typeof value === "number")) break;
      return [(expr.compat ? values.slice(0, 1) : values).join(String(separator))];
    }
    case "call":
      return call(expr);
  }
  return undefined;
}
