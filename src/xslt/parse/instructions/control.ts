import { ERROR_NAMESPACE, type Location } from "../../errors.js";
import type { Binding, Catch, Expr, Instruction } from "../../ir.js";
import type { SequenceType } from "../../types.js";
import { contextItem, fail, join, literal, newFocus, sequence, stringOf, variable } from "../build.js";
import { truthOf } from "../constants.js";
import type { Context } from "../context.js";
import { BOOLEANS, isXslt, type StyleElement, words } from "../element.js";
import { optionalTemplate } from "../value-templates.js";
import { builtIn } from "../xpath/calls.js";
import { expression } from "../xpath/expressions.js";
import { parseNameTest } from "../xpath/type-grammar.js";
import { body, selectOrBody } from "./body.js";

const ERROR_VARIABLES = words("code description value module line-number column-number");

export const conditional = (context: Context): Instruction[] => branching(context, [context.element], undefined);

export function choose(context: Context): Instruction[] {
  const { element } = context;
  const whens = element.childrenNamed("when");
  const [otherwise, second] = element.childrenNamed("otherwise");
  if (whens.length === 0) throw element.error("XTSE0010", "xsl:choose needs an xsl:when");
  if (second !== undefined || (otherwise !== undefined && element.elements.indexOf(otherwise) < whens.length)) {
    throw otherwise.error("XTSE0010", "xsl:otherwise must come last in xsl:choose");
  }
  return branching(context, whens, otherwise);
}

/** Branches that a constant test rules out are checked, and then left out. */
function branching(context: Context, whens: StyleElement[], last: StyleElement | undefined): Instruction[] {
  const branches: (Instruction & { kind: "choose" })["branches"] = [];
  let certain: Instruction[] | undefined;
  for (const when of whens) {
    const inner = context.at(when).unreachableIf(certain !== undefined);
    const test = expression(inner, "test");
    const truth = truthOf(test);
    const instructions = body(inner.unreachableIf(truth === false));
    if (truth === true) certain ??= instructions;
    if (truth === undefined && certain === undefined) branches.push({ at: when.at, test, body: instructions });
  }
  const rest = last === undefined ? [] : body(context.at(last).unreachableIf(certain !== undefined));
  const otherwise = certain ?? rest;
  return branches.length === 0 ? otherwise : [{ kind: "choose", at: context.element.at, branches, otherwise }];
}

export function message(context: Context): Instruction {
  const { element } = context;
  const { at } = element;
  const selected: Instruction[] = element.has("select")
    ? [{ kind: "sequence", at, select: attributesAsText(expression(context, "select")) }]
    : [];
  const content = [...selected, ...body(context)];
  const code = optionalTemplate(context, "error-code");
  if (code !== null && stringOf(code) === undefined) throw element.unsupported("a computed error-code");
  return {
    kind: "message",
    at,
    content: { kind: "construct", as: "tree", body: element.compat ? content : describingErrors(content, at) },
    terminate: terminates(context),
    errorCode: code && element.resolve(stringOf(code)!),
  };
}

function attributesAsText(base: Expr): Expr {
  const focus = newFocus();
  const type: SequenceType = { item: { kind: "node", test: { kind: "attribute" } }, occurs: "1" };
  const test: Expr = { kind: "instance", operand: contextItem(focus), type };
  const consequent = join(contextItem(focus), literal(""), false);
  return { kind: "map", base, focus, each: { kind: "if", test, consequent, alternative: contextItem(focus) } };
}

/** An error in making a message does not fail the transformation. Its description stands in for the message. */
function describingErrors(content: Instruction[], at: Location): Instruction[] {
  if (content.every((each) => each.kind === "text" && each.value.kind === "literal")) return content;
  const binding = { name: "#description" };
  const described: Catch = {
    errors: [{}],
    variables: new Map([["description", binding]]),
    body: [{ kind: "sequence", at, select: variable(binding) }],
  };
  return [{ kind: "try", at, body: [{ kind: "document", at, body: content }], catches: [described] }];
}

function terminates(context: Context): Expr {
  const { element } = context;
  const written = element.attribute("terminate") ?? "no";
  // Even in 1.0 a misspelt "yes" is not overlooked, since the message that it was to stop would go through.
  const isChecked = BOOLEANS.has(written.trim()) || !(element.compat || element.forwardsCompatible);
  if (isChecked && !written.includes("{")) return literal(element.flag("terminate"));
  const binding = { name: "#terminate" };
  const means = (truth: boolean, alternative: Expr): Expr => {
    const right = sequence([...BOOLEANS].filter(([, value]) => value === truth).map(([word]) => literal(word)));
    const test: Expr = { kind: "generalComparison", operator: "eq", left: variable(binding), right, compat: false };
    return { kind: "if", test, consequent: literal(truth), alternative };
  };
  const select = builtIn("normalize-space", [optionalTemplate(context, "terminate")!], context);
  return {
    kind: "let",
    binding,
    select,
    body: means(true, means(false, fail("XTDE0030", '"terminate" must be yes or no'))),
  };
}

export function tryCatch(context: Context): Instruction {
  const { element } = context;
  const first = element.children.findIndex((child) => isXslt(child, "catch"));
  if (first < 0) throw element.error("XTSE0010", "xsl:try needs an xsl:catch");
  if (element.children.slice(first).some((child) => !isXslt(child, "catch") && !isXslt(child, "fallback"))) {
    throw element.error("XTSE0010", "xsl:catch must come last in xsl:try");
  }
  element.flag("rollback-output");
  return {
    kind: "try",
    at: element.at,
    body: selectOrBody(context, "XTSE3140", element.children.slice(0, first)),
    catches: element.childrenNamed("catch").map((child) => catchClause(context.at(child))),
  };
}

function catchClause(outer: Context): Catch {
  const { element } = outer;
  const variables = new Map<string, Binding>();
  let context = outer;
  for (const local of ERROR_VARIABLES) {
    const binding = { name: `{${ERROR_NAMESPACE}}${local}` };
    context = context.define(binding.name, () => {
      variables.set(local, binding);
      return variable(binding);
    });
  }
  // As in an attribute's name test, a name with no prefix is in no namespace.
  const errors = words(element.attribute("errors") ?? "*").map((text) => {
    const { uri, local } = parseNameTest(text, "attribute", element).test;
    return { uri, local };
  });
  return { errors, variables, body: selectOrBody(context, "XTSE3150") };
}
