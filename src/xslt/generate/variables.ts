/** Local variables. A lazy one is evaluated where it stands, but its error waits for a use. */
import type { Binding, Expr } from "../ir.js";
import { type Code, js } from "./code.js";
import type { Unit } from "./unit.js";
import { value } from "./values.js";

/** `settle` runs the code that it is given, and holds the result. */
export function bindVariable(
  unit: Unit,
  { binding, select }: { binding: Binding; select: Expr },
  settle = (generate: () => Code): Code => unit.hold(generate()),
): void {
  const failure = binding.isLazy ? unit.variable(js`null`) : undefined;
  const held = settle(() => {
    if (failure === undefined) return value(unit, select);
    const result = unit.variable(js`null`);
    const error = unit.fresh("error");
    unit.block(js`try`, () => unit.emit(js`${result} = ${value(unit, select)};`));
    unit.block(js`catch (${error})`, () => unit.emit(js`${failure} = catchable(R, ${error});`));
    return result;
  });
  unit.slots.set(binding, { value: held, loops: unit.loops, failure });
}

export function raiseDeferred(unit: Unit, binding: Binding): void {
  const failure = unit.slots.get(binding)?.failure;
  if (failure !== undefined) unit.emit(js`if (${failure} !== null) throw ${failure};`);
}
