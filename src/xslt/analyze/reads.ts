/** Works out what an expression reads: a demand on each variable and focus, given the demand on its result. */
import type { Location } from "../errors.js";
import type { NodeUse } from "../functions/definition.js";
import type { Binding, Expr, ExprOf, Pattern, Predicate, Program, SortKey, UserFunction } from "../ir.js";
import type { NodeTest } from "../types.js";
import { allOf, along, atRoot, Demand, move } from "./demand.js";
import type { Types } from "./inference.js";
import { Live } from "./live.js";
import { ANY_ELEMENT, ANY_NODE, overlaps } from "./node-tests.js";
import { type Route, type RouteStep, routeOf, stepsOf, type Tally, type Term, termOf } from "./routes.js";
import { isCall, parameterType } from "./simplify.js";
import { isSingle, mayBeNode } from "./static-types.js";
import { positionLimit, REVERSE } from "./steps.js";
import { type Declared, isClosed, replaceParts } from "./walk.js";

export abstract class Reads {
  readonly tallies = new Map<Expr, Tally>();
  /** The globals that are used, with all that is read from their values. */
  readonly globalValues = new Map<Binding, Demand>();
  /** Whether released siblings must be counted. */
  countsSiblings = false;

  protected at: Location;
  /** The code being read answers for what it reads from the input document. Elsewhere that stays live throughout. */
  protected holdsInput = false;
  private readonly globals: Set<Declared>;
  /** Demands on parameters, results and keys, which are used before they are filled in. */
  private readonly entries = new Map<object, Demand>();

  constructor(
    protected readonly program: Program,
    protected readonly types: Types,
  ) {
    this.at = { file: program.file, line: 1 };
    this.globals = new Set(program.globals.map(({ binding }) => binding));
  }

  protected abstract construct(expr: ExprOf<"construct">, result: Demand, live: Live): void;

  entry(owner: object): Demand {
    let demand = this.entries.get(owner);
    if (demand === undefined) this.entries.set(owner, (demand = new Demand()));
    return demand;
  }

  isGlobal(declared: Declared): boolean {
    return this.globals.has(declared);
  }

  protected node(...also: Demand[]): Demand {
    const demand = new Demand("node", this.at);
    demand.also.push(...also);
    return demand;
  }

  protected subtree(): Demand {
    return new Demand("subtree", this.at);
  }

  /** For an operand that is atomized. */
  protected value(expr: Expr | null, live: Live): void {
    if (expr !== null) this.read(expr, this.subtree(), live);
  }

  /** For an operand whose nodes are only counted or compared. */
  protected presence(expr: Expr, live: Live): void {
    this.read(expr, this.node(), live);
  }

  protected read(expr: Expr, result: Demand, live: Live): void {
    switch (expr.kind) {
      case "variable":
        if (this.globals.has(expr.binding)) {
          this.globalValues.set(expr.binding, this.entry(expr.binding));
          this.entry(expr.binding).also.push(result);
        } else if (mayBeNode(this.types.of(expr))) live.add(expr.binding, result);
        return;
      case "context":
        if (expr.focus === this.program.focus && !this.holdsInput) this.entry(expr.focus).also.push(result);
        else if (mayBeNode(this.types.of(expr))) live.add(expr.focus, result);
        return;
      case "root":
        return this.read(expr.operand, atRoot(result), live);
      case "step":
        return this.step(expr, result, live, Infinity);
      case "filter":
        return this.read(expr.base, this.node(result, this.predicate(expr.predicate, live)), live);
      case "path":
      case "map":
        this.read(expr.each, result, live);
        return this.read(expr.base, this.node(live.take(expr.focus)), live);
      case "for":
      case "let":
      case "some":
      case "every": {
        this.read(expr.body, expr.kind === "for" || expr.kind === "let" ? result : this.node(), live);
        return this.read(expr.select, this.node(live.take(expr.binding)), live);
      }
      case "sequence":
        for (const item of expr.items) this.read(item, result, live);
        return;
      case "union":
      case "intersect":
      case "except":
        this.read(expr.left, result, live);
        return this.read(expr.right, expr.kind === "union" ? result : this.node(), live);
      case "and":
      case "or":
      case "nodeComparison":
        this.presence(expr.left, live);
        return this.presence(expr.right, live);
      case "if":
        this.presence(expr.test, live);
        this.read(expr.consequent, result, live);
        return this.read(expr.alternative, result, live);
      case "instance":
      case "treat":
      case "convert": {
        const { item } = expr.type;
        const deep =
          item.kind === "atomic" ? expr.kind === "convert" : item.kind === "node" && item.test.element !== undefined;
        return this.read(
          expr.operand,
          this.node(deep ? this.subtree() : this.node(), ...(mayBeNode(this.types.of(expr)) ? [result] : [])),
          live,
        );
      }
      case "call":
        return this.call(expr, result, live);
      case "userCall":
        this.entry(expr.target).also.push(result);
        for (const [index, arg] of expr.args.entries()) this.read(arg, this.entry(expr.target.params[index]), live);
        return;
      case "key":
        return this.key(expr, result, live);
      case "construct":
        return this.construct(expr, result, live);
      case "sort":
        return this.read(expr.operand, this.node(result, this.sortKeys(expr.keys, live)), live);
      case "numbering":
        return this.numbering(expr, live);
      case "first":
      case "count":
      case "sum":
        return this.total(
          expr,
          expr.kind === "first" ? this.node(result) : expr.kind === "sum" ? this.subtree() : this.node(),
          live,
        );
      case "siblingCount":
        return this.read(expr.operand, this.countedSiblings(expr.test), live);
      default:
        replaceParts(expr, {
          expr: (part) => {
            this.value(part, live);
            return part;
          },
          body: (body) => body,
        });
    }
  }

