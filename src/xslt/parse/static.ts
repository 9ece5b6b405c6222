/** Static expressions: `use-when`, shadow attributes and static variables. Each must fold to a constant. */
import type { Expr } from "../ir.js";
import type { Atomic } from "../values/items.js";
import { literal, sequence } from "./build.js";
import { constantOf, truthOf } from "./constants.js";
import type { Context } from "./context.js";
import { variableValue } from "./instructions/variables.js";
import { XSLT } from "./namespaces.js";
import { valueTemplate } from "./value-templates.js";
import { expression } from "./xpath/expressions.js";

function evaluate(expr: Expr, { element }: Context, what: string): readonly Atomic[] {
  const value = constantOf(expr);
  if (value === undefined) throw element.unsupported(`this expression in ${what}`);
  return value;
}

export function isIncluded(context: Context): boolean {
  const { element } = context;
  const inherited = element.settings;
  const defaultNamespace = element.attribute("xpath-default-namespace") ?? inherited.defaultNamespace;
  // Static expressions are never backwards compatible.
  element.settings = { ...inherited, version: 3, defaultNamespace };
  resolveShadows(context, "_use-when");
  const included = element.has("use-when") ? truthOf(expression(context, "use-when")) : true;
  element.settings = inherited;
  if (included === undefined) throw element.unsupported("this expression in use-when");
  return included;
}

/** Replaces each `_name` attribute, or just the one given, by `name` with its value. */
export function resolveShadows(context: Context, only?: string): void {
  const { element } = context;
  if (element.uri !== XSLT) return;
  for (const shadow of element.attributes) {
    if (shadow.uri !== "" || !shadow.local.startsWith("_") || (only ?? shadow.local) !== shadow.local) continue;
    const [value] = evaluate(valueTemplate(shadow.value, context), context, shadow.local);
    const local = shadow.local.slice(1);
    const others = element.attributes.filter(
      (other) => other !== shadow && (other.uri !== "" || other.local !== local),
    );
    element.attributes = [...others, { ...shadow, local, value: String(value) }];
  }
}

/** The value of a static variable or parameter. Nothing supplies a static parameter: it keeps its default. */
export function staticValue(context: Context): () => Expr {
  const { element } = context;
  if (element.children.length > 0) throw element.error("XTSE0010", `a static ${element.label} must be empty`);
  if (element.flag("required")) throw element.unsupported("a required static parameter");
  element.choice("visibility", ["private"]);
  if (context.variable(element.ownName()) !== undefined)
    throw element.unsupported("a static variable that is declared twice");
  const value = evaluate(variableValue(context, "XTTE0570"), context, `a static ${element.label}`);
  return () => sequence(value.map(literal));
}
