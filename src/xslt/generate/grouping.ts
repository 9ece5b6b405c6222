/** The way that XSLT 1.0 groups: `generate-id() = generate-id(key('k', use)[1])`. The key's index knows the answer. */
import { testKey } from "../analyze/node-tests.js";
import { isCall } from "../analyze/simplify.js";
import type { Expr, Focus } from "../ir.js";
import { type Code, js } from "./code.js";
import type { Unit } from "./unit.js";
import { value } from "./values.js";

/** Whether `a` gives from its focus what `b` does from its own. Only plain paths and their concatenations are compared. */
function sameFrom(a: Expr, focusOfA: Focus, b: Expr, focusOfB: Focus): boolean {
  const same = (one: Expr, other: Expr) => sameFrom(one, focusOfA, other, focusOfB);
  if (a.kind === "context" && b.kind === "context") return a.focus === focusOfA && b.focus === focusOfB;
  if (a.kind === "literal" && b.kind === "literal") return a.value === b.value;
  if (a.kind === "first" && b.kind === "first") return a.any === b.any && same(a.operand, b.operand);
  if (a.kind === "step" && b.kind === "step") {
    const plain = [a, b].every(({ predicates, test }) => predicates.length === 0 && test.element === undefined);
    return plain && a.axis === b.axis && testKey(a.test) === testKey(b.test) && same(a.base, b.base);
  }
  if (a.kind !== "call" || b.kind !== "call" || !isCall(a, "concat") || !isCall(b, "concat")) return false;
  return (
    a.site.compat === b.site.compat &&
    a.args.length === b.args.length &&
    a.args.every((arg, index) => same(arg, b.args[index]))
  );
}

/** Code for `node is found`, if `found` is the first node that has the context node's own values of a key. */
export function leadsGroup(unit: Unit, node: Expr, found: Expr): Code | null {
  const call = found.kind === "first" ? found.operand : null;
  if (node.kind !== "context" || call?.kind !== "key" || typeof call.name !== "string") return null;
  const { name, top } = call;
  const definitions = unit.analysis.program.keys.get(name) ?? [];
  const start = top.kind === "root" ? top.operand : null;
  if (start?.kind !== "context" || start.focus !== node.focus || definitions.length === 0) return null;
  if (!definitions.every(({ use, focus }) => sameFrom(use, focus, call.value, node.focus))) return null;
  return js`leadsGroup(R, keyNamed(R, ${name}, null), ${unit.hold(value(unit, node))}, ${value(unit, top)})`;
}