  private predicate({ focus, test }: Predicate, live: Live): Demand {
    this.presence(test, live);
    return live.take(focus);
  }

  /** What is read from each node that passes a step's node test. */
  private candidate(predicates: readonly Predicate[], result: Demand, live: Live): Demand {
    const all = [result, ...predicates.map((predicate) => this.predicate(predicate, live))];
    return predicates.some((predicate) => this.types.isPositional(predicate)) ? this.node(...all) : allOf(...all);
  }

  private step({ base, axis, test, predicates }: ExprOf<"step">, result: Demand, live: Live, most: number): void {
    const limit = predicates.length === 0 ? most : positionLimit(predicates[0]);
    this.read(base, along(axis, test, this.candidate(predicates, result, live), Math.max(1, limit || 1)), live);
  }

  /** Fills in a route's demands, and gives the one on its start. What its predicates read goes to `live`. */
  protected follow(route: Route, result: Demand, live: Live): Demand {
    route.result.also.push(result);
    const from = (step: RouteStep | null): Demand => {
      if (step === null) return route.result;
      const { axis, test, predicates } = step;
      const passed = this.candidate(predicates, from(step.next), live);
      step.candidate.also.push(along(axis.startsWith("descendant") ? "descendant-or-self" : "self", test, passed));
      return along(axis, test, passed);
    };
    route.origin.also.push(...route.branches.map(from));
    return route.origin;
  }

  private total(expr: ExprOf<"first" | "count" | "sum">, result: Demand, live: Live): void {
    const { operand } = expr;
    const oneStep =
      operand.kind === "step" && operand.predicates.length === 0 && !operand.axis.startsWith("descendant");
    const route =
      expr.kind === "first" && oneStep && isSingle(this.types.of(operand.base)) ? null : routeOf(operand, this.types);
    if (this.isClosed(route)) this.tally(expr, route, null, result, live);
    else if (expr.kind === "first" && oneStep && (expr.any || !REVERSE.has(operand.axis)))
      this.step(operand, result, live, 1);
    else this.read(operand, result, live);
  }

  private needsOnly(expr: Expr, own: Declared): boolean {
    return isClosed(expr, (declared) => declared === own || this.globals.has(declared));
  }

  /** Whether release can follow the route by itself, with no variables to hand. */
  private isClosed(route: Route | null): route is Route {
    return (
      route !== null &&
      stepsOf(route).every((step) => step.predicates.every(({ test, focus }) => this.needsOnly(test, focus)))
    );
  }

  private tally(expr: Expr, route: Route, term: Term | null, each: Demand, live: Live): void {
    const demand = new Demand();
    demand.tally = { id: this.tallies.size, route, term };
    this.tallies.set(expr, demand.tally);
    this.follow(route, each, live);
    this.read(route.start, demand, live);
  }

  /** sum(), min() or max() of something that is worked out from each node of a route. */
  private fold(expr: ExprOf<"call">, live: Live): boolean {
    if (!isCall(expr, "sum", "min", "max") || expr.args.length !== 1 || isSingle(this.types.of(expr.args[0])))
      return false;
    const { nodes, term } = termOf(expr.args[0], this.types);
    const route = routeOf(nodes, this.types);
    if (!this.isClosed(route) || (term !== null && !this.needsOnly(term.value, term.node))) return false;
    if (term !== null) this.value(term.value, live);
    this.tally(expr, route, term, term === null ? this.subtree() : this.node(live.take(term.node)), live);
    return true;
  }

