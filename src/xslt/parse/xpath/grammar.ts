/** XPath 3.1's grammar, by recursive descent. A 1.0 stylesheet keeps 1.0's chained comparisons and its unary minus. */
import type { Axis, Comparison, QName } from "../../ir.js";
import type { StyleElement } from "../element.js";
import { FUNCTIONS } from "../namespaces.js";
import { didYouMean } from "../suggest.js";
import { Cursor } from "./cursor.js";
import type { Step, Syntax } from "./syntax.js";
import { kindTest, nameTest, seesKindTest, sequenceType, singleType } from "./type-grammar.js";

const DEEPEST_NESTING = 200;
/** Code tables are written as long chains of `else if`, which take little stack. */
const ELSE_DEPTH = 0.25;
const AXES: readonly Axis[] = [
  "child",
  "descendant",
  "descendant-or-self",
  "attribute",
  "self",
  "parent",
  "ancestor",
  "ancestor-or-self",
  "following-sibling",
  "preceding-sibling",
  "following",
  "preceding",
  "namespace",
];
const GENERAL: Record<string, Comparison> = { "=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge" };
const RESERVED_FUNCTION_NAMES = ["if", "item", "empty-sequence", "switch", "typeswitch", "map", "array"];
const CONCAT: QName = { prefix: "", uri: FUNCTIONS, local: "concat" };

export function parseXPath(text: string, element: StyleElement): Syntax {
  const cursor = new Cursor(text, element);
  const syntax = expression(cursor);
  cursor.expectEnd();
  return syntax;
}

function expression(cursor: Cursor): Syntax {
  const items = [single(cursor)];
  while (cursor.accept(",")) items.push(single(cursor));
  return items.length === 1 ? items[0] : { kind: "sequence", items };
}

function single(cursor: Cursor, depth = 1): Syntax {
  if ((cursor.depth += depth) > DEEPEST_NESTING) throw cursor.error(`expressions nest over ${DEEPEST_NESTING} deep`);
  const syntax = keywordExpression(cursor) ?? disjunction(cursor);
  cursor.depth -= depth;
  return syntax;
}

function keywordExpression(cursor: Cursor): Syntax | undefined {
  const kind = (["for", "let", "some", "every"] as const).find((keyword) => cursor.sees(keyword, "$"));
  if (kind !== undefined) {
    cursor.next();
    return clauses(cursor, kind);
  }
  if (!cursor.accept("if", "(")) return undefined;
  const test = expression(cursor);
  cursor.expect(")");
  cursor.expect("then");
  const consequent = single(cursor);
  cursor.expect("else");
  return { kind: "if", test, consequent, alternative: single(cursor, ELSE_DEPTH) };
}

function clauses(cursor: Cursor, kind: "for" | "let" | "some" | "every"): Syntax {
  cursor.expect("$");
  const name = cursor.name("");
  cursor.expect(kind === "let" ? ":=" : "in");
  const select = single(cursor);
  if (cursor.accept(",")) return { kind, name, select, body: clauses(cursor, kind) };
  cursor.expect(kind === "for" || kind === "let" ? "return" : "satisfies");
  return { kind, name, select, body: single(cursor) };
}

type Rule = (cursor: Cursor) => Syntax;

function leftAssociative<const Operator extends string>(
  operators: readonly Operator[],
  operand: Rule,
  combine: (operator: Operator, left: Syntax, right: Syntax) => Syntax,
): Rule {
  return (cursor) => {
    let left = operand(cursor);
    for (let operator = cursor.acceptAny(operators); operator; operator = cursor.acceptAny(operators)) {
      left = combine(operator, left, operand(cursor));
    }
    return left;
  };
}

const general = (symbol: string, left: Syntax, right: Syntax): Syntax => ({
  kind: "generalComparison",
  operator: GENERAL[symbol],
  left,
  right,
});

const simpleMap = leftAssociative(["!"], path, (_, left, right) => ({ kind: "map", left, right }));
const intersection = leftAssociative(["intersect", "except"], typed, (kind, left, right) => ({ kind, left, right }));
const union = leftAssociative(["|", "union"], intersection, (_, left, right) => ({ kind: "union", left, right }));
const product = leftAssociative(["*", "div", "idiv", "mod"], negatedUnion, (operator, left, right) => ({
  kind: "arithmetic",
  operator,
  left,
  right,
}));
const sum = leftAssociative(["+", "-"], product, (operator, left, right) => ({
  kind: "arithmetic",
  operator,
  left,
  right,
}));
const relation = leftAssociative(["<", "<=", ">", ">="], comparison, general);
const equality = leftAssociative(["=", "!="], relation, general);
const conjunction = leftAssociative(
  ["and"],
  (cursor) => (cursor.element.compat ? equality(cursor) : comparison(cursor)),
  (kind, left, right) => ({ kind, left, right }),
);
const disjunction = leftAssociative(["or"], conjunction, (kind, left, right) => ({ kind, left, right }));

function comparison(cursor: Cursor): Syntax {
  const left = concatenation(cursor);
  const value = cursor.acceptAny(Object.values(GENERAL));
  if (value) return { kind: "valueComparison", operator: value, left, right: concatenation(cursor) };
  const node = cursor.acceptAny(["is", "<<", ">>"] as const);
  if (node) return { kind: "nodeComparison", operator: node, left, right: concatenation(cursor) };
  const symbol = cursor.element.compat ? undefined : cursor.acceptAny(Object.keys(GENERAL));
  return symbol ? general(symbol, left, concatenation(cursor)) : left;
}

function concatenation(cursor: Cursor): Syntax {
  const args = [range(cursor)];
  while (cursor.accept("||")) args.push(range(cursor));
  return args.length === 1 ? args[0] : { kind: "call", name: CONCAT, args };
}

