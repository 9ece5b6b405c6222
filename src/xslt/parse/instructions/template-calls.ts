import type { Expr, Instruction, Template, WithParam } from "../../ir.js";
import { fail, step } from "../build.js";
import type { Context } from "../context.js";
import { type StyleElement, words } from "../element.js";
import { expandedName } from "../namespaces.js";
import { didYouMean } from "../suggest.js";
import { expression } from "../xpath/expressions.js";
import { sorted } from "./loops.js";
import { withParams } from "./variables.js";

/** Adds the current group and captures to the parameters, once it is known that some template reads them. */
function passingImplicits(params: WithParam[], context: Context): WithParam[] {
  const { compilation } = context;
  compilation.finishers.push(() => {
    for (const name of compilation.tunnelled) {
      const select = context.variable(name);
      if (select !== undefined) params.push({ name, tunnel: true, select });
    }
  });
  return params;
}

/** The expanded name of a mode, "" for the unnamed one. */
export function modeName(token: string, element: StyleElement): string {
  if (token === "#default") return element.settings.defaultMode;
  return token === "#unnamed" ? "" : element.ownName(token);
}

function isAtomic(expr: Expr): boolean {
  if (expr.kind === "sequence") return expr.items.some(isAtomic);
  if (expr.kind === "call") return expr.definition.result.item.kind === "atomic";
  return expr.kind === "literal" || expr.kind === "range" || expr.kind === "cast";
}

export function applyTemplates(context: Context): Instruction {
  const { element, compilation } = context;
  const select = element.has("select")
    ? expression(context, "select")
    : step(context.focus.item(), "child", { kind: "node" });
  if (isAtomic(select) && !element.compat) throw element.unsupported("xsl:apply-templates on atomic values");
  const token = element.attribute("mode")?.trim() ?? "#default";
  // Functions and global variables have no current mode.
  const current = context.template === null ? compilation.mode("") : "current";
  return {
    kind: "applyTemplates",
    at: element.at,
    select: sorted(select, context),
    mode: token === "#current" ? current : compilation.mode(modeName(token, element)),
    params: passingImplicits(withParams(context), context),
    forward: false,
  };
}

export function callTemplate(context: Context): Instruction {
  const { element, compilation } = context;
  const name = expandedName(element.resolve(element.required("name")));
  const target = compilation.namedTemplates.get(name);
  const params = withParams(context);
  if (target === undefined) {
    const hint = didYouMean(name, compilation.namedTemplates.keys());
    const error = element.error("XTSE0650", `there is no template named "${element.required("name")}"`, hint);
    if (!(context.unreachable && element.compat)) throw error;
    return { kind: "sequence", at: element.at, select: fail(error.code, error.message) };
  }
  compilation.finishers.push(() => checkParams(params, target, context));
  return { kind: "callTemplate", at: element.at, target, params: passingImplicits(params, context) };
}

function checkParams(params: WithParam[], target: Template, { element, compilation }: Context): void {
  const declared = target.params.filter(({ tunnel }) => !tunnel);
  const names = declared.map(({ binding }) => binding.name);
  const passed = params.filter(({ tunnel }) => !tunnel).map(({ name }) => name);
  const extra = passed.find((name) => !names.includes(name));
  if (extra !== undefined && !element.compat) {
    throw element.error(
      "XTSE0680",
      `the template ${target.label} has no parameter $${extra}`,
      didYouMean(extra, names),
    );
  }
  const absent = declared.find(
    (param) => compilation.requiredParams.has(param) && !passed.includes(param.binding.name),
  );
  if (absent !== undefined) {
    throw element.error("XTSE0690", `the template ${target.label} needs the parameter $${absent.binding.name}`);
  }
}

export function nextMatch(context: Context): Instruction {
  const { at, local, label } = context.element;
  const params = passingImplicits(withParams(context), context);
  context.compilation.hasNextMatch ||= local === "next-match";
  if (context.inRule) return { kind: "nextMatch", at, imports: local === "apply-imports", params };
  return { kind: "sequence", at, select: fail("XTDE0560", `${label} has no current template rule here`) };
}

/** Calls to the templates that stand for the element's attribute sets. */
export function useAttributeSets(context: Context): (Instruction & { kind: "callTemplate" })[] {
  const { element, compilation } = context;
  return words(element.attribute("use-attribute-sets")).flatMap((text) => {
    const name = expandedName(element.resolve(text, { invalid: "XTSE0710", unbound: "XTSE0710" }));
    const target = compilation.attributeSets.get(name);
    if (target !== undefined)
      return { kind: "callTemplate", at: element.at, target, params: passingImplicits([], context) };
    if (element.compat) return [];
    const hint = didYouMean(name, compilation.attributeSets.keys());
    throw element.error("XTSE0710", `there is no attribute set named "${text}"`, hint);
  });
}
