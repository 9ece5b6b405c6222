/** The static type of each kind of expression, given those of its parts. */
import type { Expr, ExprOf } from "../ir.js";
import { ANY_ELEMENT } from "./node-tests.js";
import {
  ANY,
  declaredType,
  EMPTY,
  isNumber,
  isSingle,
  join,
  largerCount,
  mayBeNode,
  NEVER,
  one,
  type Static,
  withCount,
} from "./static-types.js";
import { selectsOne } from "./steps.js";
import type { Declared } from "./walk.js";

interface Known {
  of(expr: Expr): Static;
  ofDeclared(declared: Declared): Static;
}

const NODES = withCount(one("node"), "many", "sorted");
/** Integers up to this can be added any number of times that the CPU budget allows and stay exact as doubles. */
const SMALL = 2n ** 20n;

export function infer(types: Known, expr: Expr): Static {
  switch (expr.kind) {
    case "literal": {
      const { value } = expr;
      if (typeof value === "bigint") return one(-SMALL < value && value < SMALL ? "int" : "atomic");
      return one(
        typeof value === "object"
          ? "atomic"
          : typeof value === "number"
            ? "double"
            : typeof value === "string"
              ? "string"
              : "boolean",
      );
    }
    case "variable":
      return types.ofDeclared(expr.binding);
    case "context":
      return types.ofDeclared(expr.focus);
    case "position":
    case "last":
      return one("int");
    case "root":
      return one("node", { kind: "document" });
    case "step":
      return step(types, expr);
    case "filter": {
      const base = types.of(expr.base);
      return withCount(base, isSingle(base) || selectsOne(expr.predicate) ? "optional" : "many");
    }
    case "path":
    case "map":
    case "for": {
      const each = types.of("each" in expr ? expr.each : expr.body);
      const base = types.of("base" in expr ? expr.base : expr.select);
      return withCount(
        each,
        largerCount(base, each),
        expr.kind === "path" && each.item === "node" ? "sorted" : "unknown",
      );
    }
    case "sequence": {
      const parts = expr.items.map((item) => types.of(item));
      return parts.length === 0 ? EMPTY : withCount(parts.reduce(join), "many", "unknown");
    }
    case "union":
      return { ...NODES, test: join(types.of(expr.left), types.of(expr.right)).test };
    case "intersect":
    case "except":
      return { ...NODES, test: types.of(expr.left).test };
    case "range":
    case "numbering":
      return withCount(one("atomic"), "many");
    case "arithmetic":
      return arithmetic(types, expr);
    case "unary": {
      const operand = types.of(expr.operand);
      return expr.compat
        ? one("double")
        : isNumber(operand) || operand.item === "none"
          ? operand
          : withCount(one("atomic"), "optional");
    }
    case "valueComparison":
    case "nodeComparison":
      return withCount(
        one("boolean"),
        largerCount(types.of(expr.left), types.of(expr.right)) === "one" ? "one" : "optional",
      );
    case "and":
    case "or":
    case "generalComparison":
    case "some":
    case "every":
    case "castable":
    case "instance":
      return one("boolean");
    case "if":
      return join(types.of(expr.consequent), types.of(expr.alternative));
    case "let":
      return types.of(expr.body);
    case "cast": {
      const occurs = expr.optional && types.of(expr.operand).count !== "one" ? "?" : "1";
      return declaredType({ item: { kind: "atomic", name: expr.type }, occurs });
    }
    case "treat":
    case "convert":
      return declaredType(expr.type);
    case "call": {
      const { result } = expr.definition;
      const integer = result.occurs === "1" && result.item.kind === "atomic" && result.item.name === "integer";
      return integer && expr.site.compat ? one("double") : declaredType(result);
    }
    case "userCall":
      return declaredType(expr.target.result);
    case "key":
      return NODES;
    case "join":
    case "concat":
      return one("string");
    case "construct":
      return expr.as === "sequence" ? ANY : expr.as === "text" ? one("string") : one("node", { kind: "document" });
    case "sort":
      return withCount(types.of(expr.operand), "many", "unknown");
    case "first": {
      const operand = types.of(expr.operand);
      return isSingle(operand) ? operand : withCount(operand, "optional");
    }
    case "count":
    case "siblingCount":
      return one(expr.compat ? "double" : "int");
    case "sum":
      return one(expr.compat ? "double" : "atomic");
    case "fail":
      return NEVER;
  }
}

function step(types: Known, { base, axis, test, predicates }: ExprOf<"step">): Static {
  const from = types.of(base);
  const named = axis === "attribute" && test.local !== undefined && test.uri !== undefined;
  const atMostOne = axis === "self" || axis === "parent" || named || predicates.some((each) => selectsOne(each));
  let selected = test;
  if (test.kind === "node" && (axis === "attribute" || axis === "namespace")) selected = { kind: axis };
  else if (test.kind === "node" && axis === "self" && mayBeNode(from)) selected = from.test;
  else if (test.kind === "node" && axis === "parent" && from.test.kind === "attribute") selected = ANY_ELEMENT;
  const type = one("node", selected);
  if (isSingle(from) && atMostOne) return withCount(type, "optional");
  const peers =
    axis === "attribute" ||
    ((axis === "child" || axis === "self") && from.order === "peers") ||
    (axis.endsWith("sibling") && isSingle(from));
  return withCount(type, "many", peers ? "peers" : "sorted");
}

function arithmetic(types: Known, { operator, left, right, compat }: ExprOf<"arithmetic">): Static {
  const parts = [types.of(left), types.of(right)];
  // Dates and durations are the only operands that do not give a number.
  const open = parts.some(({ item }) => item === "atomic" || item === "item");
  if (compat && operator !== "idiv") return one(open ? "atomic" : "double");
  const count = largerCount(parts[0], parts[1]) === "one" ? "one" : "optional";
  if (parts.some(({ item }) => item === "none")) return withCount(NEVER, count);
  if (parts.every(({ item }) => item === "int")) {
    const exact =
      right.kind === "literal" && (operator === "+" || operator === "-" || (operator === "mod" && right.value !== 0n));
    return one(exact ? "int" : "atomic");
  }
  const doubles = operator !== "idiv" && parts.every((type) => isNumber(type) || type.item === "node");
  return withCount(one(doubles ? "double" : "atomic"), count);
}