function range(cursor: Cursor): Syntax {
  const left = sum(cursor);
  return cursor.accept("to") ? { kind: "range", left, right: sum(cursor) } : left;
}

function negatedUnion(cursor: Cursor): Syntax {
  if (cursor.element.compat && cursor.accept("-"))
    return { kind: "unary", operator: "-", operand: negatedUnion(cursor) };
  return union(cursor);
}

function typed(cursor: Cursor): Syntax {
  let operand = unary(cursor);
  while (cursor.accept("=>")) {
    if (cursor.sees("$") || cursor.sees("(")) throw cursor.element.unsupported("a dynamic function call");
    operand = call(cursor, [operand]);
  }
  if (cursor.accept("cast", "as")) operand = { kind: "cast", operand, ...singleType(cursor) };
  if (cursor.accept("castable", "as")) operand = { kind: "castable", operand, ...singleType(cursor) };
  if (cursor.accept("treat", "as")) operand = { kind: "treat", operand, type: sequenceType(cursor) };
  if (cursor.accept("instance", "of")) operand = { kind: "instance", operand, type: sequenceType(cursor) };
  return operand;
}

function unary(cursor: Cursor): Syntax {
  const operator = cursor.acceptAny(["+", "-"] as const);
  return operator ? { kind: "unary", operator, operand: unary(cursor) } : simpleMap(cursor);
}

function anyNodeStep(axis: Axis, predicates: Syntax[] = []): Step {
  return { kind: "step", axis, test: { kind: "node" }, priority: -0.5, predicates, abbreviated: true };
}

function path(cursor: Cursor): Syntax {
  if (cursor.sees("/") && !startsStep(cursor, 1)) {
    cursor.next();
    return { kind: "root" };
  }
  let left: Syntax = cursor.sees("/") || cursor.sees("//") ? { kind: "root" } : step(cursor);
  for (let slash = cursor.acceptAny(["/", "//"]); slash; slash = cursor.acceptAny(["/", "//"])) {
    if (slash === "//") left = { kind: "path", left, right: anyNodeStep("descendant-or-self") };
    left = { kind: "path", left, right: step(cursor) };
  }
  return left;
}

function startsStep(cursor: Cursor, ahead: number): boolean {
  const { kind, text } = cursor.peek(ahead);
  return kind === "symbol" ? ["*", "@", ".", "..", "$", "("].includes(text) : kind !== "end";
}

function predicates(cursor: Cursor): Syntax[] {
  const found: Syntax[] = [];
  while (cursor.accept("[")) {
    found.push(expression(cursor));
    cursor.expect("]");
  }
  return found;
}

function step(cursor: Cursor): Syntax {
  if (cursor.accept("..")) return anyNodeStep("parent", predicates(cursor));
  if (cursor.accept("@")) return axisStep(cursor, "attribute");
  if (cursor.seesNameThen("::")) {
    const axis = cursor.acceptAny(AXES);
    const { text } = cursor.peek();
    if (axis === undefined) throw cursor.error(`"${text}" is not an axis`, didYouMean(text, AXES));
    cursor.next();
    return axisStep(cursor, axis);
  }
  const { kind } = cursor.peek();
  const isName = kind === "name" && !["(", "#", "{"].some((symbol) => cursor.seesNameThen(symbol));
  if (isName || kind === "wildcard" || cursor.sees("*") || seesKindTest(cursor)) return axisStep(cursor, undefined);
  let base = primary(cursor);
  for (const predicate of predicates(cursor)) base = { kind: "filter", base, predicate };
  if (cursor.sees("(")) throw cursor.element.unsupported("a dynamic function call");
  if (cursor.sees("?")) throw cursor.element.unsupported("the lookup operator");
  return base;
}

function axisStep(cursor: Cursor, written: Axis | undefined): Step {
  const isAttributeTest = cursor.sees("attribute", "(");
  const axis = written ?? (isAttributeTest ? "attribute" : cursor.sees("namespace-node", "(") ? "namespace" : "child");
  const principal = axis === "attribute" || axis === "namespace" ? axis : "element";
  const ranked = seesKindTest(cursor) ? kindTest(cursor) : nameTest(cursor, principal);
  return { kind: "step", axis, ...ranked, predicates: predicates(cursor), abbreviated: written === undefined };
}

function primary(cursor: Cursor): Syntax {
  const { kind } = cursor.peek();
  if (kind === "string" || kind === "number") return { kind, text: cursor.next().text };
  if (cursor.accept("$")) return { kind: "variable", name: cursor.name("") };
  if (cursor.accept(".")) return { kind: "context" };
  if (cursor.accept("(", ")")) return { kind: "sequence", items: [] };
  if (cursor.accept("(")) {
    const operand = expression(cursor);
    cursor.expect(")");
    return { kind: "parenthesized", operand };
  }
  if (cursor.sees("map", "{")) throw cursor.element.unsupported("a map");
  if (cursor.sees("array", "{") || cursor.sees("[")) throw cursor.element.unsupported("an array");
  if (cursor.sees("?")) throw cursor.element.unsupported("a lookup or a partial function application");
  if (cursor.sees("function", "(") || cursor.seesNameThen("#")) throw cursor.element.unsupported("a function item");
  if (kind !== "name" || RESERVED_FUNCTION_NAMES.includes(cursor.peek().text)) throw cursor.expected("an expression");
  return call(cursor, []);
}

function call(cursor: Cursor, args: Syntax[]): Syntax {
  const name = cursor.name(FUNCTIONS);
  cursor.expect("(");
  if (!cursor.sees(")")) {
    do args.push(single(cursor));
    while (cursor.accept(","));
  }
  cursor.expect(")");
  return { kind: "call", name, args };
}
