/** Paths that only go down from one node. A cursor can follow one while the nodes arrive, and let go of what it has passed. */
import type { Axis, Expr, Predicate } from "../ir.js";
import type { NodeTest } from "../types.js";
import { Demand } from "./demand.js";
import type { Types } from "./inference.js";
import { interned } from "./node-tests.js";
import { sameStart } from "./simplify.js";
import { isSingle, mayBeNode } from "./static-types.js";
import { DOWNWARD, positionLimit, readsFocus } from "./steps.js";
import type { Declared } from "./walk.js";

export interface RouteStep {
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Predicate[];
  /** No child after this many that pass the test can be selected. */
  readonly limit: number;
  readonly next: RouteStep | null;
  /** What may be read from a child that the cursor has yet to try against this step. */
  readonly candidate: Demand;
}

export interface Route {
  /** Gives one node or none. */
  readonly start: Expr;
  /** The first step of each side of a union. */
  readonly branches: readonly RouteStep[];
  /** What is read from each selected node. */
  readonly result: Demand;
  /** What following the whole route reads from its start. */
  readonly origin: Demand;
}

/** A first node, a count, a sum or an extreme that release keeps up to date, in place of keeping the nodes. */
export interface Tally {
  readonly id: number;
  readonly route: Route;
  /** Null where it is the nodes themselves that count. */
  readonly term: Term | null;
}

/** What each node adds to a total. */
export interface Term {
  readonly node: Declared;
  readonly value: Expr;
}

/** Takes apart `nodes/(value)`, `nodes ! value` and `for $node in nodes return value`. */
export function termOf(expr: Expr, types: Types): { nodes: Expr; term: Term | null } {
  if (expr.kind === "for") return { nodes: expr.select, term: { node: expr.binding, value: expr.body } };
  if (expr.kind !== "path" && expr.kind !== "map") return { nodes: expr, term: null };
  const { base, focus, each } = expr;
  const alone = !mayBeNode(types.of(each)) && !readsFocus(each, focus, "position") && !readsFocus(each, focus, "last");
  return alone ? { nodes: base, term: { node: focus, value: each } } : { nodes: expr, term: null };
}

export function routeOf(expr: Expr, types: Types): Route | null {
  if (expr.kind === "union") {
    const left = routeOf(expr.left, types);
    const right = routeOf(expr.right, types);
    if (left === null || right === null || !sameStart(left.start, right.start)) return null;
    return { ...left, branches: [...left.branches, ...right.branches] };
  }
  let first: RouteStep | null = null;
  let start = expr;
  for (; start.kind === "step" && (first === null || !isSingle(types.of(start))); start = start.base) {
    const { axis, test, predicates } = start;
    if (!DOWNWARD.has(axis) || (axis === "attribute" && first !== null)) return null;
    for (const predicate of predicates) {
      if (types.isPositional(predicate) && (axis !== "child" || readsFocus(predicate.test, predicate.focus, "last")))
        return null;
    }
    const limit = predicates.length === 0 ? Infinity : positionLimit(predicates[0]);
    first = { axis, test: interned(test), predicates, limit, next: first, candidate: new Demand() };
  }
  const type = types.of(start);
  return first !== null && isSingle(type)
    ? { start, branches: [first], result: new Demand(), origin: new Demand() }
    : null;
}

export function stepsOf(route: Route): RouteStep[] {
  const steps: RouteStep[] = [];
  for (const first of route.branches)
    for (let step: RouteStep | null = first; step !== null; step = step.next) steps.push(step);
  return steps;
}
