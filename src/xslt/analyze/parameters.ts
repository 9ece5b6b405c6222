/** A path that is passed to a template becomes a variable there, so that a loop over the parameter can stream. */
import type { Binding, Expr, InstructionOf, Program, Template } from "../ir.js";
import { Types } from "./inference.js";
import { isSingle } from "./static-types.js";
import { contains, type Declared, isClosed, referenceOf, walkProgram } from "./walk.js";

/** Only for a template that is called from one place, which then passes the node that the path starts from. */
export function movePathsToCallees(program: Program): void {
  const calls = new Map<Template, InstructionOf<"callTemplate"> | null>();
  walkProgram(program, (node) => {
    if (node.kind === "callTemplate") calls.set(node.target, calls.has(node.target) ? null : node);
  });
  for (const mode of program.modes.values()) for (const { template } of mode.rules) calls.delete(template);
  if (calls.size === 0) return;
  const types = new Types(program);
  const globals = new Set<Declared>(program.globals.map(({ binding }) => binding));

  for (const [target, call] of calls) {
    if (call === null || contains(target.body, (node) => node === call)) continue;
    for (const given of call.params) {
      const index = target.params.findIndex(({ binding }) => binding.name === given.name);
      const param = target.params[index];
      if (
        param === undefined ||
        given.tunnel ||
        param.tunnel ||
        param.type !== null ||
        isSingle(types.of(given.select))
      )
        continue;
      if (target.params.some(({ select }) => contains(select, (node) => referenceOf(node) === param.binding))) continue;
      let last: Expr | null = null;
      let start = given.select;
      for (; start.kind === "step"; start = start.base) {
        if (
          !start.predicates.every(({ test, focus }) =>
            isClosed(test, (declared) => declared === focus || globals.has(declared)),
          )
        )
          break;
        last = start;
      }
      if (last?.kind !== "step" || !isSingle(types.of(start))) continue;
      const origin: Binding = { name: given.name };
      last.base = { kind: "variable", binding: origin };
      target.body.unshift({ kind: "variable", at: call.at, binding: param.binding, select: given.select });
      target.params[index] = {
        ...param,
        binding: origin,
        select: { kind: "fail", code: "XTDE0700", message: `$${given.name} is required` },
      };
      given.select = start;
    }
  }
}
