/** Follows a stylesheet from its first rule, through its loops and templates. */
import type { Analysis } from "../analyze/analysis.js";
import { LOOKS_AHEAD, NEEDS_SIZE, NO_SIZE } from "../analyze/focus-use.js";
import { ANY_NODE, candidates, subsumes } from "../analyze/node-tests.js";
import { isSingle } from "../analyze/static-types.js";
import { positionLimit } from "../analyze/steps.js";
import { contains, replaceParts } from "../analyze/walk.js";
import type { Expr, Focus, Instruction, InstructionOf, Mode, Pattern, Rule, Template, WithParam } from "../ir.js";
import type { NodeTest } from "../types.js";
import { ExpressionSurvey } from "./expressions.js";
import { inHand, isSearch, type Path, type Place, stepFrom } from "./places.js";
import { MOST_PLACES, Trail } from "./reads.js";

type Given = readonly { readonly name: string; readonly places: Place[] }[];

export function survey(analysis: Analysis): Trail {
  const { file, defaultMode } = analysis.program;
  const trail = new Trail({ file, line: 1 });
  new InstructionSurvey(analysis, trail).applyRules(defaultMode, [], []);
  return trail;
}

class InstructionSurvey {
  private readonly expressions: ExpressionSurvey;
  private focus: Focus;
  /** The current template rule, and the mode that it was found in. */
  private current: { readonly rule: Rule; readonly mode: Mode } | null = null;

  constructor(
    private readonly analysis: Analysis,
    private readonly trail: Trail,
  ) {
    this.expressions = new ExpressionSurvey(analysis, trail, (body) => this.body(body));
    this.focus = analysis.program.focus;
  }

  applyRules(mode: Mode, path: Path, given: Given): void {
    const choice = {};
    for (const [index, rule] of candidates(mode, path.at(-1)?.test ?? { kind: "document" }).entries()) {
      const { test, focus, condition } = rule.pattern;
      if (test.kind === "document" && path.length > 0) continue;
      if (test.local === "Envelope" && path.length > 1) continue;
      const matched = matchedAt(rule.pattern, path);
      this.trail.choosing(choice, index, () => {
        if (condition !== null) {
          this.trail.at = rule.template.at;
          this.expressions.predicate({ focus, test: condition }, [inHand(matched)]);
        }
        this.rule(rule, mode, [matched], given);
      });
    }
  }

  private rule(rule: Rule, mode: Mode, paths: readonly Path[], given: Given): void {
    const { current } = this;
    this.current = { rule, mode };
    this.template(rule.template, paths, given);
    this.current = current;
  }

  private template(template: Template, paths: readonly Path[], given: Given): void {
    const { trail, expressions } = this;
    const passedPaths = given.flatMap(({ places }) => places.map(({ path }) => path));
    trail.visit(template, paths, passedPaths, () =>
      this.focusing(template.focus, paths, () => {
        for (const { binding, select, at } of template.params) {
          trail.at = at;
          const passed = given.find(({ name }) => name === binding.name);
          expressions.bind(binding, passed?.places ?? expressions.nodes(select));
        }
        this.body(template.body);
      }),
    );
  }

  private focusing(focus: Focus, paths: readonly Path[], follow: () => void): void {
    const outer = this.focus;
    this.focus = focus;
    this.expressions.paths.set(focus, paths);
    follow();
    this.focus = outer;
  }

  private get contextPaths(): readonly Path[] {
    return this.expressions.paths.get(this.focus)!;
  }

  private params(params: readonly WithParam[]): Given {
    return params.map(({ name, select }) => ({ name, places: this.expressions.nodes(select) }));
  }

  private body(body: readonly Instruction[]): void {
    for (const instruction of body) {
      this.trail.at = instruction.at;
      this.instruction(instruction);
    }
  }

  private instruction(instruction: Instruction): void {
    switch (instruction.kind) {
      case "variable":
        return this.expressions.bind(instruction.binding, this.expressions.nodes(instruction.select));
      case "choose":
        return this.choose(instruction);
      case "copy":
        return this.body([...instruction.attributeSets, ...instruction.body]);
      case "forEach":
      case "forEachGroup":
        return this.forEach(instruction);
      case "applyTemplates":
        return this.applyTemplates(instruction);
      case "callTemplate":
        return this.template(instruction.target, this.contextPaths, this.params(instruction.params));
      case "nextMatch":
        return this.nextMatch(instruction);
      case "try":
        for (const { body } of [instruction, ...instruction.catches]) {
          this.trail.gathered("xsl:try must be able to take its output back", () => this.body(body));
        }
        return;
      case "analyzeString":
        return this.parts(instruction);
      default:
        return this.output(instruction);
    }
  }

  private choose(instruction: InstructionOf<"choose">): void {
    const { trail } = this;
    const follow = (index: number, body: Instruction[]) =>
      trail.choosing(instruction, index, () => trail.guardedly(() => this.body(body)));
    for (const [index, { at, test, body }] of instruction.branches.entries()) {
      trail.at = at;
      this.expressions.nodes(test);
      follow(index, body);
    }
    follow(-1, instruction.otherwise);
  }

  private forEach(instruction: InstructionOf<"forEach" | "forEachGroup">): void {
    const { focus, body } = instruction;
    this.loop(instruction, this.analysis.sizeUses.get(focus) ?? NO_SIZE, (paths) => {
      if (instruction.kind === "forEachGroup") this.expressions.paths.set(instruction.group, paths);
      this.focusing(focus, paths, () => this.body(body));
    });
  }

