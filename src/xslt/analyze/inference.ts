/** Gives every expression, variable and focus a static type. Parameters get the join of all that is passed to them. */
import type {
  Axis,
  Expr,
  ExprOf,
  Focus,
  Instruction,
  Pattern,
  Predicate,
  Program,
  Template,
  WithParam,
} from "../ir.js";
import { ANY_ELEMENT, ANY_NODE } from "./node-tests.js";
import {
  ANY,
  declaredType,
  EMPTY,
  isNumber,
  isSingle,
  itemOf,
  join,
  largerCount,
  mayBeNode,
  NEVER,
  one,
  type Static,
  sameType,
  withCount,
} from "./static-types.js";
import { contains, type Declared, isInstruction, type Node, topPatterns, walk, walkProgram } from "./walk.js";

const STRINGS = withCount(one("string"), "many");
const NODES = withCount(one("node"), "many", "sorted");
/** Integers up to this can be added any number of times that the CPU budget allows and stay exact as doubles. */
const SMALL = 2n ** 20n;

export const DOWNWARD: ReadonlySet<Axis> = new Set(["child", "descendant", "descendant-or-self", "attribute", "self"]);
export const REVERSE: ReadonlySet<Axis> = new Set(["ancestor", "ancestor-or-self", "preceding", "preceding-sibling"]);

/** The last position that a predicate can accept: `[3]`, `[position() < 4]`. */
export function positionLimit({ test, focus }: Predicate): number {
  const numberIn = (expr: Expr) =>
    expr.kind === "literal" && (typeof expr.value === "number" || typeof expr.value === "bigint")
      ? Number(expr.value)
      : Infinity;
  if (test.kind !== "generalComparison" && test.kind !== "valueComparison") return numberIn(test);
  const bounded =
    test.left.kind === "position" && test.left.focus === focus && ["eq", "lt", "le"].includes(test.operator);
  return bounded ? numberIn(test.right) : Infinity;
}

export const readsFocus = (expr: Expr, focus: Focus, kind: "position" | "last"): boolean =>
  contains(expr, (node) => node.kind === kind && node.focus === focus);

export class Types {
  private readonly sources = new Map<Declared, () => Static>();
  /** Parameters and the foci of named templates, with all that flows into each. */
  private readonly flows = new Map<Declared, (() => Static)[]>();
  private readonly joined = new Map<Declared, Static>();
  private known = new Map<Expr | Declared, Static>();

  constructor(private readonly program: Program) {
    const outside = one(program.compat ? "node" : "item");
    this.declare(program.focus, outside);
    for (const { binding, isParam, type, select } of program.globals) {
      this.sources.set(binding, () => (isParam ? join(declaredType(type), this.of(select)) : this.of(select)));
    }
    for (const { params } of program.functions)
      for (const param of params) this.declare(param.binding, declaredType(param.type));
    for (const { focus } of [...program.keys.values()].flat()) this.declare(focus, one("node"));
    this.declarePatterns(topPatterns(program));
    const ruled = new Set<Template>();
    for (const { template, pattern } of [...program.modes.values()].flatMap((mode) => mode.rules)) {
      ruled.add(template);
      this.flow(template.focus, () => one("node", pattern.test));
    }
    for (const template of program.namedTemplates.values()) this.flow(template.focus, () => outside);
    const applied: WithParam[] = [];
    const calls = new Map<Template, WithParam[][]>();
    walkProgram(program, (node) => {
      this.declareIn(node);
      if (node.kind === "callTemplate") calls.set(node.target, [...(calls.get(node.target) ?? []), node.params]);
      else if (node.kind === "applyTemplates" || node.kind === "nextMatch") applied.push(...node.params);
    });
    for (const template of program.templates) {
      if (!this.flows.has(template.focus)) this.flow(template.focus, () => outside);
      const given = calls.get(template) ?? [];
      // Past 1.0, any named template may be where a transformation starts.
      const onlyCalled = program.compat && given.length > 0 && !ruled.has(template);
      if (template.params.length > 0) this.pass([...given.flat(), ...(ruled.has(template) ? applied : [])], template);
      for (const { binding, tunnel, type, select } of template.params) {
        const alwaysGiven =
          onlyCalled && given.every((params) => params.some(({ name, tunnel }) => !tunnel && name === binding.name));
        if (tunnel || !alwaysGiven) this.flow(binding, () => this.of(select));
        if (tunnel || type !== null) this.flow(binding, () => declaredType(type));
      }
    }
    this.passAtomicFoci(calls.keys());
    this.solve();
  }

  declare(declared: Declared, type: Static): void {
    this.sources.set(declared, () => type);
  }

  private flow(declared: Declared, source: () => Static): void {
    const sources = this.flows.get(declared);
    if (sources === undefined) this.flows.set(declared, [source]);
    else sources.push(source);
  }

  private pass(given: readonly WithParam[], target: Template): void {
    for (const { binding, tunnel, type } of target.params) {
      if (tunnel || type !== null) continue;
      for (const param of given)
        if (!param.tunnel && param.name === binding.name) this.flow(binding, () => this.of(param.select));
    }
  }

