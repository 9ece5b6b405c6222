/** Lowers a pattern to node tests with conditions that look upward from the node, so that matching needs no search. */
import { XsltError } from "../../errors.js";
import type { Axis, Expr, Focus, Pattern } from "../../ir.js";
import type { NodeTest } from "../../types.js";
import { allOf, contextItem, newFocus, step } from "../build.js";
import type { Context } from "../context.js";
import { FUNCTIONS } from "../namespaces.js";
import { builtIn } from "./calls.js";
import { lower } from "./expressions.js";
import { parseXPath } from "./grammar.js";
import { predicateConditions } from "./pattern-predicates.js";
import type { Step, Syntax } from "./syntax.js";

export interface RankedPattern {
  readonly pattern: Pattern;
  readonly priority: number;
}

const ANY_NODE: NodeTest = { kind: "node" };
const CHILD_KINDS = ["element", "text", "comment", "pi"] as const;
const SIMPLE_AXES: readonly Axis[] = ["child", "attribute", "namespace"];
const PATTERN_AXES: readonly Axis[] = [...SIMPLE_AXES, "descendant", "descendant-or-self", "self"];
const ROOT_FUNCTIONS = ["id", "key", "doc", "root", "element-with-id"];

export const patterns = (context: Context, attribute: string): Pattern[] =>
  rankedPatterns(context, attribute).map(({ pattern }) => pattern);

/** The alternatives of the pattern in an attribute, each with its default priority. If `disjoint`, no node matches two. */
export function rankedPatterns(outer: Context, attribute: string, disjoint = false): RankedPattern[] {
  const alternatives = alternativesOf(parsePattern(outer, attribute));
  return alternatives.flatMap((alternative, index) =>
    testsOf(alternative).map((test) => {
      const focus = newFocus();
      const context = outer.over(focus).with({ inPattern: true });
      const earlier = disjoint ? alternatives.slice(0, index).filter((other) => mayOverlap(other, test)) : [];
      const condition = allOf([
        conditionOf(alternative, focus, context),
        ...earlier.map((other) => builtIn("not", [matchesAlong("self", other, focus, context)], context)),
      ]);
      return { pattern: { test, focus, condition }, priority: priorityOf(alternative, outer.element.compat) };
    }),
  );
}

function mayOverlap(syntax: Syntax, test: NodeTest): boolean {
  const agree = (a: string | undefined, b: string | undefined) => a === undefined || b === undefined || a === b;
  return testsOf(syntax).some(
    ({ kind, uri, local }) =>
      (kind === test.kind || kind === "node" || test.kind === "node") &&
      agree(uri, test.uri) &&
      agree(local, test.local),
  );
}

function parsePattern({ element }: Context, attribute: string): Syntax {
  const text = element.required(attribute);
  let syntax: Syntax;
  try {
    syntax = parseXPath(text, element);
  } catch (error) {
    if (!(error instanceof XsltError) || error.code !== "XPST0003") throw error;
    throw element.error("XTSE0340", error.message, error.details.hint);
  }
  if (unfiltered(syntax).kind === "context") throw element.unsupported('a pattern that starts with "."');
  if (isPattern(syntax)) return syntax;
  const hint = "a pattern is a path of child and attribute steps; put any other test in a predicate";
  throw element.error("XTSE0340", `"${text}" is not a pattern`, hint);
}

const unfiltered = (syntax: Syntax): Syntax => (syntax.kind === "filter" ? unfiltered(syntax.base) : syntax);

function isOrigin(syntax: Syntax): boolean {
  const base = unfiltered(syntax);
  if (base.kind !== "call") return base.kind === "variable";
  const isPlain = ({ kind }: Syntax) => kind === "string" || kind === "number" || kind === "variable";
  return base.name.uri === FUNCTIONS && ROOT_FUNCTIONS.includes(base.name.local) && base.args.every(isPlain);
}

function isPatternStep(syntax: Syntax): boolean {
  const base = unfiltered(syntax);
  return base.kind === "step"
    ? PATTERN_AXES.includes(base.axis)
    : base.kind === "parenthesized" && isPattern(base.operand);
}

function isPattern(syntax: Syntax): boolean {
  switch (syntax.kind) {
    case "union":
    case "intersect":
    case "except":
      return isPattern(syntax.left) && isPattern(syntax.right);
    case "path":
      return isPattern(syntax.left) && isPatternStep(syntax.right);
    default:
      return syntax.kind === "root" || isOrigin(syntax) || isPatternStep(syntax);
  }
}

function alternativesOf(syntax: Syntax): Syntax[] {
  if (syntax.kind === "parenthesized") return alternativesOf(syntax.operand);
  return syntax.kind === "union" ? [...alternativesOf(syntax.left), ...alternativesOf(syntax.right)] : [syntax];
}

function priorityOf(syntax: Syntax, compat: boolean): number {
  if (syntax.kind === "intersect" || syntax.kind === "except") return priorityOf(syntax.left, compat);
  if (syntax.kind === "root") return compat ? 0.5 : -0.5;
  return syntax.kind === "step" && syntax.predicates.length === 0 ? syntax.priority : 0.5;
}

