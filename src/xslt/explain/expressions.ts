/** Finds the places of an expression's nodes, and notes the reads that go below the node they start from. */
import type { Analysis } from "../analyze/analysis.js";
import { termOf } from "../analyze/routes.js";
import { parameterType } from "../analyze/simplify.js";
import { isSingle, mayBeNode } from "../analyze/static-types.js";
import { positionLimit } from "../analyze/steps.js";
import { type Declared, replaceParts } from "../analyze/walk.js";
import type { Expr, ExprOf, Instruction, Predicate } from "../ir.js";
import { inHand, isSearch, type Path, type Place, stepFrom } from "./places.js";
import { MOST_PLACES, type Trail } from "./reads.js";

const ROOT = inHand([]);
/** Nodes whose value arrives with them. */
const LEAF_KINDS: readonly (string | undefined)[] = ["attribute", "comment", "pi"];
const LOOKS_AT_NO_VALUE: readonly Expr["kind"][] = ["nodeComparison", "instance", "siblingCount"];

export class ExpressionSurvey {
  /** Where the nodes of each variable and focus may be. */
  readonly paths = new Map<Declared, readonly Path[]>();

  constructor(
    private readonly analysis: Analysis,
    private readonly trail: Trail,
    private readonly followBody: (body: readonly Instruction[]) => void,
  ) {
    this.paths.set(analysis.program.focus, [ROOT.path]);
  }

  bind(declared: Declared, places: readonly Place[]): void {
    const paths = places.slice(0, MOST_PLACES).map(({ path }) => path);
    this.paths.set(declared, paths);
  }

  /** For an expression whose nodes are needed, but not what is in them. */
  nodes(expr: Expr): Place[] {
    return this.use(expr, false);
  }

  /** For an expression whose nodes are needed with their content. */
  values(expr: Expr): Place[] {
    return this.use(expr, true);
  }

  predicate({ focus, test }: Predicate, places: readonly Place[]): void {
    this.bind(focus, places);
    this.nodes(test);
  }

  /** The places of an expression's nodes. What it reads on the way is noted; the search for the nodes themselves is not. */
  select(expr: Expr): Place[] {
    switch (expr.kind) {
      case "variable":
        return this.reference(expr.binding);
      case "context":
        return this.reference(expr.focus);
      case "root":
        return this.select(expr.operand).length === 0 ? [] : [ROOT];
      case "step":
        return this.step(expr);
      case "filter": {
        const places = this.select(expr.base);
        this.predicate(expr.predicate, places);
        return places;
      }
      case "path":
      case "map":
        this.bind(expr.focus, this.nodes(expr.base));
        return this.select(expr.each);
      case "for":
      case "let":
        this.bind(expr.binding, this.nodes(expr.select));
        return this.select(expr.body);
      case "some":
      case "every":
        this.bind(expr.binding, this.nodes(expr.select));
        this.nodes(expr.body);
        return [];
      case "union":
        return [...this.select(expr.left), ...this.select(expr.right)];
      case "sequence":
        return expr.items.flatMap((item) => this.select(item));
      case "if":
        this.nodes(expr.test);
        return [...this.select(expr.consequent), ...this.select(expr.alternative)];
      case "and":
      case "or":
        this.nodes(expr.left);
        this.trail.guardedly(() => this.nodes(expr.right));
        return [];
      case "first":
        return this.first(expr.operand);
      case "count":
      case "sum":
        this.total(expr);
        return [];
      case "sort":
        return this.sort(expr);
      case "key":
        return this.key(expr);
      case "numbering":
        this.numbering(expr);
        return [];
      case "construct":
        this.trail.gathered("a variable or an attribute is built from them", () => this.followBody(expr.body));
        return [];
      case "userCall":
        return this.userCall(expr);
      case "call":
        return this.call(expr);
      default:
        return this.operands(expr);
    }
  }

  private use(expr: Expr, needsContent: boolean): Place[] {
    const places = this.select(expr);
    for (const place of places) {
      if (isSearch(place)) this.trail.note(isSingle(this.analysis.types.of(expr)) ? "first" : "all", place);
      else if (needsContent && !LEAF_KINDS.includes(place.path.at(-1)?.test.kind)) this.trail.note("whole", place);
    }
    return places;
  }

  /** A global variable is followed where it is first used. */
  private reference(declared: Declared): Place[] {
    const { globals } = this.analysis.program;
    const global = this.paths.has(declared) ? undefined : globals.find(({ binding }) => binding === declared);
    if (global !== undefined) {
      this.trail.visit(global, [], [], () => {
        this.trail.at = global.at;
        this.bind(declared, this.nodes(global.select));
      });
    }
    return (this.paths.get(declared) ?? []).map(inHand);
  }