  /** In a 1.0 stylesheet the context item is a node, unless a loop over other items calls a template. */
  private passAtomicFoci(called: Iterable<Template>): void {
    const calls = (body: Instruction[] | Expr) => contains(body, (node) => node.kind === "callTemplate");
    const foci: Focus[] = [];
    walkProgram(this.program, (node) => {
      if (isInstruction(node) && "focus" in node && contains(node, (inner) => inner.kind === "callTemplate"))
        foci.push(node.focus);
    });
    const inFunction = this.program.functions.some(({ body }) => calls(body));
    const caller: Focus = { name: "." };
    this.flow(caller, () =>
      one(
        inFunction || foci.some((focus) => !["node", "none"].includes(this.ofDeclared(focus).item)) ? "item" : "node",
      ),
    );
    for (const template of called) this.flow(template.focus, () => this.ofDeclared(caller));
  }

  private solve(): void {
    for (let changed = true; changed; ) {
      changed = false;
      this.known = new Map();
      for (const [declared, sources] of this.flows) {
        const before = this.joined.get(declared) ?? NEVER;
        const after = sources.reduce((type, source) => join(type, source()), before);
        changed ||= !sameType(before, after);
        this.joined.set(declared, after);
      }
    }
  }

  private declarePatterns(patterns: Iterable<Pattern>): void {
    for (const { focus, test } of patterns) {
      const shared = this.sources.has(focus);
      this.declare(focus, one("node", shared ? ANY_NODE : test));
    }
  }

  /** For expressions made after inference. */
  declareWithin(expr: Expr): void {
    walk(expr, (node) => this.declareIn(node));
  }

  private declareIn(node: Node): void {
    const each = (declared: Declared, select: () => Expr) =>
      this.sources.set(declared, () => itemOf(this.of(select())));
    switch (node.kind) {
      case "step":
        for (const { focus } of node.predicates) this.declare(focus, one("node", node.test));
        break;
      case "filter":
        each(node.predicate.focus, () => node.base);
        break;
      case "path":
      case "map":
        each(node.focus, () => node.base);
        break;
      case "for":
      case "some":
      case "every":
        each(node.binding, () => node.select);
        break;
      case "let":
        this.sources.set(node.binding, () => this.of(node.select));
        break;
      case "variable":
        if (isInstruction(node)) this.sources.set(node.binding, () => this.of(node.select));
        break;
      case "sort":
        for (const { focus } of node.keys) each(focus, () => node.operand);
        break;
      case "numbering":
        this.declarePatterns([...(node.count ?? []), ...(node.from ?? [])]);
        break;
      case "forEach":
        each(node.focus, () => node.select);
        break;
      case "forEachGroup":
        for (const { focus } of [node, ...node.sorts, ...("key" in node.by ? [node.by] : [])])
          each(focus, () => node.select);
        if ("patterns" in node.by) this.declarePatterns(node.by.patterns);
        this.sources.set(node.group, () => withCount(this.of(node.select), "many"));
        this.declare(node.groupingKey, withCount(one("atomic"), "optional"));
        break;
      case "analyzeString":
        this.declare(node.focus, one("string"));
        this.declare(node.groups, STRINGS);
        break;
      case "try":
        for (const { variables } of node.catches) for (const binding of variables.values()) this.declare(binding, ANY);
        break;
    }
  }

  ofDeclared(declared: Declared): Static {
    if (this.flows.has(declared)) return this.joined.get(declared) ?? NEVER;
    let type = this.known.get(declared);
    if (type === undefined) {
      // A global that depends on itself sees this; evaluating it is an error.
      this.known.set(declared, ANY);
      type = this.sources.get(declared)?.() ?? ANY;
      this.known.set(declared, type);
    }
    return type;
  }

  of(expr: Expr): Static {
    let type = this.known.get(expr);
    if (type === undefined) this.known.set(expr, (type = this.infer(expr)));
    return type;
  }

  /** Whether the predicate's outcome can depend on where the item stands. */
  isPositional(predicate: Predicate): boolean {
    const { test, focus } = predicate;
    if (!["node", "string", "boolean"].includes(this.of(test).item)) return true;
    return readsFocus(test, focus, "position") || readsFocus(test, focus, "last");
  }

  private selectsOne(predicate: Predicate): boolean {
    const { test } = predicate;
    return (
      positionLimit(predicate) <= 1 ||
      test.kind === "last" ||
      (test.kind === "literal" && positionLimit(predicate) < Infinity)
    );
  }

