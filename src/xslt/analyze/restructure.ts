/** Applies the simplifier to a whole program, and rewrites instructions in the same spirit. */
import type { Expr, ExprOf, Instruction, Program } from "../ir.js";
import { Types } from "./inference.js";
import { subsumes } from "./node-tests.js";
import { Simplifier } from "./simplify.js";
import { replaceInProgram, replaceParts, topPatterns, type Visitor } from "./walk.js";

export function restructure(program: Program): void {
  const simplifier = new Simplifier(new Types(program));
  const visitor: Visitor = {
    expr(expr) {
      replaceParts(expr, visitor);
      const lowered = expr.kind === "construct" && expr.as === "sequence" ? asExpression(expr.body, simplifier) : null;
      return lowered ?? simplifier.simplify(expr);
    },
    body: (body) =>
      body.flatMap((instruction) => {
        replaceParts(instruction, visitor);
        if (instruction.kind === "choose") {
          for (const branch of instruction.branches) branch.test = simplifier.condition(branch.test);
        }
        return split(instruction);
      }),
  };
  replaceInProgram(program, visitor);
  for (const pattern of topPatterns(program)) {
    if (pattern.condition !== null) Object.assign(pattern, { condition: simplifier.condition(pattern.condition) });
  }
}

/** A sequence constructor that builds no nodes, as a function's usually does not, is just an expression. */
function asExpression(body: Instruction[], simplifier: Simplifier): Expr | null {
  const items: Expr[] = [];
  for (const [index, instruction] of body.entries()) {
    let item: Expr | null = null;
    if (instruction.kind === "sequence") item = instruction.select;
    else if (instruction.kind === "variable") {
      const rest = asExpression(body.slice(index + 1), simplifier);
      if (rest === null) return null;
      items.push({ kind: "let", binding: instruction.binding, select: instruction.select, body: rest });
      break;
    } else if (instruction.kind === "choose") {
      item = instruction.branches.reduceRight<Expr | null>(
        (alternative, { test, body }) => {
          const consequent = alternative && asExpression(body, simplifier);
          return consequent && { kind: "if", test, consequent, alternative: alternative! };
        },
        asExpression(instruction.otherwise, simplifier),
      );
    }
    if (item === null) return null;
    items.push(item);
  }
  return simplifier.simplify({ kind: "sequence", items });
}

/** Writing a sequence is writing each of its parts, which can then stream one after another. */
function split(instruction: Instruction): Instruction[] {
  if (instruction.kind !== "sequence" && instruction.kind !== "copyOf") return [instruction];
  const { select } = instruction;
  if (select.kind === "sequence") return select.items.flatMap((item) => split({ ...instruction, select: item }));
  if (instruction.kind === "copyOf") return [instruction];
  const inner = select.kind === "convert" && alwaysConverts(select) ? select.operand : select;
  return inner.kind === "construct" && inner.as === "sequence" ? inner.body : [instruction];
}

/** Whether an `as` is sure to hold, seeing that its content only makes elements. */
function alwaysConverts({ operand, type }: ExprOf<"convert">): boolean {
  if (operand.kind !== "construct" || type.item.kind === "atomic" || type.occurs === "0") return false;
  const wanted = type.item.kind === "node" ? type.item.test : null;
  const made = operand.body.filter((instruction) => instruction.kind !== "variable");
  const fits = (instruction: Instruction): boolean => {
    if (instruction.kind === "forEach")
      return type.occurs === "*" && instruction.body.every((inner) => inner.kind === "variable" || fits(inner));
    if (instruction.kind !== "element") return false;
    const name = "lexical" in instruction.name ? {} : instruction.name;
    return wanted === null || subsumes(wanted, { ...name, kind: "element" });
  };
  return made.every(fits) && (made.length === 1 || type.occurs === "*");
}
