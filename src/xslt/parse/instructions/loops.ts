import type { Expr, Instruction, SortKey } from "../../ir.js";
import { atomicType, convert, literal, newFocus } from "../build.js";
import { type Context, IMPLICIT_DEFAULTS } from "../context.js";
import { BOOLEANS, isXslt, type StyleNode } from "../element.js";
import { collationOf, optionalTemplate, valueTemplate } from "../value-templates.js";
import { expression } from "../xpath/expressions.js";
import { patterns } from "../xpath/patterns.js";
import { asSequence, body, selectOrBody } from "./body.js";

const GROUPINGS = ["group-by", "group-adjacent", "group-starting-with", "group-ending-with"] as const;

/** The options see `context`; the key itself sees `keyContext`, which may have a current group. */
function sortKey(context: Context, keyContext: Context, index: number): SortKey {
  const { element } = context;
  if (element.has("stable") && index > 0) throw element.error("XTSE1017", 'only the first xsl:sort can have "stable"');
  optionalTemplate(context, "stable", [...BOOLEANS.keys()]);
  if (/^[^{]*:/.test(element.attribute("data-type") ?? "") && !element.compat) {
    throw element.unsupported("a data-type with a prefix");
  }
  const focus = newFocus();
  const inner = keyContext.over(focus);
  const isContextItem = !element.has("select") && (element.children.length === 0 || element.compat);
  return {
    focus,
    select: isContextItem ? inner.focus.item() : asSequence(selectOrBody(inner, "XTSE1015")),
    compat: element.compat,
    order: optionalTemplate(context, "order", ["ascending", "descending"]),
    dataType: optionalTemplate(context, "data-type", ["text", "number"]),
    caseOrder: optionalTemplate(context, "case-order", ["upper-first", "lower-first"]),
    lang: optionalTemplate(context, "lang"),
    collation: collationOf(context),
  };
}

const sortKeys = (context: Context, keyContext = context): SortKey[] =>
  context.element.childrenNamed("sort").map((child, index) => sortKey(context.at(child), keyContext.at(child), index));

/** The items in the order of the element's xsl:sort children. */
export function sorted(operand: Expr, context: Context): Expr {
  const keys = sortKeys(context);
  return keys.length === 0 ? operand : { kind: "sort", operand, keys };
}

/** The children after the leading xsl:sort elements. */
function afterSorts({ element }: Context): StyleNode[] {
  if (element.compat) return element.childrenExcept("sort");
  const first = element.children.findIndex((child) => !isXslt(child, "sort"));
  return first < 0 ? [] : element.children.slice(first);
}

export function forEach(context: Context): Instruction {
  const focus = newFocus();
  const select = sorted(expression(context, "select"), context);
  return {
    kind: "forEach",
    at: context.element.at,
    select,
    focus,
    body: body(context.over(focus), afterSorts(context)),
  };
}

export function performSort(context: Context): Instruction {
  const { element } = context;
  if (element.childrenNamed("sort").length === 0) throw element.error("XTSE0010", "xsl:perform-sort needs an xsl:sort");
  const items = asSequence(selectOrBody(context, "XTSE1040", afterSorts(context)));
  return { kind: "sequence", at: element.at, select: sorted(items, context) };
}

export function forEachGroup(context: Context): Instruction {
  const { element } = context;
  const [grouping, second] = GROUPINGS.filter((attribute) => element.has(attribute));
  if (grouping === undefined || second !== undefined) {
    throw element.error("XTSE1080", `xsl:for-each-group needs exactly one of ${GROUPINGS.join(", ")}`);
  }
  const hasKey = grouping === "group-by" || grouping === "group-adjacent";
  if (!hasKey && (element.has("collation") || element.has("composite"))) {
    throw element.error("XTSE1090", `${grouping} allows neither "collation" nor "composite"`);
  }
  if (element.flag("composite")) throw element.unsupported("composite grouping keys");
  const [focus, keyFocus] = [newFocus(), newFocus()];
  const [group, groupingKey] = [{ name: "#group" }, { name: "#grouping-key" }];
  const withGroup = context.bind(group);
  const inner = hasKey
    ? withGroup.bind(groupingKey)
    : withGroup.define("#grouping-key", IMPLICIT_DEFAULTS["#grouping-key"]);
  return {
    kind: "forEachGroup",
    at: element.at,
    select: expression(context, "select"),
    by: hasKey
      ? {
          kind: grouping === "group-by" ? "by" : "adjacent",
          focus: keyFocus,
          key: expression(context.over(keyFocus), grouping),
        }
      : { kind: grouping === "group-starting-with" ? "starting" : "ending", patterns: patterns(context, grouping) },
    collation: collationOf(context),
    sorts: sortKeys(context, inner),
    group,
    groupingKey,
    focus,
    body: body(inner.over(focus), afterSorts(context)),
  };
}

export function analyzeString(context: Context): Instruction {
  const { element } = context;
  const order = element.elements.map(({ local }) => `${local} `).join("");
  if (!order.includes("matching")) {
    throw element.error("XTSE1130", "xsl:analyze-string needs xsl:matching-substring or xsl:non-matching-substring");
  }
  if (!/^(matching-substring )?(non-matching-substring )?(fallback )*$/.test(order)) {
    throw element.error(
      "XTSE0010",
      "xsl:analyze-string holds one xsl:matching-substring, then one xsl:non-matching-substring",
    );
  }
  const focus = newFocus();
  const groups = { name: "#captures" };
  const inner = context.over(focus).bind(groups);
  const branch = (local: string) => element.childrenNamed(local).flatMap((child) => body(inner.at(child)));
  return {
    kind: "analyzeString",
    at: element.at,
    select: convert(expression(context, "select"), atomicType("string", "?"), "XPTY0004", element.compat),
    regex: valueTemplate(element.required("regex"), context),
    flags: optionalTemplate(context, "flags") ?? literal(""),
    groups,
    focus,
    matching: branch("matching-substring"),
    nonMatching: branch("non-matching-substring"),
  };
}