  private infer(expr: Expr): Static {
    switch (expr.kind) {
      case "literal": {
        const { value } = expr;
        if (typeof value === "bigint") return one(-SMALL < value && value < SMALL ? "int" : "atomic");
        return one(
          typeof value === "object"
            ? "atomic"
            : typeof value === "number"
              ? "double"
              : typeof value === "string"
                ? "string"
                : "boolean",
        );
      }
      case "variable":
        return this.ofDeclared(expr.binding);
      case "context":
        return this.ofDeclared(expr.focus);
      case "position":
      case "last":
        return one("int");
      case "root":
        return one("node", { kind: "document" });
      case "step":
        return this.step(expr);
      case "filter": {
        const base = this.of(expr.base);
        return withCount(base, isSingle(base) || this.selectsOne(expr.predicate) ? "optional" : "many");
      }
      case "path":
      case "map":
      case "for": {
        const each = this.of("each" in expr ? expr.each : expr.body);
        const base = this.of("base" in expr ? expr.base : expr.select);
        return withCount(
          each,
          largerCount(base, each),
          expr.kind === "path" && each.item === "node" ? "sorted" : "unknown",
        );
      }
      case "sequence": {
        const types = expr.items.map((item) => this.of(item));
        return types.length === 0 ? EMPTY : withCount(types.reduce(join), "many", "unknown");
      }
      case "union":
        return { ...NODES, test: join(this.of(expr.left), this.of(expr.right)).test };
      case "intersect":
      case "except":
        return { ...NODES, test: this.of(expr.left).test };
      case "range":
      case "numbering":
        return withCount(one("atomic"), "many");
      case "arithmetic":
        return this.arithmetic(expr);
      case "unary": {
        const operand = this.of(expr.operand);
        return expr.compat
          ? one("double")
          : isNumber(operand) || operand.item === "none"
            ? operand
            : withCount(one("atomic"), "optional");
      }
      case "valueComparison":
      case "nodeComparison":
        return withCount(
          one("boolean"),
          largerCount(this.of(expr.left), this.of(expr.right)) === "one" ? "one" : "optional",
        );
      case "and":
      case "or":
      case "generalComparison":
      case "some":
      case "every":
      case "castable":
      case "instance":
        return one("boolean");
      case "if":
        return join(this.of(expr.consequent), this.of(expr.alternative));
      case "let":
        return this.of(expr.body);
      case "cast": {
        const occurs = expr.optional && this.of(expr.operand).count !== "one" ? "?" : "1";
        return declaredType({ item: { kind: "atomic", name: expr.type }, occurs });
      }
      case "treat":
      case "convert":
        return declaredType(expr.type);
      case "call": {
        const { result } = expr.definition;
        const integer = result.occurs === "1" && result.item.kind === "atomic" && result.item.name === "integer";
        return integer && expr.site.compat ? one("double") : declaredType(result);
      }
      case "userCall":
        return declaredType(expr.target.result);
      case "key":
        return NODES;
      case "join":
      case "concat":
        return one("string");
      case "construct":
        return expr.as === "sequence" ? ANY : expr.as === "text" ? one("string") : one("node", { kind: "document" });
      case "sort":
        return withCount(this.of(expr.operand), "many", "unknown");
      case "first": {
        const operand = this.of(expr.operand);
        return isSingle(operand) ? operand : withCount(operand, "optional");
      }
      case "count":
      case "siblingCount":
        return one(expr.compat ? "double" : "int");
      case "sum":
        return one(expr.compat ? "double" : "atomic");
      case "fail":
        return NEVER;
    }
  }

  private step({ base, axis, test, predicates }: ExprOf<"step">): Static {
    const from = this.of(base);
    const named = axis === "attribute" && test.local !== undefined && test.uri !== undefined;
    const atMostOne = axis === "self" || axis === "parent" || named || predicates.some((each) => this.selectsOne(each));
    let selected = test;
    if (test.kind === "node" && (axis === "attribute" || axis === "namespace")) selected = { kind: axis };
    else if (test.kind === "node" && axis === "self" && mayBeNode(from)) selected = from.test;
    else if (test.kind === "node" && axis === "parent" && from.test.kind === "attribute") selected = ANY_ELEMENT;
    const type = one("node", selected);
    if (isSingle(from) && atMostOne) return withCount(type, "optional");
    const peers =
      axis === "attribute" ||
      ((axis === "child" || axis === "self") && from.order === "peers") ||
      (axis.endsWith("sibling") && isSingle(from));
    return withCount(type, "many", peers ? "peers" : "sorted");
  }

  private arithmetic({ operator, left, right, compat }: ExprOf<"arithmetic">): Static {
    const types = [this.of(left), this.of(right)];
    // Dates and durations are the only operands that do not give a number.
    const open = types.some(({ item }) => item === "atomic" || item === "item");
    if (compat && operator !== "idiv") return one(open ? "atomic" : "double");
    const count = largerCount(types[0], types[1]) === "one" ? "one" : "optional";
    if (types.some(({ item }) => item === "none")) return withCount(NEVER, count);
    if (types.every(({ item }) => item === "int")) {
      const exact =
        right.kind === "literal" &&
        (operator === "+" || operator === "-" || (operator === "mod" && right.value !== 0n));
      return one(exact ? "int" : "atomic");
    }
    const doubles = operator !== "idiv" && types.every((type) => isNumber(type) || type.item === "node");
    return withCount(one(doubles ? "double" : "atomic"), count);
  }
}