  private step({ base, axis, test, predicates }: ExprOf<"step">): Place[] {
    const places = this.select(base).map((place) => stepFrom(place, axis, test));
    for (const predicate of predicates) this.predicate(predicate, places);
    const isNear = axis.endsWith("sibling") && predicates.length > 0 && positionLimit(predicates[0]) < Infinity;
    if (!isNear) return places;
    // A near neighbour is held much as the node itself is.
    const neighbours = places.map(({ path }) => inHand(path));
    for (const place of neighbours) this.trail.note("whole", place);
    return neighbours;
  }

  private first(operand: Expr): Place[] {
    const places = this.select(operand);
    const isNeighbour = operand.kind === "step" && operand.axis.endsWith("sibling") && operand.predicates.length === 0;
    for (const place of places.filter(isSearch)) {
      if (isNeighbour) this.trail.note("whole", inHand(place.path));
      else this.trail.note("first", place);
    }
    return places.map(({ path }) => inHand(path));
  }

  private total(expr: ExprOf<"count" | "sum">): void {
    const kind = this.analysis.liveness.tallies.has(expr) ? "total" : "all";
    for (const place of this.select(expr.operand).filter(isSearch)) {
      const countsOnly = expr.kind === "count" || place.path.at(-1)!.test.kind === "attribute";
      this.trail.note(kind, place, { countsOnly });
    }
  }

  private sort({ operand, keys }: ExprOf<"sort">): Place[] {
    const places = this.select(operand);
    for (const key of keys) {
      this.bind(key.focus, places);
      this.values(key.select);
    }
    return places;
  }

  private key({ name, value, top }: ExprOf<"key">): Place[] {
    const { keys } = this.analysis.program;
    this.values(value);
    if (this.select(top).length === 0) return [];
    const definitions = typeof name === "string" ? (keys.get(name) ?? []) : [...keys.values()].flat();
    const places = definitions
      .flatMap(({ patterns }) => patterns)
      .map(({ test }) => stepFrom(ROOT, "descendant", test.kind === "attribute" ? { kind: "element" } : test));
    for (const place of places) this.trail.note("gather", place, { cause: "key() indexes them all" });
    return places.map(({ path }) => inHand(path));
  }

  private numbering({ node, level, count }: ExprOf<"numbering">): void {
    const testsSiblings = count !== null && (count.length > 1 || count[0].condition !== null);
    for (const place of this.nodes(node)) {
      const test = count?.[0].test ?? place.path.at(-1)?.test ?? this.analysis.types.of(node).test;
      if (level === "any") {
        this.trail.note("gather", stepFrom(ROOT, "descendant", test), { cause: 'xsl:number level="any"' });
      } else if (testsSiblings) {
        const siblings = stepFrom(place, "preceding-sibling", test);
        this.trail.note("gather", siblings, { cause: "the `count` pattern of xsl:number" });
      }
    }
  }

  private userCall({ target, args }: ExprOf<"userCall">): Place[] {
    const given = args.map((arg) => this.nodes(arg));
    const paths = given.flat().map(({ path }) => path);
    let result: Place[] = [];
    this.trail.visit(target, [], paths, () => {
      for (const [index, { binding }] of target.params.entries()) this.bind(binding, given[index]);
      result = this.select(target.body);
    });
    return result;
  }

  private call(expr: ExprOf<"call">): Place[] {
    const { liveness, types } = this.analysis;
    const tally = liveness.tallies.get(expr);
    if (tally !== undefined) {
      const nodes = this.select(termOf(expr.args[0], types).nodes);
      for (const place of nodes) this.trail.note("total", place);
      if (tally.term !== null) {
        this.bind(tally.term.node, nodes);
        this.values(tally.term.value);
      }
      return [];
    }
    const { reads = "subtree", fresh } = expr.definition;
    const readsContent = reads === "subtree" || reads === "snapshot";
    const places = expr.args.flatMap((arg, index) =>
      this.use(arg, readsContent || parameterType(expr, index).item.kind === "atomic"),
    );
    if (places.length === 0) return [];
    if (reads === "root") return [ROOT];
    if (reads === "tree") this.trail.note("whole", ROOT);
    return !fresh && mayBeNode(types.of(expr)) ? places : [];
  }

  /** Any other expression either passes its operands' nodes on, or takes their values. */
  private operands(expr: Expr): Place[] {
    const passesOn = mayBeNode(this.analysis.types.of(expr));
    const needsContent = !passesOn && !LOOKS_AT_NO_VALUE.includes(expr.kind);
    const places: Place[] = [];
    replaceParts(expr, {
      expr: (part) => {
        places.push(...this.use(part, needsContent));
        return part;
      },
      body: (body) => body,
    });
    return passesOn ? places : [];
  }
}