  private applyTemplates(instruction: InstructionOf<"applyTemplates">): void {
    const { program, types, sizeUses } = this.analysis;
    const modes = instruction.mode === "current" ? [...program.modes.values()] : [instruction.mode];
    const { test } = types.of(instruction.select);
    const rules = modes.flatMap((mode) => candidates(mode, test));
    const sizeUse = Math.max(NO_SIZE, ...rules.map(({ template }) => sizeUses.get(template.focus) ?? NO_SIZE));
    const given = this.params(instruction.params);
    this.loop(instruction, sizeUse, (paths) => {
      for (const mode of modes) this.apply(mode, test, paths, given);
    });
  }

  private nextMatch({ imports, params }: InstructionOf<"nextMatch">): void {
    if (this.current === null) return;
    const { rule, mode } = this.current;
    const isImported = ({ precedence, template }: Rule) =>
      template.builtIn || (precedence >= rule.lowestImport && precedence < rule.precedence);
    const later = mode.rules.slice(mode.rules.indexOf(rule) + 1);
    const rest = { name: mode.name, rules: imports ? later.filter(isImported) : later };
    this.apply(rest, rule.pattern.test, this.contextPaths, this.params(params));
  }

  /** With no paths, the nodes are other data that passes `test`. */
  private apply(mode: Mode, test: NodeTest, paths: readonly Path[], given: Given): void {
    if (paths.length === 0) for (const rule of candidates(mode, test)) this.rule(rule, mode, paths, given);
    for (const path of paths) this.applyRules(mode, path, given);
  }

  /** Writing a node is a loop over its content, which matters unless the search for the node has been noted already. */
  private output(instruction: Instruction): void {
    const { liveness, types } = this.analysis;
    const loop = liveness.loops.get(instruction);
    if (loop === undefined || (this.trail.gathering !== null && isSingle(types.of(loop.select)))) {
      return this.parts(instruction);
    }
    this.loop(instruction, NO_SIZE, ([path]) => {
      if (path === undefined) return;
      const { test, gap } = path.at(-1) ?? { test: ANY_NODE, gap: false };
      const matters = loop.route === null ? loop.select.kind !== "first" : gap;
      if (matters && test.kind !== "attribute") this.trail.note("loop", stepFrom(inHand(path), "child", ANY_NODE));
    });
  }

  private parts(instruction: Instruction): void {
    replaceParts(instruction, {
      expr: (part) => {
        this.expressions.values(part);
        return part;
      },
      body: (body) => {
        this.body(body);
        return body;
      },
    });
  }

  /** Follows an instruction with each path that it selects, or with none if it goes over other data. */
  private loop(instruction: Instruction, sizeUse: number, follow: (paths: readonly Path[]) => void): void {
    const { trail } = this;
    const { select } = this.analysis.liveness.loops.get(instruction)!;
    const takesFew = this.takesFew(select);
    const places = this.expressions.select(select);
    const cause = this.whyGathered(instruction, sizeUse);
    for (const [index, place] of places.slice(0, MOST_PLACES).entries()) {
      const iterate = () => {
        if (sizeUse === LOOKS_AHEAD) trail.note("whole", inHand(place.path));
        follow([place.path]);
      };
      trail.at = instruction.at;
      trail.choosing(instruction, index, () => {
        if (!isSearch(place)) follow([place.path]);
        else if (takesFew) {
          trail.note("first", place);
          iterate();
        } else
          trail.inside(cause === null ? trail.note("loop", place) : trail.note("gather", place, { cause }), iterate);
      });
    }
    if (places.length > 0) return;
    // It can still read the input, through variables.
    if (isSingle(this.analysis.types.of(select))) follow([]);
    else trail.repeatedly(() => follow([]));
  }

  /** Whether a selection stops at a fixed position. */
  private takesFew(select: Expr): boolean {
    const { types } = this.analysis;
    if (isSingle(types.of(select))) return true;
    if (select.kind === "filter") return positionLimit(select.predicate) < Infinity;
    if (select.kind !== "step" || !isSingle(types.of(select.base))) return false;
    return select.predicates.some((predicate) => positionLimit(predicate) < Infinity);
  }

  /** Null for a loop that can take its nodes as they come. */
  private whyGathered(instruction: Instruction, sizeUse: number): string | null {
    const { select, route } = this.analysis.liveness.loops.get(instruction)!;
    if (instruction.kind === "forEachGroup") return "grouping needs them all";
    if (select.kind === "sort") return "sorting needs them all";
    if (sizeUse === NEEDS_SIZE) return "last() needs them all";
    return this.trail.gathering ?? (route === null ? "the selection is not a plain path downwards" : null);
  }
}

/** Where a pattern's node may be, when rules are applied to those at `path`. */
function matchedAt({ test, condition }: Pattern, path: Path): Path {
  const last = path.at(-1);
  if (last === undefined || subsumes(test, last.test)) return path;
  const startsAtRoot =
    condition !== null && contains(condition, (node) => node.kind === "step" && node.test.kind === "document");
  if (startsAtRoot) return [{ test, gap: false }];
  // A rule that names its element is most likely met further down, by way of rules that recurse.
  return path.with(-1, { test, gap: last.gap || test.kind !== "element" || test.local !== undefined });
}