const isSimpleStep = (syntax: Syntax): syntax is Step => syntax.kind === "step" && SIMPLE_AXES.includes(syntax.axis);

/** Tests, of which no node passes two, that between them pass every node that the pattern could match. */
function testsOf(syntax: Syntax): NodeTest[] {
  if (syntax.kind === "root") return [{ kind: "document" }];
  if (syntax.kind === "intersect" || syntax.kind === "except") return testsOf(syntax.left);
  const last = syntax.kind === "path" ? syntax.right : syntax;
  if (last.kind !== "step") return [ANY_NODE];
  const { axis, test } = last;
  if (!SIMPLE_AXES.includes(axis)) return [test];
  if (test.kind === "document" && last === syntax && last.abbreviated) return [test];
  const kinds = axis === "attribute" || axis === "namespace" ? [axis] : CHILD_KINDS;
  if (test.kind === "node") return kinds.map((kind) => ({ kind }));
  return [kinds.some((kind) => kind === test.kind) ? test : { kind: "none" }];
}

/** What must hold of the node at `focus`, which has passed one of `testsOf(syntax)`. */
function conditionOf(syntax: Syntax, focus: Focus, outer: Context): Expr | null {
  const context = outer.within(focus);
  if (syntax.kind === "root") return null;
  if (isSimpleStep(syntax)) return predicateConditions(syntax, focus, context);
  if (syntax.kind === "path" && isSimpleStep(syntax.right)) {
    // The ancestors come first: they have arrived already, and they keep a predicate off nodes that it is not meant for.
    return allOf([aboveCondition(syntax.left, focus, context), predicateConditions(syntax.right, focus, context)]);
  }
  if ((syntax.kind === "intersect" || syntax.kind === "except") && isSimpleStep(syntax.left)) {
    const others = alternativesOf(syntax.right);
    if (others.every(isSimpleStep)) {
      const right = anyOf(others.map((other) => matchesAlong("self", other, focus, context)));
      const wanted = syntax.kind === "except" ? builtIn("not", [right], context) : right;
      return allOf([conditionOf(syntax.left, focus, context), wanted]);
    }
  }
  return { kind: "intersect", left: contextItem(focus), right: selected(syntax, focus, context) };
}

/** Every node that the pattern selects from any ancestor: the specification's own definition, and the slow way. */
function selected(syntax: Syntax, focus: Focus, context: Context): Expr {
  if (isOrigin(syntax)) return lower(syntax, context);
  const from = (base: Expr, each: Syntax): Expr => {
    const origin = newFocus();
    return { kind: "path", base, focus: origin, each: lower(each, context.within(origin)) };
  };
  const left = from(step(contextItem(focus), "ancestor-or-self", ANY_NODE), syntax);
  if (context.element.compat) return left;
  const top = step(builtIn("root", [contextItem(focus)], context), "self", { kind: "element" });
  return { kind: "union", left, right: from(top, startingAtSelf(syntax)) };
}

/** A pattern's first step also matches an element that has no parent to be the child of. */
function startingAtSelf(syntax: Syntax): Syntax {
  switch (syntax.kind) {
    case "step":
      return syntax.axis === "child" ? { kind: "union", left: syntax, right: { ...syntax, axis: "self" } } : syntax;
    case "root":
      return { kind: "sequence", items: [] };
    case "parenthesized":
      return { ...syntax, operand: startingAtSelf(syntax.operand) };
    case "filter":
      return { ...syntax, base: startingAtSelf(syntax.base) };
    case "path":
      return { ...syntax, left: startingAtSelf(syntax.left) };
    case "union":
    case "intersect":
    case "except":
      return { ...syntax, left: startingAtSelf(syntax.left), right: startingAtSelf(syntax.right) };
    default:
      return syntax;
  }
}

const anyOf = (conditions: Expr[]): Expr => conditions.reduce((left, right) => ({ kind: "or", left, right }));

/** The condition that the steps ahead of the last one put on a node's ancestors. */
function aboveCondition(above: Syntax, focus: Focus, context: Context): Expr | null {
  const skipsLevels = above.kind === "path" && above.right.kind === "step" && isDoubleSlash(above.right);
  if (!skipsLevels) return matchesAlong("parent", above, focus, context);
  // In 1.0 every tree has a document node at its root.
  if (above.left.kind === "root" && context.element.compat) return null;
  return matchesAlong("ancestor", above.left, focus, context);
}

const isDoubleSlash = ({ axis, abbreviated }: Step): boolean => axis === "descendant-or-self" && abbreviated;

function matchesAlong(axis: Axis, syntax: Syntax, from: Focus, context: Context): Expr {
  return anyOf(
    alternativesOf(syntax).flatMap((alternative) => {
      // Of the kinds that `node()` matches, only an element, the first, can be an ancestor.
      const tests = testsOf(alternative).slice(0, axis === "self" ? undefined : 1);
      return tests.map((nodeTest) => {
        const focus = newFocus();
        const test = conditionOf(alternative, focus, context);
        return step(contextItem(from), axis, nodeTest, test === null ? [] : [{ focus, test }]);
      });
    }),
  );
}
