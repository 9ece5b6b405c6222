/** First nodes, counts and sums: a loop, unless release has been keeping a running total. */
import { OPEN, TALLIED } from "../../xml/nodes.js";
import { type Route, stepsOf, type Tally } from "../analyze/routes.js";
import { isSingle } from "../analyze/static-types.js";
import type { ExprOf } from "../ir.js";
import { call } from "./calls.js";
import { type Code, js } from "./code.js";
import { boxed, doubleOf, nodeOf, numberOf } from "./items.js";
import { accepted, firstOfPath, walksIn } from "./paths.js";
import { OUTSIDE_TEMPLATES, type Unit } from "./unit.js";
import { all, each, orElse, single, value } from "./values.js";

type Total = ExprOf<"first" | "count">;

/** A function for each of a route's predicates, as a cursor calls them. */
export function routeTests(unit: Unit, route: Route): Code {
  const tests = stepsOf(route)
    .flatMap((step) => step.predicates)
    .map((predicate) => {
      const [node, position] = [unit.fresh("n"), unit.fresh("i")];
      unit.loops++;
      unit.bind(predicate.focus, node, position);
      const test = unit.closure([js`R`, node, position], () => accepted(unit, predicate, position));
      unit.loops--;
      return test;
    });
  return js`[${tests}]`;
}

export function routeStart(unit: Unit, route: Route): Code {
  const item = single(unit, route.start, null);
  return unit.hold(orElse(item, js`null`, nodeOf(item, "XPTY0019")));
}

/** What the runtime needs to keep the total by itself. */
function declareTally(unit: Unit, expr: Total | ExprOf<"call">, { id, route, term }: Tally): void {
  const name = unit.fresh("tally");
  unit.tallies[id] = js`${name}()`;
  unit.declare(js`function ${name}()`, OUTSIDE_TEMPLATES, () => {
    const common = js`route: ${unit.constant(route)}, tests: ${routeTests(unit, route)}`;
    if (expr.kind !== "call")
      return js`{ kind: ${expr.kind}, compat: ${expr.kind !== "first" && expr.compat}, ${common} }`;
    if (term !== null) unit.bind(term.node, js`node`);
    const terms = unit.capture(() => (term === null ? js`[node]` : all(unit, term.value)));
    unit.evaluated.set(expr.args[0], js`items`);
    const combine = unit.capture(() => call(unit, expr));
    unit.evaluated.delete(expr.args[0]);
    return js`{ kind: "fold", ${common}, terms(R, node) {\n${terms}\n}, combine(R, items) {\n${combine}\n} }`;
  });
}

export function total(unit: Unit, expr: Total | ExprOf<"call">): Code {
  const tally = unit.analysis.liveness.tallies.get(expr);
  const atOnce = () => (expr.kind === "call" ? call(unit, expr) : direct(unit, expr));
  if (tally === undefined) return atOnce();
  const { id, route } = tally;
  if (unit.tallies[id] === undefined) declareTally(unit, expr, tally);
  const known = unit.evaluated.has(route.start);
  if (!known) unit.evaluated.set(route.start, unit.hold(value(unit, route.start)));
  const start = routeStart(unit, route);
  const running = js`${start}.flags & ${TALLIED | OPEN} && totalAt(R, ${id}, ${start}) !== undefined`;
  const result = unit.variable(js`null`);
  const condition = unit.type(route.start).count === "one" ? running : js`${start} !== null && ${running}`;
  unit.emit(js`if (${condition}) ${result} = totalAt(R, ${id}, ${start}).value();`);
  unit.block(js`else`, () => unit.emit(js`${result} = ${atOnce()};`));
  if (!known) unit.evaluated.delete(route.start);
  return result;
}

function direct(unit: Unit, expr: Total): Code {
  const { operand } = expr;
  if (expr.kind === "first") {
    if (isSingle(unit.type(operand))) return value(unit, operand);
    if (operand.kind === "step" && !expr.any && !walksIn(unit, operand, "ordered")) return firstOfPath(unit, operand);
    const found = unit.variable(js`null`);
    unit.escapable((leave) =>
      each(unit, operand, (item) => unit.emit(js`${found} = ${boxed(item)}; ${leave}`), expr.any ? "any" : "ordered"),
    );
    return found;
  }
  if (expr.kind === "count" && (operand.kind === "variable" || operand.kind === "key"))
    return js`${all(unit, operand)}.length`;
  const result = unit.variable(js`0`);
  if (expr.kind === "count") each(unit, operand, () => unit.emit(js`${result}++;`), "distinct");
  else if (expr.compat) each(unit, operand, (item) => unit.emit(js`${result} += ${numberOf(item)};`));
  else {
    const empty = unit.variable(js`true`);
    each(unit, operand, (item) => unit.emit(js`${result} += ${doubleOf(item)}; ${empty} = false;`));
    return js`(${empty} ? 0n : ${result})`;
  }
  return result;
}
