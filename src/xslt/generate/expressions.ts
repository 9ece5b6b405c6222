/** Each kind of expression, as a value (`compute`) or as a loop (`produce`). Some are only one or the other. */
import { ANY, declaredType, isSingle } from "../analyze/static-types.js";
import type { Declared } from "../analyze/walk.js";
import type { Expr, ExprOf, Focus } from "../ir.js";
import { call, converted, keyCall, userCall } from "./calls.js";
import { type Code, joined, js } from "./code.js";
import { generalComparison, nodeComparison, valueComparison } from "./comparisons.js";
import { atomicOf, heldAs, nodeOf, reheld } from "./items.js";
import { arithmetic, unary } from "./operators.js";
import { numbering, sort } from "./ordering.js";
import { filtered, type Order, siblingSteps, walkUnion } from "./paths.js";
import { total } from "./totals.js";
import type { Unit } from "./unit.js";
import {
  all,
  allNodes,
  type Consumer,
  collect,
  each,
  eachOf,
  orElse,
  single,
  string,
  truth,
  value,
  valueAs,
} from "./values.js";
import { bindVariable, raiseDeferred } from "./variables.js";

export function reference(unit: Unit, declared: Declared): Code {
  const { program } = unit.analysis;
  const slot = unit.slots.get(declared);
  if (slot !== undefined) return slot.value;
  if (declared === program.focus) return js`R.input`;
  const index = program.globals.findIndex(({ binding }) => binding === declared);
  if (index < 0) throw new Error(`$${declared.name} is not in scope`);
  return js`(R.globals[${index}] !== undefined ? R.globals[${index}] : R.global(${index}))`;
}

/** Loops over `select` with a focus, which has a size only if something asks for it. */
export function eachInFocus(unit: Unit, select: Expr, focus: Focus, generate: () => void): void {
  const kind = unit.analysis.types.ofDeclared(focus).item;
  if (unit.analysis.sizeUses.has(focus) && !isSingle(unit.type(select))) {
    eachOf(unit, all(unit, select), (item, position, size) => {
      unit.spend();
      unit.bind(focus, item, position, size);
      generate();
    });
    return;
  }
  const position = unit.variable(js`0`);
  each(unit, select, (item) => {
    unit.emit(js`${position}++;`);
    unit.spend();
    unit.bind(focus, unit.hold(heldAs(item, kind)), position, position);
    generate();
  });
}

function bindEach(unit: Unit, { binding, select }: ExprOf<"for">, generate: () => void): void {
  each(unit, select, (item) => {
    unit.spend();
    unit.bind(binding, unit.hold(heldAs(item, unit.analysis.types.ofDeclared(binding).item)));
    generate();
  });
}

/** False if the expression is not a loop. */
export function produce(unit: Unit, expr: Expr, consume: Consumer, order: Order): boolean {
  switch (expr.kind) {
    case "filter": {
      const baseOrder = unit.analysis.types.isPositional(expr.predicate) ? "ordered" : order;
      filtered(unit, (inner) => each(unit, expr.base, inner, baseOrder), [expr.predicate], consume);
      return true;
    }
    case "path":
    case "map": {
      if (expr.kind === "path" && ["node", "item"].includes(unit.type(expr.each).item)) return false;
      eachMapped(unit, expr, consume);
      return true;
    }
    case "for":
      bindEach(unit, expr, () => each(unit, expr.body, consume));
      return true;
    case "range": {
      const [low, high] = [expr.left, expr.right].map((side) => {
        const item = single(unit, side, "XPTY0004");
        return unit.hold(orElse(item, js`null`, js`rangeBound(${atomicOf(item)})`));
      });
      const code = unit.fresh("i");
      unit.loop(
        js`if (${low} !== null && ${high} !== null) for (let ${code} = ${low}; ${code} <= ${high}; ${code}++)`,
        () => {
          unit.spend();
          consume({ code, kind: "atomic" });
        },
      );
      return true;
    }
    case "union": {
      const steps = siblingSteps(expr);
      if (steps === null || !isSingle(unit.type(steps[0].base)) || steps.some(({ axis }) => axis !== steps[0].axis))
        return false;
      each(unit, steps[0].base, (item) =>
        walkUnion(unit, unit.hold(nodeOf(item, "XPTY0019")), steps, (code) => consume({ code, kind: "node" })),
      );
      return true;
    }
    default:
      return false;
  }
}

function eachMapped(unit: Unit, expr: ExprOf<"path">, consume: Consumer): void {
  eachInFocus(unit, expr.base, expr.focus, () => {
    if (expr.kind === "path" && unit.type(expr.base).item !== "node")
      unit.emit(js`toNode(${reference(unit, expr.focus)}, "XPTY0019");`);
    each(unit, expr.each, consume);
  });
}

