/** The compiler's middle phase. It rewrites the program in place, and then finds what the generator needs to know. */
import type { Focus, Program } from "../ir.js";
import { sizeUses } from "./focus-use.js";
import { Types } from "./inference.js";
import { Liveness } from "./liveness.js";
import { movePathsToCallees } from "./parameters.js";
import { restructure } from "./restructure.js";
import { placeVariables } from "./variables.js";

export interface Analysis {
  readonly program: Program;
  readonly types: Types;
  readonly liveness: Liveness;
  readonly sizeUses: ReadonlyMap<Focus, number>;
}

export function analyze(program: Program): Analysis {
  restructure(program);
  movePathsToCallees(program);
  placeVariables(program);
  // A path put in place of a variable joins up with the steps around it.
  restructure(program);
  const types = new Types(program);
  return { program, types, liveness: new Liveness(program, types), sizeUses: sizeUses(program) };
}
