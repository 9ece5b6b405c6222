/** How much of `last()` each loop and template needs, since knowing it means waiting for the whole selection. */
import type { Focus, Instruction, Program, Template } from "../ir.js";
import { isInstruction, type Node, walk, walkProgram } from "./walk.js";

export const NO_SIZE = 0;
/** It only compares position() with last(), which needs to know whether one more item comes. */
export const LOOKS_AHEAD = 1;
export const NEEDS_SIZE = 2;

export function sizeUses(program: Program): Map<Focus, number> {
  const uses = new Map<Focus, number>();
  const raise = (focus: Focus, use: number) => use > (uses.get(focus) ?? NO_SIZE) && uses.set(focus, use) !== undefined;
  const calls: [caller: Focus, callees: Template[]][] = [];
  const rules = [...new Set([...program.modes.values()].flatMap((mode) => mode.rules.map((rule) => rule.template)))];

  const findCalls = (start: Node | Instruction[], focus: Focus) =>
    walk(start, (node) => {
      if (node.kind === "callTemplate") calls.push([focus, [node.target]]);
      else if (node.kind === "nextMatch") calls.push([focus, rules]);
      else if (node.kind === "forEach") findCalls(node.select, focus);
      return node.kind !== "forEach";
    });

  walkProgram(program, (node, parent) => {
    if (isInstruction(node) && "focus" in node) findCalls(node.kind === "forEach" ? node.body : node, node.focus);
    if (node.kind !== "last") return;
    const compared = parent?.kind === "generalComparison" || parent?.kind === "valueComparison";
    const ahead =
      compared && [parent.left, parent.right].some((side) => side.kind === "position" && side.focus === node.focus);
    raise(node.focus, ahead ? LOOKS_AHEAD : NEEDS_SIZE);
  });
  for (const { body, params, focus } of program.templates) {
    for (const start of [body, ...params.map(({ select }) => select)]) findCalls(start, focus);
  }
  for (let changed = true; changed; ) {
    changed = false;
    for (const [caller, callees] of calls) {
      for (const { focus } of callees) changed = raise(caller, uses.get(focus) ?? NO_SIZE) || changed;
    }
  }
  return uses;
}