  private call(expr: ExprOf<"call">, result: Demand, live: Live): void {
    if (this.fold(expr, live)) return;
    const { reads = "subtree", fresh } = expr.definition;
    const passesOn = !fresh && mayBeNode(this.types.of(expr));
    for (const [index, arg] of expr.args.entries()) {
      if (parameterType(expr, index).item.kind === "atomic") this.value(arg, live);
      else this.read(arg, this.argument(reads, passesOn ? result : null), live);
    }
  }

  /** The demand on a function's nodes. `result` is that on its result, if that may be among them. */
  private argument(reads: NodeUse, result: Demand | null): Demand {
    const own = result === null ? [] : [result];
    switch (reads) {
      case "node":
        return this.node(...own);
      case "root":
        return atRoot(this.node(...own));
      case "subtree":
        return this.node(...own, this.subtree());
      case "snapshot":
        return this.node(
          ...own,
          this.subtree(),
          along("ancestor", ANY_ELEMENT, along("attribute", ANY_NODE, this.node())),
        );
      case "tree":
        return allOf(
          atRoot(this.subtree()),
          result === null ? this.node() : atRoot(along("descendant-or-self", ANY_NODE, result)),
        );
    }
  }

  protected pattern({ test, focus, condition }: Pattern, live: Live): Demand {
    if (condition !== null) this.presence(condition, live);
    const inner = test.element === undefined ? [] : [move("child", ANY_NODE, this.node())];
    return move("self", test, this.node(live.take(focus), ...inner));
  }

  private anywhere(test: NodeTest, next: Demand): Demand {
    const attributes = along("descendant", ANY_ELEMENT, along("attribute", test, next));
    const others = along("descendant-or-self", test, next);
    return allOf(
      ...(test.kind === "attribute" ? [attributes] : test.kind === "node" ? [attributes, others] : [others]),
    );
  }

  /** A key also works in a tree with no document node, but the input has one. */
  private key({ name, value, top }: ExprOf<"key">, result: Demand, live: Live): void {
    if (typeof name !== "string") this.value(name, live);
    this.value(value, live);
    const definitions =
      typeof name === "string" ? (this.program.keys.get(name) ?? []) : [...this.program.keys.values()].flat();
    const found = definitions.flatMap((definition) =>
      definition.patterns.map(({ test }) => this.anywhere(test, this.node(this.entry(definition), result))),
    );
    this.read(top, this.node(atRoot(allOf(...found))), live);
  }

  protected sortKeys(keys: readonly SortKey[], live: Live): Demand {
    const each = keys.map(({ select, focus, order, dataType, caseOrder, lang, collation }) => {
      for (const part of [select, order, dataType, caseOrder, lang, collation]) this.value(part, live);
      return live.take(focus);
    });
    return allOf(...each);
  }

  private countedSiblings(test: NodeTest): Demand {
    this.countsSiblings = true;
    return this.node(along("preceding-sibling", test, new Demand("counted")));
  }

  private numbering(expr: ExprOf<"numbering">, live: Live): void {
    const own = this.types.of(expr.node).test;
    const counted = expr.count?.map((pattern) => this.pattern(pattern, live)) ?? [move("self", own, this.node())];
    const from = expr.from?.map((pattern) => this.pattern(pattern, live)) ?? [];
    const all = allOf(...counted, ...from);
    let siblings = along("preceding-sibling", ANY_NODE, allOf(...counted));
    if (countsByName(expr)) {
      // With no `count`, only a comment or a processing instruction needs its siblings themselves.
      const others = (["text", "comment", "pi"] as const)
        .filter((kind) => overlaps(own, { kind }))
        .map((kind) =>
          move(
            "self",
            { kind },
            kind === "text" ? this.countedSiblings({ kind }) : along("preceding-sibling", { kind }, this.node()),
          ),
        );
      siblings = allOf(
        this.countedSiblings(expr.count?.[0].test ?? ANY_ELEMENT),
        ...(expr.count === null ? others : []),
      );
    }
    const demand =
      expr.level === "any"
        ? atRoot(along("descendant-or-self", ANY_NODE, all))
        : along("ancestor-or-self", ANY_NODE, allOf(all, siblings));
    this.read(expr.node, this.node(demand, all), live);
  }

  protected readFunction(target: UserFunction): void {
    const live = new Live();
    this.at = target.at;
    this.read(target.body, this.entry(target), live);
    for (const param of target.params) this.entry(param).also.push(this.node(live.take(param.binding)));
  }
}

/** Whether xsl:number counts siblings by their name alone, which works after they are released. */
export const countsByName = ({ count }: ExprOf<"numbering">): boolean =>
  count === null || (count.length === 1 && count[0].condition === null && count[0].test.kind === "element");
