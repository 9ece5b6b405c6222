/** Lists, in order, the reads of an expression that go below the node they start from. */
import type { Analysis } from "../analyze/analysis.js";
import { termOf } from "../analyze/routes.js";
import { parameterType } from "../analyze/simplify.js";
import { isSingle, mayBeNode } from "../analyze/static-types.js";
import { positionLimit } from "../analyze/steps.js";
import { type Declared, replaceParts } from "../analyze/walk.js";
import type { Location } from "../errors.js";
import type { Expr, ExprOf, Focus, Instruction, Predicate } from "../ir.js";
import { elementPath, type Path, type Place, pathKey, stepFrom } from "./places.js";

/**
 * "loop" takes the nodes as they come, and "gather" all at once. "total" counts or adds them as they pass, and "all"
 * needs every one. "first" needs one, and "whole" the content of a node already in hand.
 */
export type Kind = "loop" | "gather" | "total" | "all" | "first" | "whole";

export interface Read extends Place {
  readonly kind: Kind;
  /** Its place among all the reads. */
  readonly order: number;
  readonly at: Location;
  /** For "gather": what makes it so. */
  readonly cause?: string;
  readonly within: readonly Read[];
  /** The alternative taken at each choice on the way here. */
  readonly choices: ReadonlyMap<object, number>;
  /** It is made only if some test holds. */
  readonly guarded: boolean;
  /** A total of nodes whose content does not matter. */
  readonly countsOnly: boolean;
}

const ROOT: Place = { path: [], anchor: 0 };
/** Templates are followed this deep, and an expression to this many places. */
const MOST_DEPTH = 40;
export const MOST_PLACES = 8;
/** Judging compares each read with each loop, and a server does it at start, so a survey has limits. */
const MOST_COMPARISONS = 40_000_000;
const MOST_CHOICES = 200_000;

export abstract class ExpressionSurvey {
  readonly reads: Read[] = [];
  protected readonly places = new Map<Declared, Path[]>();
  protected readonly visited = new Map<object, Set<string>>();
  protected readonly active = new Set<object>();
  protected within: Read[] = [];
  protected choices = new Map<object, number>();
  protected guarded = false;
  protected at: Location;
  protected focus: Focus | null = null;
  /** Why loops here cannot stream, if they cannot. */
  protected gathering: string | null = null;
  private loopCount = 0;
  private choiceCount = 0;

  constructor(protected readonly analysis: Analysis) {
    const { program } = analysis;
    this.at = { file: program.file, line: 1 };
    this.places.set(program.focus, [[]]);
  }

  /** It has stopped following templates, so its reads may not be all. */
  get isCutShort(): boolean {
    return this.reads.length * this.loopCount > MOST_COMPARISONS || this.choiceCount > MOST_CHOICES;
  }

  /** Follows instructions whose result is needed all at once. */
  protected abstract gathered(cause: string, body: readonly Instruction[]): void;

  protected note(kind: Kind, place: Place, cause?: string, countsOnly = false): Read {
    const read = {
      anchor: place.anchor,
      path: elementPath(place.path),
      kind,
      order: this.reads.length,
      at: this.at,
      cause,
      within: this.within,
      choices: this.choices,
      guarded: this.guarded,
      countsOnly,
    };
    this.reads.push(read);
    if (kind === "loop") this.loopCount++;
    return read;
  }

  protected choosing(choice: object, index: number, follow: () => void): void {
    if (this.isCutShort) return;
    this.choiceCount++;
    const outer = this.choices;
    this.choices = new Map(outer).set(choice, index);
    follow();
    this.choices = outer;
  }

  protected guardedly(follow: () => void): void {
    const { guarded } = this;
    this.guarded = true;
    follow();
    this.guarded = guarded;
  }

  /** Follows something that can recurse, once for each kind of place and loop that it is reached from. */
  protected once(owner: object, paths: readonly Path[], follow: () => void): void {
    const seen = this.visited.get(owner) ?? new Set();
    if (seen.size > MOST_PLACES || this.active.has(owner) || this.active.size > MOST_DEPTH) return;
    const key = `${paths.map((path) => pathKey(path.slice(-4))).join()} ${this.gathering} ${this.within[0]?.order}`;
    if (seen.has(key)) return;
    this.visited.set(owner, seen.add(key));
    const { at, focus } = this;
    this.active.add(owner);
    follow();
    this.active.delete(owner);
    this.at = at;
    this.focus = focus;
  }

  protected bind(declared: Declared, places: readonly Place[]): void {
    this.places.set(
      declared,
      places.slice(0, MOST_PLACES).map(({ path }) => path),
    );
  }

  protected use(expr: Expr, values: boolean): Place[] {
    const places = this.select(expr);
    for (const place of places) {
      const last = place.path.at(-1)?.test.kind;
      if (elementPath(place.path).length > place.anchor)
        this.note(isSingle(this.analysis.types.of(expr)) ? "first" : "all", place);
      else if (values && last !== "attribute" && last !== "comment" && last !== "pi") this.note("whole", place);
    }
    return places;
  }

  protected predicate({ focus, test }: Predicate, places: readonly Place[]): void {
    this.bind(focus, places);
    this.use(test, false);
  }

