/** Sequence constructors. */
import type { Expr, Instruction } from "../../ir.js";
import { concat, fail, literal } from "../build.js";
import type { Context } from "../context.js";
import { isXslt, type StyleNode } from "../element.js";
import { EXSLT_FUNCTIONS, expandedName, XSLT } from "../namespaces.js";
import { valueTemplate } from "../value-templates.js";
import { misplaced, VOCABULARY } from "../vocabulary.js";
import { expression } from "../xpath/expressions.js";
import { choose, conditional, message, tryCatch } from "./control.js";
import { deferVariables } from "./laziness.js";
import { literalElement } from "./literal-element.js";
import { analyzeString, forEach, forEachGroup, performSort } from "./loops.js";
import * as nodes from "./nodes.js";
import { number } from "./number.js";
import { applyTemplates, callTemplate, nextMatch } from "./template-calls.js";
import { localVariable, variableValue } from "./variables.js";

function instruction(context: Context): Instruction | Instruction[] {
  const { element } = context;
  const { at } = element;
  if (context.inExsltFunction && element.uri === EXSLT_FUNCTIONS && element.local === "result") {
    return { kind: "sequence", at, select: variableValue(context, "XTTE0780") };
  }
  if (element.uri !== XSLT) {
    return element.settings.extensions.has(element.uri) ? fallback(context) : literalElement(context);
  }
  switch (element.local) {
    case "analyze-string":
      return analyzeString(context);
    case "apply-imports":
    case "next-match":
      return nextMatch(context);
    case "apply-templates":
      return applyTemplates(context);
    case "attribute":
      return nodes.attribute(context);
    case "call-template":
      return callTemplate(context);
    case "choose":
      return choose(context);
    case "comment":
      return { kind: "comment", at, value: nodes.simpleContent(context, "XTSE0940") };
    case "copy":
      return nodes.copy(context);
    case "copy-of":
      return nodes.copyOf(context);
    case "document":
      return { kind: "document", at, body: body(context) };
    case "element":
      return nodes.element(context);
    case "fallback":
      return [];
    case "for-each":
      return forEach(context);
    case "for-each-group":
      return forEachGroup(context);
    case "if":
      return conditional(context);
    case "message":
      return message(context);
    case "namespace":
      return nodes.namespace(context);
    case "number":
      return number(context);
    case "perform-sort":
      return performSort(context);
    case "processing-instruction":
      return nodes.processingInstruction(context);
    case "sequence":
      return selectOrBody(context, "XTSE3185");
    case "text":
      return nodes.text(context);
    case "try":
      return tryCatch(context);
    case "value-of":
      return nodes.valueOfInstruction(context);
    default:
      if (VOCABULARY.has(element.local) && !element.forwardsCompatible) throw misplaced(element);
      return fallback(context);
  }
}

/** What stands in for an instruction that we do not know. */
function fallback(context: Context): Instruction[] {
  const { element } = context;
  const fallbacks = element.childrenNamed("fallback");
  const mayBeUnknown =
    element.uri !== XSLT || element.forwardsCompatible || (element.compat && element.settings.version >= 1);
  if (!mayBeUnknown) throw misplaced(element);
  if (fallbacks.length > 0) return fallbacks.flatMap((child) => body(context.at(child)));
  const error =
    element.uri === XSLT
      ? misplaced(element)
      : element.error(
          "XTDE1450",
          `the extension element ${element.label}, in ${element.uri}, is not available`,
          "give it an xsl:fallback, or guard it with element-available()",
        );
  const isDeferred = element.uri === XSLT && element.settings.version > 1;
  const select = isDeferred ? fail(error.code, error.message) : context.missing(expandedName(element), error);
  return [{ kind: "sequence", at: element.at, select }];
}

/** The instructions for an element's children, or for some of them. */
export function body(outer: Context, children: readonly StyleNode[] = outer.element.children): Instruction[] {
  const instructions: Instruction[] = [];
  let context = outer;
  for (const child of children) {
    if (typeof child === "string") {
      instructions.push({ kind: "text", at: outer.element.at, value: textValue(child, context), raw: false });
    } else if (isXslt(child, "variable")) {
      const declaration = localVariable(context.at(child));
      const { binding, select } = declaration;
      // A guard may test a variable that holds the answer of system-property() or the like.
      if (select.kind === "literal") context = context.define(binding.name, () => literal(select.value));
      else {
        instructions.push(declaration);
        context = context.bind(binding);
      }
    } else {
      instructions.push(...[instruction(context.at(child))].flat());
    }
  }
  return outer.element.compat ? instructions : deferVariables(instructions);
}

export function textValue(text: string, context: Context): Expr {
  return context.element.settings.expandText ? valueTemplate(text, context, false) : literal(text);
}

/** The `select` attribute, if it is there. `code` is the error for content beside it. */
export function soleSelect(context: Context, code: string, content = context.element.children): Expr | undefined {
  const { element } = context;
  if (!element.has("select")) return undefined;
  if (content.some((child) => !isXslt(child, "fallback")) && !element.compat) {
    throw element.error(code, `${element.label} has both a "select" attribute and content`);
  }
  return expression(context, "select");
}

export function selectOrBody(context: Context, code: string, content = context.element.children): Instruction[] {
  const select = soleSelect(context, code, content);
  return select === undefined ? body(context, content) : [{ kind: "sequence", at: context.element.at, select }];
}

/** What instructions give, as a sequence. */
export function asSequence(instructions: Instruction[]): Expr {
  if (instructions.length === 0) return { kind: "sequence", items: [] };
  const [first] = instructions;
  if (instructions.length === 1 && first.kind === "sequence") return first.select;
  return { kind: "construct", as: "sequence", body: instructions };
}

/** The string value of what instructions give, with no nodes built where they are all text. */
export function asText(instructions: Instruction[]): Expr {
  const parts = instructions.flatMap((each) => (each.kind === "text" ? [each.value] : []));
  return parts.length === instructions.length ? concat(parts) : { kind: "construct", as: "text", body: instructions };
}
