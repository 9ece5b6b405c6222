/** Gives every expression, variable and focus a static type. Parameters get the join of all that is passed to them. */
import type { Expr, Focus, Instruction, Pattern, Predicate, Program, Template, WithParam } from "../ir.js";
import { infer } from "./expression-types.js";
import { ANY_NODE } from "./node-tests.js";
import { ANY, declaredType, itemOf, join, NEVER, one, type Static, sameType, withCount } from "./static-types.js";
import { readsFocus } from "./steps.js";
import { contains, type Declared, isInstruction, type Node, topPatterns, walk, walkProgram } from "./walk.js";

const STRINGS = withCount(one("string"), "many");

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
    if (type === undefined) this.known.set(expr, (type = infer(this, expr)));
    return type;
  }

  /** Whether the predicate's outcome can depend on where the item stands. */
  isPositional(predicate: Predicate): boolean {
    const { test, focus } = predicate;
    if (!["node", "string", "boolean"].includes(this.of(test).item)) return true;
    return readsFocus(test, focus, "position") || readsFocus(test, focus, "last");
  }
}