  /** The places of an expression's nodes. What it reads on the way to them is noted. */
  protected select(expr: Expr): Place[] {
    const { liveness, program, types } = this.analysis;
    switch (expr.kind) {
      case "variable":
      case "context": {
        const declared = expr.kind === "variable" ? expr.binding : expr.focus;
        const global = this.places.has(declared)
          ? undefined
          : program.globals.find(({ binding }) => binding === declared);
        if (global !== undefined) {
          this.once(global, [], () => {
            this.at = global.at;
            this.bind(declared, this.use(global.select, false));
          });
        }
        return (this.places.get(declared) ?? []).map((path) => ({ path, anchor: path.length }));
      }
      case "root":
        return this.select(expr.operand).length === 0 ? [] : [ROOT];
      case "step": {
        const places = this.select(expr.base).map((place) => stepFrom(place, expr.axis, expr.test));
        for (const predicate of expr.predicates) this.predicate(predicate, places);
        if (
          !expr.axis.endsWith("sibling") ||
          expr.predicates.length === 0 ||
          positionLimit(expr.predicates[0]) === Infinity
        )
          return places;
        // A near neighbour is held much as the node itself is.
        const neighbours = places.map(({ path }) => ({ path, anchor: path.length }));
        for (const place of neighbours) this.note("whole", place);
        return neighbours;
      }
      case "filter": {
        const places = this.select(expr.base);
        this.predicate(expr.predicate, places);
        return places;
      }
      case "path":
      case "map":
        this.bind(expr.focus, this.use(expr.base, false));
        return this.select(expr.each);
      case "for":
      case "let":
      case "some":
      case "every":
        this.bind(expr.binding, this.use(expr.select, false));
        return expr.kind === "for" || expr.kind === "let"
          ? this.select(expr.body)
          : this.use(expr.body, false).slice(0, 0);
      case "union":
        return [...this.select(expr.left), ...this.select(expr.right)];
      case "sequence":
        return expr.items.flatMap((item) => this.select(item));
      case "if":
        this.use(expr.test, false);
        return [...this.select(expr.consequent), ...this.select(expr.alternative)];
      case "first": {
        const places = this.select(expr.operand);
        const nearest =
          expr.operand.kind === "step" && expr.operand.axis.endsWith("sibling") && expr.operand.predicates.length === 0;
        for (const place of places)
          if (elementPath(place.path).length > place.anchor)
            this.note(nearest ? "whole" : "first", nearest ? { ...place, anchor: place.path.length } : place);
        return places.map(({ path }) => ({ path, anchor: path.length }));
      }
      case "count":
      case "sum":
        for (const place of this.select(expr.operand)) {
          if (elementPath(place.path).length <= place.anchor) continue;
          this.note(
            liveness.tallies.has(expr) ? "total" : "all",
            place,
            undefined,
            expr.kind === "count" || place.path.at(-1)!.test.kind === "attribute",
          );
        }
        return [];
      case "sort": {
        const places = this.select(expr.operand);
        for (const key of expr.keys) {
          this.bind(key.focus, places);
          this.use(key.select, true);
        }
        return places;
      }
      case "key":
        return this.key(expr);
      case "numbering":
        for (const place of this.use(expr.node, false)) {
          const test = expr.count?.[0].test ?? place.path.at(-1)?.test ?? types.of(expr.node).test;
          if (expr.level === "any") this.note("gather", stepFrom(ROOT, "descendant", test), 'xsl:number level="any"');
          else if (expr.count?.some(({ condition }) => condition !== null) || (expr.count?.length ?? 0) > 1) {
            this.note("gather", stepFrom(place, "preceding-sibling", test), "the `count` pattern of xsl:number");
          }
        }
        return [];
      case "construct":
        this.gathered("a variable or an attribute is built from them", expr.body);
        return [];
      case "userCall": {
        const args = expr.args.map((arg) => this.use(arg, false));
        let result: Place[] = [];
        this.once(
          expr.target,
          args.flat().map(({ path }) => path),
          () => {
            for (const [index, { binding }] of expr.target.params.entries()) this.bind(binding, args[index]);
            result = this.select(expr.target.body);
          },
        );
        return result;
      }
      case "and":
      case "or":
        this.use(expr.left, false);
        this.guardedly(() => this.use(expr.right, false));
        return [];
      case "call":
        return this.call(expr);
      default: {
        const keepsNodes = mayBeNode(types.of(expr));
        const values = !keepsNodes && !["nodeComparison", "instance", "siblingCount"].includes(expr.kind);
        const places: Place[] = [];
        replaceParts(expr, {
          expr: (part) => {
            places.push(...this.use(part, values));
            return part;
          },
          body: (body) => body,
        });
        return keepsNodes ? places : [];
      }
    }
  }

  protected call(expr: ExprOf<"call">): Place[] {
    const { reads = "subtree", fresh } = expr.definition;
    const tally = this.analysis.liveness.tallies.get(expr);
    if (tally !== undefined) {
      const nodes = this.select(termOf(expr.args[0], this.analysis.types).nodes);
      for (const place of nodes) this.note("total", place);
      if (tally.term !== null) {
        this.bind(tally.term.node, nodes);
        this.use(tally.term.value, true);
      }
      return [];
    }
    const places = expr.args.flatMap((arg, index) =>
      this.use(arg, parameterType(expr, index).item.kind === "atomic" || reads === "subtree" || reads === "snapshot"),
    );
    if (reads === "root") return places.length === 0 ? [] : [ROOT];
    if (reads === "tree" && places.length > 0) this.note("whole", ROOT);
    return !fresh && mayBeNode(this.analysis.types.of(expr)) ? places : [];
  }

  protected key({ name, value, top }: ExprOf<"key">): Place[] {
    const { keys } = this.analysis.program;
    this.use(value, true);
    if (this.select(top).length === 0) return [];
    const patterns = (typeof name === "string" ? (keys.get(name) ?? []) : [...keys.values()].flat()).flatMap(
      (key) => key.patterns,
    );
    const places = patterns.map(({ test }) =>
      stepFrom(ROOT, "descendant", test.kind === "attribute" ? { kind: "element" } : test),
    );
    for (const place of places) this.note("gather", place, "key() indexes them all");
    return places.map(({ path }) => ({ path, anchor: path.length }));
  }
}
