/**
 * 2.0 processors evaluate a variable only when it is used, and stylesheets lean on that: they cast a value in a variable,
 * and use it only where a test says that the cast is safe. We evaluate a variable where it is declared, so one that can
 * fail is moved into the branch that uses it, and one that nothing uses is dropped. Where that is not enough, as with
 * uses in several branches or in a loop, its error is kept until a use.
 */
import { contains, type Declared, isInstruction, type Node, referenceOf, walk } from "../../analyze/walk.js";
import type { Instruction, InstructionOf } from "../../ir.js";

type Variable = InstructionOf<"variable">;

const HARMLESS_CALLS = new Set(["count", "exists", "empty", "not", "boolean", "true", "false"]);

function canFail(node: Node): boolean {
  if (node.kind === "call") return !HARMLESS_CALLS.has(node.definition.local);
  return ["cast", "convert", "treat", "arithmetic", "userCall", "fail"].includes(node.kind);
}

const compares = ({ kind }: Node): boolean => kind === "generalComparison" || kind === "valueComparison";
const hasEffects = ({ kind }: Node): boolean =>
  ["message", "callTemplate", "applyTemplates", "nextMatch"].includes(kind);

/** Whether an xsl:try uses it, which must not catch its error. The one that an xsl:message has may. */
function isTried(instructions: Instruction[], variable: Variable): boolean {
  let found = false;
  walk(instructions, (node) => {
    if (found || node.kind === "message" || (isInstruction(node) && !uses(node, variable))) return false;
    found = node.kind === "try";
    return true;
  });
  return found;
}

export function deferVariables(instructions: Instruction[]): Instruction[] {
  let rest: Instruction[] = [];
  for (const instruction of instructions.toReversed()) {
    let moved: Instruction[] | undefined;
    if (instruction.kind === "variable" && !contains(instruction, hasEffects)) {
      const fails = contains(instruction, canFail);
      instruction.binding.isLazy = (fails || contains(instruction, compares)) && !isTried(rest, instruction);
      if (fails || !uses(rest, instruction)) moved = deferred(instruction, rest);
    }
    if (moved === undefined) rest.unshift(instruction);
    else rest = moved;
  }
  return rest;
}

const references = new WeakMap<Node, Set<Declared | null>>();

function uses(within: Node | Instruction[], variable: Variable): boolean {
  if (Array.isArray(within)) return within.some((instruction) => uses(instruction, variable));
  if (!references.has(within)) {
    const found = new Set<Declared | null>();
    walk(within, (node) => void found.add(referenceOf(node)));
    references.set(within, found);
  }
  return references.get(within)!.has(variable.binding);
}

/** The instructions with the variable declared inside a branch, if one branch holds all of its uses. */
function deferred(variable: Variable, instructions: Instruction[]): Instruction[] | undefined {
  const [user, another] = instructions.filter((instruction) => uses(instruction, variable));
  if (user === undefined) return instructions;
  const replacement = another === undefined ? declaredInside(user, variable) : undefined;
  return replacement && instructions.with(instructions.indexOf(user), replacement);
}

function declaredInside(user: Instruction, variable: Variable): Instruction | undefined {
  if (user.kind === "element" && !uses({ ...user, body: [] }, variable)) {
    const body = deferred(variable, user.body);
    return body && { ...user, body };
  }
  if (user.kind !== "choose") return undefined;
  const declare = (body: Instruction[]) => deferred(variable, body) ?? [variable, ...body];
  const { branches, otherwise } = user;
  const [first, second] = branches.filter(({ test, body }) => uses(test, variable) || uses(body, variable));
  if (first === undefined) return { ...user, otherwise: declare(otherwise) };
  const index = branches.indexOf(first);
  if (second === undefined && !uses(first.test, variable) && !uses(otherwise, variable)) {
    return { ...user, branches: branches.with(index, { ...first, body: declare(first.body) }) };
  }
  if (index === 0) return undefined;
  const later = { ...user, branches: branches.slice(index) };
  return { ...user, branches: branches.slice(0, index), otherwise: [variable, later] };
}
