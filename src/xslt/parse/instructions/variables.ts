import type { Binding, Expr, Instruction, Param, WithParam } from "../../ir.js";
import { convert, fail, literal } from "../build.js";
import type { Context } from "../context.js";
import type { StyleElement } from "../element.js";
import { declaredType } from "../xpath/type-grammar.js";
import { asSequence, body, soleSelect } from "./body.js";

/** The value of a variable-binding element. `code` is the error if it does not have the declared type. */
export function variableValue(outer: Context, code: string): Expr {
  const context = outer.with({ isTemporary: true });
  const { element } = context;
  const type = declaredType(element);
  const select = soleSelect(context, "XTSE0620");
  if (type !== null) return convert(select ?? asSequence(body(context)), type, code);
  if (select !== undefined) return select;
  return element.children.length === 0 ? literal("") : { kind: "construct", as: "tree", body: body(context) };
}

function checkLocal(element: StyleElement): void {
  if (element.compat) return;
  for (const attribute of ["static", "visibility"]) {
    if (element.has(attribute))
      throw element.error("XTSE0090", `only a global ${element.label} can have "${attribute}"`);
  }
}

export function localVariable(context: Context): Instruction & { kind: "variable" } {
  const { element } = context;
  checkLocal(element);
  const binding = { name: element.ownName() };
  return { kind: "variable", at: element.at, binding, select: variableValue(context, "XTTE0570") };
}

export const hasDefault = (param: StyleElement): boolean => param.has("select") || param.children.length > 0;

/** A parameter's default. `code` is the error if it has none and no value is supplied. */
export function paramDefault(context: Context, code: string): Expr {
  const { element } = context;
  const isRequired = element.flag("required");
  if (isRequired && hasDefault(element)) throw element.error("XTSE0010", "a required parameter cannot have a default");
  const needsValue = !hasDefault(element) && "1+".includes(declaredType(element)?.occurs ?? "?");
  if (!isRequired && !needsValue) return variableValue(context, "XTTE0600");
  return fail(isRequired ? code : "XTDE0700", `no value was supplied for the parameter $${element.required("name")}`);
}

/** The xsl:param children that lead a template or a function, each with its binding. */
export function leadingParams(parent: StyleElement): { element: StyleElement; binding: Binding }[] {
  const params = parent.childrenNamed("param").map((element) => ({ element, binding: { name: element.ownName() } }));
  for (const [index, { element, binding }] of params.entries()) {
    checkLocal(element);
    if (parent.children[index] !== element && !element.compat) {
      throw element.error("XTSE0010", `xsl:param must come first in ${parent.label}`);
    }
    if (params.findIndex((other) => other.binding.name === binding.name) < index) {
      throw element.error("XTSE0580", `the parameter $${element.required("name")} is declared twice`);
    }
  }
  return params;
}

export function templateParam(context: Context, binding: Binding): Param {
  const { element } = context;
  const select = paramDefault(context, "XTDE0700");
  return { at: element.at, binding, tunnel: element.flag("tunnel"), type: declaredType(element), select };
}

export function withParams(context: Context): WithParam[] {
  const params = new Map<string, WithParam>();
  for (const element of context.element.childrenNamed("with-param")) {
    const name = element.ownName();
    if (params.has(name) && !element.compat) {
      throw element.error("XTSE0670", `the parameter $${element.required("name")} is passed twice`);
    }
    params.set(name, { name, tunnel: element.flag("tunnel"), select: variableValue(context.at(element), "XTTE0570") });
  }
  return [...params.values()];
}
