/** Fits a route's arguments to a routine's parameters. */
import { DatabaseFailure } from "./failure.js";
import type { Invocation, Parameter, Routine } from "./session.js";
import type { Value } from "./values.js";

/** How a route calls its procedure, apart from the values. */
export interface CallShape {
  /** As the config has it. */
  readonly procedure: string;
  /** Absent when the request is the one argument. */
  readonly names?: readonly string[];
  readonly out?: string;
}

export interface Match {
  readonly routine: Routine;
  /** The parameter for each argument, in the route's order. */
  readonly targets: readonly Parameter[];
  readonly out?: Parameter;
}

/** Chooses among overloads, or says why none fits. */
export function matchRoutine(routines: readonly Routine[], shape: CallShape): Match {
  const mismatch = (reason: string) => new DatabaseFailure("mismatch", `${shape.procedure} ${reason}`);
  if (routines.length === 0) throw mismatch("does not exist, or this database user cannot see it");
  const tried = routines.map((routine) => fit(routine, shape));
  const fitting = tried.filter((match) => typeof match !== "string");
  if (fitting.length === 0) throw mismatch([...new Set(tried)].join("; "));
  const takingXml = fitting.filter(({ targets }) => shape.names === undefined && targets[0]?.type === "xml");
  const best = takingXml.length > 0 ? takingXml : fitting;
  if (best.length > 1) throw mismatch(`has ${best.length} overloads that fit the route's arguments`);
  return best[0];
}

function fit(routine: Routine, { names, out }: CallShape): Match | string {
  const inputs = routine.parameters.filter(({ mode }) => mode !== "out");
  const targets: Parameter[] = [];
  for (const name of names ?? []) {
    const parameter = named(inputs, name);
    if (parameter === undefined) return `has no parameter ${name} (it takes ${list(inputs)})`;
    if (targets.includes(parameter)) return `is given ${parameter.name} twice`;
    targets.push(parameter);
  }
  if (names === undefined && inputs.length > 0) targets.push(inputs.find(({ mode }) => mode === "in") ?? inputs[0]);
  // An INOUT parameter is often only there to carry the result, so it may go in as NULL.
  const missing = inputs.filter((input) => input.mode === "in" && !input.optional && !targets.includes(input));
  if (missing.length > 0) return `also needs ${list(missing)}: give it under the route's "arguments"`;
  if (out === undefined) return { routine, targets };
  const result = named(outputsOf(routine), out);
  if (result === undefined) return `has no OUT parameter ${out} (it has ${list(outputsOf(routine))})`;
  return { routine, targets, out: result };
}

function named(parameters: readonly Parameter[], written: string): Parameter | undefined {
  const name = written.replace(/^@/, "");
  return (
    parameters.find((parameter) => parameter.name === name) ??
    parameters.find((parameter) => parameter.name.toLowerCase() === name.toLowerCase())
  );
}

const list = (parameters: readonly Parameter[]) =>
  parameters.map(({ name, type }) => name || type).join(", ") || "none";

export const outputsOf = (routine: Routine) => routine.parameters.filter(({ mode }) => mode !== "in");

export function bindValues({ routine, targets, out }: Match, values: readonly Value[]): Invocation {
  for (const [index, { name, maxLength }] of targets.entries()) {
    const value = values[index];
    if (maxLength !== undefined && (typeof value === "string" || Buffer.isBuffer(value)) && value.length > maxLength) {
      throw new DatabaseFailure("argument", `The value for ${name} is longer than ${maxLength}.`);
    }
  }
  return { routine, out, values: new Map(targets.map((parameter, index) => [parameter, values[index]])) };
}

/** The parameter that holds the result of a procedure that returned no rows, if any does. */
export function resultParameter({ routine, out }: Invocation): Parameter | undefined {
  const outputs = outputsOf(routine);
  if (out !== undefined || outputs.length <= 1) return out ?? outputs[0];
  throw new DatabaseFailure("mismatch", `${routine.sqlName} returns ${list(outputs)}: choose one with "result.out"`);
}
