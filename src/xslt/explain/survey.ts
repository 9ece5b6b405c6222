/** Follows a stylesheet from its first rule, and lists in order the reads that go below the node they start from. */
import type { Analysis } from "../analyze/analysis.js";
import { LOOKS_AHEAD, NEEDS_SIZE } from "../analyze/focus-use.js";
import { positionLimit } from "../analyze/inference.js";
import { ANY_NODE, candidates, subsumes } from "../analyze/node-tests.js";
import { termOf } from "../analyze/routes.js";
import { isCall, parameterType } from "../analyze/simplify.js";
import { isSingle, mayBeNode } from "../analyze/static-types.js";
import { contains, type Declared, replaceParts } from "../analyze/walk.js";
import type { Location } from "../errors.js";
import type { Expr, ExprOf, Focus, Instruction, InstructionOf, Mode, Predicate, Template, WithParam } from "../ir.js";
import { elementPath, type Path, type Place, pathKey, stepFrom } from "./places.js";

/**
 * "loop" takes the nodes as they come, and "gather" all at once. "total" counts or adds them as they pass, and "all"
 * needs every one. "first" needs one, and "whole" the content of a node already in hand.
 */
export type Kind = "loop" | "gather" | "total" | "all" | "first" | "whole";

export interface Read extends Place {
  readonly kind: Kind;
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
const MOST_PLACES = 8;

export class Survey {
  readonly reads: Read[] = [];
  private readonly places = new Map<Declared, Path[]>();
  private readonly visited = new Map<object, Set<string>>();
  private readonly active = new Set<object>();
  private within: Read[] = [];
  private choices = new Map<object, number>();
  private guarded = false;
  private at: Location;
  private focus: Focus | null = null;
  /** Why loops here cannot stream, if they cannot. */
  private gathering: string | null = null;

  constructor(private readonly analysis: Analysis) {
    const { program } = analysis;
    this.at = { file: program.file, line: 1 };
    this.places.set(program.focus, [[]]);
    this.apply(program.defaultMode, ROOT.path, []);
  }

  private note(kind: Kind, place: Place, cause?: string, countsOnly = false): Read {
    const read = {
      ...place,
      path: elementPath(place.path),
      kind,
      at: this.at,
      cause,
      within: this.within,
      choices: this.choices,
      guarded: this.guarded,
      countsOnly,
    };
    this.reads.push(read);
    return read;
  }

  private choosing(choice: object, index: number, follow: () => void): void {
    const outer = this.choices;
    this.choices = new Map(outer).set(choice, index);
    follow();
    this.choices = outer;
  }

  private guardedly(follow: () => void): void {
    const { guarded } = this;
    this.guarded = true;
    follow();
    this.guarded = guarded;
  }

  /** Follows something that can recurse, once for each kind of place and loop that it is reached from. */
  private once(owner: object, paths: readonly Path[], follow: () => void): void {
    const key = `${paths.map((path) => pathKey(path.slice(-4))).join()} ${this.gathering} ${this.reads.indexOf(this.within[0])}`;
    const seen = this.visited.get(owner) ?? new Set();
    if (seen.has(key) || seen.size > MOST_PLACES || this.active.has(owner) || this.active.size > MOST_DEPTH) return;
    this.visited.set(owner, seen.add(key));
    const { at, focus } = this;
    this.active.add(owner);
    follow();
    this.active.delete(owner);
    this.at = at;
    this.focus = focus;
  }

  private bind(declared: Declared, places: readonly Place[]): void {
    this.places.set(
      declared,
      places.slice(0, MOST_PLACES).map(({ path }) => path),
    );
  }

  private use(expr: Expr, values: boolean): Place[] {
    const places = this.select(expr);
    for (const place of places) {
      const last = place.path.at(-1)?.test.kind;
      if (elementPath(place.path).length > place.anchor)
        this.note(isSingle(this.analysis.types.of(expr)) ? "first" : "all", place);
      else if (values && last !== "attribute" && last !== "comment" && last !== "pi") this.note("whole", place);
    }
    return places;
  }

