/** Lowers an expression's syntax to the IR. */
import { XsltError } from "../../errors.js";
import type { Expr, Predicate, QName } from "../../ir.js";
import type { SequenceType } from "../../types.js";
import { castString } from "../../values/cast.js";
import { DERIVED_TYPES } from "../../values/derived.js";
import { fail, literal, newFocus, step, variable } from "../build.js";
import { truthOf } from "../constants.js";
import type { Context } from "../context.js";
import { expandedName, lexicalName } from "../namespaces.js";
import { didYouMean } from "../suggest.js";
import { lowerCall } from "./calls.js";
import { parseXPath } from "./grammar.js";
import { castNamespaces, comparable } from "./qnames.js";
import type { Step, Syntax } from "./syntax.js";

/** The expression in an attribute that must be there. */
export const expression = (context: Context, attribute: string): Expr =>
  compileXPath(context.element.required(attribute), context);

export function compileXPath(text: string, context: Context): Expr {
  try {
    return lower(parseXPath(text, context.element), context);
  } catch (error) {
    const mayBeNewer = error instanceof XsltError && (error.code === "XPST0003" || error.code === "XPST0017");
    if (mayBeNewer && context.element.forwardsCompatible) return fail(error.code, error.message);
    throw error;
  }
}

export function lower(syntax: Syntax, context: Context): Expr {
  const { compat } = context.element;
  switch (syntax.kind) {
    case "string":
      return literal(syntax.text);
    case "number":
      if (compat || /e/i.test(syntax.text)) return literal(Number(syntax.text));
      return literal(syntax.text.includes(".") ? castString(syntax.text, "decimal") : BigInt(syntax.text));
    case "variable":
      return reference(syntax.name, context);
    case "context":
      return context.focus.item();
    case "root":
      return { kind: "root", operand: context.focus.item() };
    case "parenthesized":
      return lower(syntax.operand, context);
    case "sequence":
      return { kind: "sequence", items: syntax.items.map((item) => lower(item, context)) };
    case "step":
      return lowerStep(context.focus.item(), syntax, context);
    case "filter":
      return { kind: "filter", base: lower(syntax.base, context), predicate: predicate(syntax.predicate, context) };
    case "path":
    case "map": {
      const base = lower(syntax.left, context);
      if (syntax.kind === "path" && syntax.right.kind === "step") return lowerStep(base, syntax.right, context);
      const focus = newFocus();
      return { kind: syntax.kind, base, focus, each: lower(syntax.right, context.within(focus)) };
    }
    case "and":
    case "or": {
      const left = lower(syntax.left, context);
      const isDecided = truthOf(left) === (syntax.kind === "or");
      return { kind: syntax.kind, left, right: lower(syntax.right, context.unreachableIf(isDecided)) };
    }
    case "range": {
      const bound = (side: Syntax): Expr =>
        compat
          ? { kind: "filter", base: lower(side, context), predicate: { focus: newFocus(), test: literal(1) } }
          : lower(side, context);
      return { kind: "range", left: bound(syntax.left), right: bound(syntax.right) };
    }
    case "union":
    case "intersect":
    case "except":
      return { kind: syntax.kind, left: lower(syntax.left, context), right: lower(syntax.right, context) };
    case "nodeComparison":
      return { ...syntax, left: lower(syntax.left, context), right: lower(syntax.right, context) };
    case "generalComparison": {
      const [left, right] = [lower(syntax.left, context), lower(syntax.right, context)];
      return { ...syntax, left: comparable(left, right, context), right: comparable(right, left, context), compat };
    }
    case "arithmetic":
    case "valueComparison":
      return { ...syntax, left: lower(syntax.left, context), right: lower(syntax.right, context), compat };
    case "unary":
      return { ...syntax, operand: lower(syntax.operand, context), compat };
    case "if": {
      const test = lower(syntax.test, context);
      const truth = truthOf(test);
      const consequent = lower(syntax.consequent, context.unreachableIf(truth === false));
      const alternative = lower(syntax.alternative, context.unreachableIf(truth === true));
      return { kind: "if", test, consequent, alternative };
    }
    case "for":
    case "let":
    case "some":
    case "every": {
      const binding = { name: expandedName(syntax.name) };
      const select = lower(syntax.select, context);
      return { kind: syntax.kind, binding, select, body: lower(syntax.body, context.bind(binding)) };
    }
    case "cast":
    case "castable":
      return { ...syntax, operand: lower(syntax.operand, context), namespaces: castNamespaces(context) };
    case "instance":
    case "treat":
      checkTestable(syntax.type, context);
      return { ...syntax, operand: lower(syntax.operand, context) };
    case "call":
      return lowerCall(syntax, context);
  }
}

export function predicate(syntax: Syntax, context: Context): Predicate {
  const focus = newFocus();
  return { focus, test: lower(syntax, context.within(focus)) };
}

export function lowerStep(base: Expr, { axis, test, predicates }: Step, context: Context): Expr {
  const lowered = predicates.map((syntax) => predicate(syntax, context));
  return step(base, axis, test, lowered);
}

function reference(name: QName, context: Context): Expr {
  const key = expandedName(name);
  const local = context.variable(key);
  if (local !== undefined) return local;
  const global = context.compilation.globals.get(key);
  if (global !== undefined) return variable(global.binding);
  const hint = didYouMean(key, context.variableNames(), (found) => `$${found}`);
  throw context.element.error("XPST0008", `the variable $${lexicalName(name)} is not declared here`, hint);
}

/** A value of a derived type is held as its base type, so nothing can tell whether it is an instance. */
function checkTestable({ item }: SequenceType, { element }: Context): void {
  if (item.kind === "atomic" && DERIVED_TYPES.has(item.name)) {
    throw element.unsupported(`a test for the derived type xs:${item.name}`);
  }
}
