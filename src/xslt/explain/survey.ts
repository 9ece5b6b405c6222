/** Follows a stylesheet from its first rule, through its loops and templates. */
import type { Analysis } from "../analyze/analysis.js";
import { LOOKS_AHEAD, NEEDS_SIZE } from "../analyze/focus-use.js";
import { ANY_NODE, candidates, subsumes } from "../analyze/node-tests.js";
import { isSingle } from "../analyze/static-types.js";
import { positionLimit } from "../analyze/steps.js";
import { contains, replaceParts } from "../analyze/walk.js";
import type { Instruction, InstructionOf, Mode, Template, WithParam } from "../ir.js";
import { elementPath, type Path, type Place, stepFrom } from "./places.js";

import { ExpressionSurvey, MOST_PLACES } from "./reads.js";

export class Survey extends ExpressionSurvey {
  constructor(analysis: Analysis) {
    super(analysis);
    this.apply(analysis.program.defaultMode, [], []);
  }

  protected override gathered(cause: string, body: readonly Instruction[]): void {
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
