/** What resumable code says when it has to wait: which of its values it still needs, and how. */
import type { Demand } from "../analyze/demand.js";
import type { Live } from "../analyze/live.js";
import { contains } from "../analyze/walk.js";
import type { Expr, Instruction } from "../ir.js";
import { type Code, js } from "./code.js";
import { reference } from "./expressions.js";
import type { Unit } from "./unit.js";

export type Held = readonly [demand: Demand, value: Code];

function liveValues(unit: Unit, live: Live, more: readonly Held[] = []): Code {
  const held = [...live].map(([declared, demand]): Held => [demand, reference(unit, declared)]);
  return js`[${[...held, ...more].flatMap(([demand, code]) => [unit.constant(demand), code])}]`;
}

const liveBefore = (unit: Unit, owner: object): Code => liveValues(unit, unit.analysis.liveness.before.get(owner)!);

export const liveDuring = (unit: Unit, instruction: Instruction, more?: readonly Held[]): Code =>
  liveValues(unit, unit.analysis.liveness.during.get(instruction)!, more);

const NEVER_WAITS = new Set(["literal", "context", "position", "last"]);

/**
 * Evaluates now. In resumable code that means trying until the input that it needs has arrived.
 * `exprs` are what it evaluates, if that is all that it does.
 */
export function settled(unit: Unit, owner: object, exprs: readonly (Expr | null)[] | null, generate: () => Code): Code {
  const plainly = exprs?.every((expr) => expr === null || !contains(expr, (node) => !NEVER_WAITS.has(node.kind)));
  if (!unit.frame.resumable || plainly) return unit.hold(generate());
  return unit.copy(js`yield* M.evaluate(${unit.closure([], generate)}, ${liveBefore(unit, owner)})`);
}

/** The value of a variable or a parameter, whose content may be where a template recurses. */
export function settledValue(unit: Unit, owner: object, select: Expr, generate: () => Code): Code {
  const recurses = select.kind === "construct" && select.as === "tree" && contains(select, (node) => "params" in node);
  if (!unit.frame.resumable || !recurses) return settled(unit, owner, [select], generate);
  const out = unit.fresh("out");
  const [plain, resume] = [false, true].map((resumable) =>
    unit.inFrame({ out, resumable }, () => unit.capture(() => unit.body(unit, select.body))),
  );
  unit.evaluated.set(
    select,
    unit.copy(
      js`yield* build(M, (${out}) => {\n${plain}\n}, function* (${out}) {\n${resume}\n}, ${liveBefore(unit, owner)})`,
    ),
  );
  const result = unit.hold(generate());
  unit.evaluated.delete(select);
  return result;
}
