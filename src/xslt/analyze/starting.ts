import type { Expr, Mode, Program, Template } from "../ir.js";
import type { Types } from "./inference.js";
import { overlaps } from "./node-tests.js";
import { walkProgram } from "./walk.js";

/** The templates whose context can only be the input document: `match="/"`, where nothing calls or applies it again. */
export function startingTemplates(program: Program, types: Types): Set<Template> {
  const mayBeDocument = (expr: Expr): boolean => {
    if (expr.kind === "union") return mayBeDocument(expr.left) || mayBeDocument(expr.right);
    if (expr.kind === "sort" || expr.kind === "first") return mayBeDocument(expr.operand);
    if (expr.kind === "step" && !/self|parent|ancestor/.test(expr.axis)) return false;
    return overlaps(types.of(expr).test, { kind: "document" });
  };
  const reapplied = new Set<Mode | "current">();
  const others = new Set<Template>();
  walkProgram(program, (node) => {
    if (node.kind === "callTemplate") others.add(node.target);
    else if (node.kind === "applyTemplates" && mayBeDocument(node.select)) reapplied.add(node.mode);
  });
  const starting = new Set<Template>();
  for (const mode of program.modes.values()) {
    const once = !reapplied.has(mode) && !reapplied.has("current");
    for (const { pattern, template } of mode.rules)
      (once && pattern.test.kind === "document" ? starting : others).add(template);
  }
  return new Set([...starting].filter((template) => !others.has(template)));
}