/** Null if the expression can only be a loop. */
export function compute(unit: Unit, expr: Expr): Code | null {
  const type = unit.type(expr);
  switch (expr.kind) {
    case "literal":
      return typeof expr.value === "object"
        ? unit.constant(expr.value)
        : js`${type.item === "int" ? Number(expr.value) : expr.value}`;
    case "variable":
      raiseDeferred(unit, expr.binding);
      return reference(unit, expr.binding);
    case "context":
      return type.item === "item" ? js`present(${reference(unit, expr.focus)})` : reference(unit, expr.focus);
    case "position":
    case "last": {
      const slot = unit.slots.get(expr.focus);
      if (unit.analysis.types.ofDeclared(expr.focus).item === "item")
        unit.emit(js`present(${reference(unit, expr.focus)});`);
      return slot === undefined ? js`1` : expr.kind === "position" ? slot.position! : slot.size!;
    }
    case "root": {
      const item = single(unit, expr.operand, "XPTY0004");
      return js`documentOf(${nodeOf(item, "XPTY0020")})`;
    }
    case "path": {
      if (!["node", "item"].includes(unit.type(expr.each).item)) return null;
      const items = collect(unit, (consume) => eachMapped(unit, expr, consume));
      return reheld(unit.hold(js`pathResult(${items})`), ANY, type);
    }
    case "sequence":
      if (expr.items.length === 0) return js`null`;
      return collect(unit, (consume) => {
        for (const item of expr.items) each(unit, item, consume);
      });
    case "union":
    case "intersect":
    case "except": {
      const left = unit.hold(allNodes(unit, expr.left));
      const right = allNodes(unit, expr.right);
      return expr.kind === "union"
        ? js`union(${left}, ${right})`
        : js`sift(${left}, ${right}, ${expr.kind === "intersect"})`;
    }
    case "and":
    case "or": {
      const result = unit.variable(truth(unit, expr.left));
      unit.block(expr.kind === "and" ? js`if (${result})` : js`if (!${result})`, () =>
        unit.emit(js`${result} = ${truth(unit, expr.right)};`),
      );
      return result;
    }
    case "if": {
      const result = unit.variable(js`null`);
      unit.block(js`if (${truth(unit, expr.test)})`, () =>
        unit.emit(js`${result} = ${valueAs(unit, expr.consequent, type)};`),
      );
      unit.block(js`else`, () => unit.emit(js`${result} = ${valueAs(unit, expr.alternative, type)};`));
      return result;
    }
    case "let":
      bindVariable(unit, expr);
      return value(unit, expr.body);
    case "some":
    case "every": {
      const some = expr.kind === "some";
      const result = unit.variable(js`${!some}`);
      unit.escapable((leave) =>
        bindEach(unit, expr, () =>
          unit.emit(js`if ((${truth(unit, expr.body)}) === ${some}) { ${result} = ${some}; ${leave} }`),
        ),
      );
      return result;
    }
    case "arithmetic":
      return arithmetic(unit, expr);
    case "unary":
      return unary(unit, expr);
    case "generalComparison":
      return generalComparison(unit, expr);
    case "valueComparison":
      return valueComparison(unit, expr);
    case "nodeComparison":
      return nodeComparison(unit, expr);
    case "cast": {
      const item = single(unit, expr.operand, "XPTY0004");
      return orElse(
        item,
        expr.optional ? js`null` : js`tooFew("XPTY0004")`,
        js`cast(${atomicOf(item)}, ${expr.type}, ${unit.constant(expr.namespaces)})`,
      );
    }
    case "castable": {
      const items = unit.hold(all(unit, expr.operand));
      const castable = js`castable(atomize(${items}[0]), ${expr.type}, ${unit.constant(expr.namespaces)})`;
      return js`(${items}.length === 1 ? ${castable} : ${items}.length === 0 && ${expr.optional})`;
    }
    case "instance":
      return js`matchesType(${all(unit, expr.operand)}, ${unit.constant(expr.type)})`;
    case "treat":
      return reheld(
        unit.hold(js`treat(${all(unit, expr.operand)}, ${unit.constant(expr.type)})`),
        ANY,
        declaredType(expr.type),
      );
    case "convert":
      return converted(unit, expr.operand, expr.type, expr.code, expr.compat);
    case "call":
      return call(unit, expr);
    case "userCall":
      return userCall(unit, expr);
    case "key":
      return keyCall(unit, expr);
    case "join": {
      if (expr.compat || isSingle(unit.type(expr.operand))) return string(unit, expr.operand, expr.compat);
      const items = unit.hold(all(unit, expr.operand));
      return js`joinItems(${items}, ${string(unit, expr.separator)})`;
    }
    case "concat":
      return js`(${joined([js`""`, ...expr.parts.map((part) => unit.hold(string(unit, part)))], js` + `)})`;
    case "construct":
      return construct(unit, expr);
    case "sort":
      return sort(unit, expr);
    case "numbering":
      return numbering(unit, expr);
    case "first":
    case "count":
    case "sum":
      return total(unit, expr);
    case "siblingCount": {
      const item = single(unit, expr.operand, null);
      return js`siblingCount(R, ${orElse(item, js`null`, nodeOf(item, "XPTY0020"))}, ${unit.constant(expr.test)})`;
    }
    case "fail":
      return unit.copy(js`fail(${expr.code}, ${expr.message})`);
    case "step":
    case "filter":
    case "map":
    case "for":
    case "range":
      return null;
  }
}

function construct(unit: Unit, { as, body }: ExprOf<"construct">): Code {
  const out = unit.copy(as === "sequence" ? js`new SequenceBuilder()` : js`new TreeBuilder()`);
  const site = unit.copy(js`R.site`);
  unit.inFrame({ out, resumable: false }, () => unit.block(js``, () => unit.body(unit, body)));
  unit.emit(js`R.site = ${site};`);
  return as === "sequence" ? js`${out}.items` : as === "tree" ? js`${out}.finish()` : js`stringValue(${out}.finish())`;
}
