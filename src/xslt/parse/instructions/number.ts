import { INTERNAL_NAMESPACE } from "../../functions/define.js";
import type { Expr, Instruction } from "../../ir.js";
import { convert, literal, ONE_NODE, sequence } from "../build.js";
import type { Context } from "../context.js";
import { optionalTemplate } from "../value-templates.js";
import { builtIn } from "../xpath/calls.js";
import { expression } from "../xpath/expressions.js";
import { patterns } from "../xpath/patterns.js";

export function number(context: Context): Instruction {
  const { element } = context;
  if (
    element.has("value") &&
    !element.compat &&
    ["select", "level", "count", "from"].some((name) => element.has(name))
  ) {
    throw element.error("XTSE0975", 'with "value", xsl:number cannot have "select", "level", "count" or "from"');
  }
  if (!/\{|^\s*-?\d+(\s+-?\d+)*\s*$/.test(element.attribute("start-at") ?? "1")) {
    throw element.invalid("start-at", ["whole numbers"]);
  }
  const option = (name: string, allowed?: string[]) => optionalTemplate(context, name, allowed) ?? sequence();
  const args = [
    element.has("value") ? value(context) : numbering(context),
    optionalTemplate(context, "format") ?? literal("1"),
    option("lang"),
    option("letter-value", ["alphabetic", "traditional"]),
    option("grouping-separator"),
    option("grouping-size"),
    option("ordinal"),
    optionalTemplate(context, "start-at") ?? literal("1"),
  ];
  return {
    kind: "text",
    at: element.at,
    value: builtIn("format-numbers", args, context, INTERNAL_NAMESPACE),
    raw: false,
  };
}

function value(context: Context): Expr {
  const given = expression(context, "value");
  return context.element.compat ? builtIn("number", [given], context) : given;
}

function numbering(context: Context): Expr {
  const { element } = context;
  const item = context.focus.item();
  return {
    kind: "numbering",
    node: element.has("select")
      ? convert(expression(context, "select"), ONE_NODE, "XTTE1000")
      : convert(item, element.compat ? null : ONE_NODE, "XTTE0990"),
    level: element.choice("level", ["single", "multiple", "any"]) ?? "single",
    count: element.has("count") ? patterns(context, "count") : null,
    from: element.has("from") ? patterns(context, "from") : null,
  };
}
