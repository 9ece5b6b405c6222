/**
 * Keeps variables from making a stylesheet wait. Evaluating a path means waiting for the end of all that it could
 * select, so a variable is cut down to its first node, put in place of its uses, or at least evaluated late.
 */
import type { Binding, Expr, Instruction, Program, WithParam } from "../ir.js";
import { Types } from "./inference.js";
import { isSingle } from "./static-types.js";
import {
  contains,
  copyExpr,
  type Declared,
  isClosed,
  isInstruction,
  type Node,
  referenceOf,
  replaceInProgram,
  replaceParts,
  type Visitor,
  walk,
  walkProgram,
} from "./walk.js";

/** Larger paths are not copied, so that code cannot multiply. */
const MOST_NODES_COPIED = 60;

export function placeVariables(program: Program): void {
  narrowToFirst(program);
  const types = new Types(program);
  const globals = new Set<Declared>(program.globals.map(({ binding }) => binding));
  const inlined = new Map<Binding, Expr>();
  const closed = (test: Expr, focus: Declared) =>
    isClosed(test, (declared) => declared === focus || globals.has(declared));

  /** With `anywhere`, it must be cheap to evaluate again: the generator caches paths whose predicates are closed. */
  const isPath = (expr: Expr, anywhere: boolean): boolean => {
    let size = 0;
    if (expr.kind !== "step" && expr.kind !== "root") return false;
    if (
      contains(expr, (node) => ++size > MOST_NODES_COPIED || ["construct", "userCall", "numbering"].includes(node.kind))
    )
      return false;
    let start: Expr = expr;
    for (; start.kind === "step"; start = start.base) {
      if (anywhere && !start.predicates.every(({ test, focus }) => closed(test, focus))) return false;
    }
    return isSingle(types.of(start)) && ["context", "variable", "root"].includes(start.kind);
  };

  const visitor: Visitor = {
    expr(expr) {
      const select = expr.kind === "variable" ? inlined.get(expr.binding) : undefined;
      if (select !== undefined) return copyExpr(select);
      replaceParts(expr, visitor);
      return expr;
    },
    body(body) {
      const kept = body.filter((instruction, index) => {
        replaceParts(instruction, visitor);
        if (
          instruction.kind !== "variable" ||
          instruction.select.kind !== "step" ||
          isSingle(types.of(instruction.select))
        )
          return true;
        let uses = 0;
        walk(body.slice(index + 1), (node, _, repeated) => {
          if (referenceOf(node) === instruction.binding) uses += repeated ? 2 : 1;
        });
        if (!isPath(instruction.select, uses > 1)) return true;
        inlined.set(instruction.binding, instruction.select);
        return false;
      });
      return sinkVariables(kept);
    },
  };

  // A global may use one that is declared after it.
  for (let found = true; found; ) {
    found = false;
    for (const global of program.globals) {
      if (global.isParam || inlined.has(global.binding)) continue;
      if (contains(global.select, (node) => node.kind === "construct")) continue;
      global.select = visitor.expr(global.select, false);
      const select = global.select;
      if (
        !isPath(select.kind === "first" ? select.operand : select, true) ||
        contains(select, (node) => referenceOf(node) === global.binding)
      )
        continue;
      inlined.set(global.binding, copyExpr(select));
      found = true;
    }
  }
  replaceInProgram(program, visitor);
}

/** Where every use of a variable or parameter takes only its first item, so does its value. */
function narrowToFirst(program: Program): void {
  const parametersOf = (name: string) =>
    program.templates.flatMap(({ params }) => params.filter(({ binding }) => binding.name === name));
  const usedWhole = new Set<Binding>();
  const passedOn: [from: Binding, to: Binding[]][] = [];
  const given = new Map<WithParam, Binding[]>();
  const locals: { binding: Binding; select: Expr }[] = [];
  walkProgram(program, (node, parent) => {
    if (isInstruction(node)) {
      if (node.kind === "variable") locals.push(node);
      if (!("params" in node)) return;
      for (const param of node.params) {
        const all = node.kind === "callTemplate" && !param.tunnel ? node.target.params : parametersOf(param.name);
        const receivers = all.filter(({ binding }) => binding.name === param.name);
        for (const { binding, type } of receivers) if (type !== null) usedWhole.add(binding);
        given.set(
          param,
          receivers.map(({ binding }) => binding),
        );
      }
    } else if (node.kind === "variable" && parent?.kind !== "first") {
      const param =
        parent !== null && "params" in parent ? parent.params.find(({ select }) => select === node) : undefined;
      if (param === undefined) usedWhole.add(node.binding);
      else passedOn.push([node.binding, given.get(param)!]);
    }
  });
  for (let size = -1; size !== usedWhole.size; ) {
    size = usedWhole.size;
    for (const [from, to] of passedOn) if (to.some((binding) => usedWhole.has(binding))) usedWhole.add(from);
  }
  const narrow = (owner: { select: Expr }, bindings: Binding[]) => {
    if (owner.select.kind !== "step" || bindings.some((binding) => usedWhole.has(binding))) return;
    owner.select = { kind: "first", operand: owner.select, any: false };
  };
  for (const owner of [...locals, ...program.globals, ...program.templates.flatMap(({ params }) => params)])
    narrow(owner, [owner.binding]);
  for (const [param, receivers] of given) narrow(param, receivers);
}

/** It calls out, or may write a message. */
export const hasEffects = (expr: Expr): boolean =>
  contains(
    expr,
    (node: Node) =>
      ["message", "callTemplate", "applyTemplates", "nextMatch", "userCall", "fail"].includes(node.kind) ||
      (node.kind === "call" && ["error", "trace"].includes(node.definition.local)),
  );

/** Moves each variable down to just before its first use, and drops one that has none. */
function sinkVariables(given: Instruction[]): Instruction[] {
  const body = [...given];
  for (let index = body.length - 1; index >= 0; index--) {
    const variable = body[index];
    if (variable.kind !== "variable" || hasEffects(variable.select)) continue;
    body.splice(index, 1);
    const users = body
      .slice(index)
      .filter((later) => contains(later, (node) => referenceOf(node) === variable.binding));
    const [user] = users;
    if (users.length === 1 && user.kind === "element" && !("lexical" in user.name))
      user.body = sinkVariables([variable, ...user.body]);
    else if (user !== undefined) body.splice(body.indexOf(user), 0, variable);
    // A declared type is checked even if nothing reads the value.
    else if (variable.select.kind === "convert") body.splice(index, 0, variable);
  }
  return body;
}