  private predicate({ focus, test }: Predicate, places: readonly Place[]): void {
    this.bind(focus, places);
    this.use(test, false);
  }

  /** The places of an expression's nodes. What it reads on the way to them is noted. */
  private select(expr: Expr): Place[] {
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

  private call(expr: ExprOf<"call">): Place[] {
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
      this.use(arg, parameterType(expr, index).item.kind === "atomic" || reads === "subtree"),
    );
    if (isCall(expr, "root")) return places.length === 0 ? [] : [ROOT];
    if (reads === "tree" && places.length > 0) this.note("whole", ROOT);
    return !fresh && mayBeNode(this.analysis.types.of(expr)) ? places : [];
  }

  private key({ name, value, top }: ExprOf<"key">): Place[] {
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

  private gathered(cause: string, body: readonly Instruction[]): void {
    const { gathering, at } = this;
    this.gathering = cause;
    this.body(body);
    this.gathering = gathering;
    this.at = at;
  }

  private body(body: readonly Instruction[]): void {
    for (const instruction of body) {
      this.at = instruction.at;
      this.instruction(instruction);
    }
  }

  private instruction(instruction: Instruction): void {
    const { liveness, sizeUses } = this.analysis;
    switch (instruction.kind) {
      case "variable":
        return this.bind(instruction.binding, this.use(instruction.select, false));
      case "choose":
        for (const [index, branch] of instruction.branches.entries()) {
          this.at = branch.at;
          this.use(branch.test, false);
          this.choosing(instruction, index, () => this.guardedly(() => this.body(branch.body)));
        }
        return this.choosing(instruction, -1, () => this.guardedly(() => this.body(instruction.otherwise)));
      case "copy":
        return this.body([...instruction.attributeSets, ...instruction.body]);
      case "forEach":
      case "forEachGroup":
        return this.loop(instruction, sizeUses.get(instruction.focus), (path) => this.iteration(instruction, path));
      case "applyTemplates": {
        const { mode, params, select } = instruction;
        const modes = mode === "current" ? [...this.analysis.program.modes.values()] : [mode];
        const rules = modes.flatMap((each) => candidates(each, this.analysis.types.of(select).test));
        const sizeUse = Math.max(0, ...rules.map(({ template }) => sizeUses.get(template.focus) ?? 0));
        const given = this.params(params);
        return this.loop(instruction, sizeUse, (path) => {
          for (const each of modes) this.apply(each, path, given);
        });
      }
      case "callTemplate":
        return this.template(
          instruction.target,
          (this.focus && this.places.get(this.focus)) ?? [],
          this.params(instruction.params),
        );
      case "nextMatch":
        // Which rule comes next is not followed, so assume the worst of the node.
        for (const path of (this.focus && this.places.get(this.focus)) ?? []) {
          if (path.length > 1 || path[0]?.gap) this.note("whole", { path, anchor: path.length });
        }
        return;
      case "try":
        for (const { body } of [instruction, ...instruction.catches])
          this.gathered("xsl:try must be able to take its output back", body);
        return;
    }
    const loop = instruction.kind === "analyzeString" ? undefined : liveness.loops.get(instruction);
    if (loop !== undefined && (this.gathering === null || !isSingle(this.analysis.types.of(loop.select)))) {
      // Writing a node is a loop over its content, which matters unless the search for it has been noted already.
      const inHand = loop.select.kind !== "first" && loop.route === null;
      this.loop(instruction, 0, (path) => {
        const { test, gap } = path.at(-1) ?? { test: ANY_NODE, gap: false };
        if (test.kind === "attribute" || !(inHand || (gap && loop.route !== null))) return;
        this.note("loop", stepFrom({ path, anchor: path.length }, "child", ANY_NODE));
      });
      return;
    }
    replaceParts(instruction, {
      expr: (part) => {
        this.use(part, true);
        return part;
      },
      body: (body) => {
        this.body(body);
        return body;
      },
    });
  }

  private iteration(instruction: InstructionOf<"forEach" | "forEachGroup">, path: Path): void {
    const { focus } = this;
    this.places.set((this.focus = instruction.focus), [path]);
    if (instruction.kind === "forEachGroup") this.places.set(instruction.group, [path]);
    this.body(instruction.body);
    this.focus = focus;
  }

  private loop(instruction: Instruction, sizeUse: number | undefined, follow: (path: Path) => void): void {
    const { select, route } = this.analysis.liveness.loops.get(instruction)!;
    const { types } = this.analysis;
    const limiting =
      select.kind === "filter"
        ? [select.predicate]
        : select.kind === "step" && isSingle(types.of(select.base))
          ? select.predicates
          : [];
    const single = isSingle(types.of(select)) || limiting.some((predicate) => positionLimit(predicate) < Infinity);
    const places = this.select(select);
    let cause = this.gathering;
    if (instruction.kind === "forEachGroup") cause = "grouping needs them all";
    else if (select.kind === "sort") cause = "sorting needs them all";
    else if (sizeUse === NEEDS_SIZE) cause = "last() needs them all";
    else if (route === null) cause ??= "the selection is not a plain path downwards";
    const outer = this.within;
    if (places.length === 0 && instruction.kind !== "applyTemplates" && "focus" in instruction) {
      // A loop over other data can still read the input.
      this.places.set(instruction.focus, []);
      if ("body" in instruction) this.body(instruction.body);
    }
    for (const [index, place] of places.slice(0, MOST_PLACES).entries()) {
      this.at = instruction.at;
      this.choosing(instruction, index, () => {
        const searches = elementPath(place.path).length > place.anchor;
        if (searches && single) this.note("first", place);
        else if (searches)
          this.within = [...outer, cause === null ? this.note("loop", place) : this.note("gather", place, cause)];
        if (searches && sizeUse === LOOKS_AHEAD) this.note("whole", { path: place.path, anchor: place.path.length });
        follow(place.path);
        this.within = outer;
      });
    }
  }

  private params(params: readonly WithParam[]): [string, Place[]][] {
    return params.map(({ name, select }) => [name, this.use(select, false)]);
  }

  private apply(mode: Mode, path: Path, given: [string, Place[]][]): void {
    const last = path.at(-1);
    const test = last?.test ?? { kind: "document" };
    const choice = {};
    for (const [index, { pattern, template }] of candidates(mode, test).entries()) {
      let at = path;
      if (last !== undefined && !subsumes(pattern.test, test)) {
        // A rule that names its element is most likely met further down, by way of rules that recurse.
        const atTop =
          pattern.condition !== null &&
          contains(pattern.condition, (node) => node.kind === "step" && node.test.kind === "document");
        at = atTop
          ? [{ test: pattern.test, gap: false }]
          : [
              ...path.slice(0, -1),
              {
                test: pattern.test,
                gap: last.gap || pattern.test.kind !== "element" || pattern.test.local !== undefined,
              },
            ];
      }
      if (pattern.test.kind === "document" && last !== undefined) continue;
      if (pattern.test.local === "Envelope" && path.length > 1) continue;
      this.choosing(choice, index, () => {
        if (pattern.condition !== null) {
          this.at = template.at;
          this.predicate({ focus: pattern.focus, test: pattern.condition }, [{ path: at, anchor: at.length }]);
        }
        this.template(template, [at], given);
      });
    }
  }

  private template(template: Template, paths: readonly Path[], given: [string, Place[]][]): void {
    this.once(template, paths, () => {
      this.places.set((this.focus = template.focus), [...paths]);
      for (const { binding, select, at } of template.params) {
        this.at = at;
        this.bind(binding, given.find(([name]) => name === binding.name)?.[1] ?? this.use(select, false));
      }
      this.body(template.body);
    });
  }
}
