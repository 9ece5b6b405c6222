/**
 * Goes backwards through each template, and notes what may still be read at every point where its resumable form can
 * wait. A frame answers only for its own variables: the frames above it have said what they still need.
 */
import type {
  ComputedName,
  Expr,
  ExprOf,
  Instruction,
  InstructionOf,
  Mode,
  Program,
  QName,
  Rule,
  Template,
  WithParam,
} from "../ir.js";
import type { NodeTest } from "../types.js";
import { allOf, asDocumentElement, Demand, move } from "./demand.js";
import type { Types } from "./inference.js";
import { Live } from "./live.js";
import { candidates, testKey } from "./node-tests.js";
import { Reads } from "./reads.js";
import { type Route, routeOf } from "./routes.js";
import { isSingle } from "./static-types.js";
import { needsTop } from "./steps.js";
import { contains, type Declared, referenceOf } from "./walk.js";

/** An instruction that takes items one at a time. */
export interface Loop {
  readonly select: Expr;
  /** Null if the whole selection must be found first. */
  readonly route: Route | null;
  /** What is read from each item. */
  readonly item: Demand;
}

/** What surrounds an instruction: its focus, and what is read from nodes that xsl:sequence gives. */
interface Surroundings {
  readonly focus: Declared | null;
  /** Null where they are copied. */
  readonly items: Demand | null;
  /** In plain code nothing can wait half-way, so a loop has no route. */
  readonly resumable: boolean;
}

export class Liveness extends Reads {
  /** While an instruction or a parameter's default is waiting to start. */
  readonly before = new Map<object, Live>();
  /** While an instruction's loop or call runs. */
  readonly during = new Map<Instruction, Live>();
  readonly loops = new Map<Instruction, Loop>();
  /** What evaluating each global that is used reads from the input document. */
  readonly globalSources = new Map<Declared, Demand>();

  private readonly applied = new Map<Mode, Map<string, Demand>>();
  private readonly paramsByName = new Map<string, Demand>();
  /** What is read from the nodes that templates give to variables and functions. */
  private readonly templateItems = new Demand();
  /** What any rule reads, for xsl:next-match and the current mode. */
  private readonly anyRule = new Demand();
  private readonly rules: readonly Rule[];
  /** A global's path was put in place of a use of it, so templates read the input document whatever their focus. */
  private readonly templatesReadInput: boolean;
  private around: Surroundings = { focus: null, items: null, resumable: false };

  constructor(program: Program, types: Types) {
    super(program, types);
    const patterns = new Map<object, Demand>();
    this.rules = [...program.modes.values()].flatMap((mode) => mode.rules);
    this.templatesReadInput = program.templates.some(({ body, params }) =>
      [body, ...params.map(({ select }) => select)].some((part) =>
        contains(part, (node) => referenceOf(node) === program.focus),
      ),
    );
    for (const rule of this.rules) {
      const { pattern, template } = rule;
      this.at = template.at;
      if (!patterns.has(pattern)) patterns.set(pattern, this.pattern(pattern, new Live()));
      const body = needsTop(pattern) ? asDocumentElement(pattern.test, this.entry(template)) : this.entry(template);
      this.entry(rule).also.push(patterns.get(pattern)!, move("self", pattern.test, body));
      this.anyRule.also.push(this.entry(rule));
    }
    for (const target of program.functions) this.readFunction(target);
    for (const key of [...program.keys.values()].flat()) {
      const live = new Live();
      this.at = key.at;
      this.value(key.use, live);
      this.entry(key).also.push(live.take(key.focus), ...key.patterns.map((pattern) => this.pattern(pattern, live)));
    }
    this.holdsInput = true;
    for (const template of program.templates) this.template(template);
    this.readGlobals();
  }

  private readGlobals(): void {
    // Evaluating one global may show that another is used.
    for (const [binding, value] of this.globalValues) {
      const global = this.program.globals.find((each) => each.binding === binding)!;
      const live = new Live();
      this.at = global.at;
      this.around = { focus: this.program.focus, items: null, resumable: false };
      this.read(global.select, value, live);
      this.globalSources.set(binding, live.take(this.program.focus));
    }
  }

  /** What applying a mode reads from a node that passes the test. */
  applying(mode: Mode, test: NodeTest): Demand {
    let byTest = this.applied.get(mode);
    if (byTest === undefined) this.applied.set(mode, (byTest = new Map()));
    let demand = byTest.get(testKey(test));
    if (demand === undefined)
      byTest.set(testKey(test), (demand = allOf(...candidates(mode, test).map((rule) => this.entry(rule)))));
    return demand;
  }

  /** What may be read from a parameter that is passed by name to whichever template is chosen. */
  passed(name: string): Demand {
    let demand = this.paramsByName.get(name);
    if (demand === undefined) this.paramsByName.set(name, (demand = new Demand()));
    return demand;
  }

  private template(template: Template): void {
    this.around = {
      focus: template.focus,
      items: allOf(this.templateItems, new Demand("subtree", template.at)),
      resumable: true,
    };
    const live = this.body(template.body, new Live());
    const later = new Live();
    for (const param of template.params.toReversed()) {
      this.at = param.at;
      const demand =
        param.type === null
          ? live.take(param.binding)
          : this.node(live.take(param.binding), param.type.item.kind === "atomic" ? this.subtree() : this.node());
      this.entry(param).also.push(demand);
      this.passed(param.binding.name).also.push(demand);
      this.read(param.select, demand, live);
      later.add(param.binding, demand);
      this.before.set(param, new Live(live).addAll(later));
    }
    this.at = template.at;
    this.entry(template).also.push(live.take(template.focus));
    this.entry(template.focus).also.push(live.take(this.program.focus));
  }

  protected override construct(expr: ExprOf<"construct">, result: Demand, live: Live): void {
    const { at, around } = this;
    if (expr.as === "sequence") this.templateItems.also.push(result);
    live.addAll(
      this.within(
        { ...around, items: expr.as === "sequence" ? result : null, resumable: false },
        expr.body,
        new Live(),
      ),
    );
    this.at = at;
  }

  private within(around: Surroundings, body: readonly Instruction[], after: Live): Live {
    const outer = this.around;
    this.around = around;
    const live = this.body(body, after);
    this.around = outer;
    return live;
  }

  private body(body: readonly Instruction[], after: Live): Live {
    let live = after;
    for (const instruction of body.toReversed()) {
      this.at = instruction.at;
      live = this.instruction(instruction, new Live(live));
      this.before.set(instruction, live);
    }
    return new Live(live);
  }

  private name(name: QName | ComputedName, live: Live): void {
    if (!("lexical" in name)) return;
    this.value(name.lexical, live);
    this.value(name.namespace, live);
  }

  /** Turns what is live after the instruction into what is live before it. */
  private instruction(instruction: Instruction, after: Live): Live {
    let live = after;
    const content = (body: readonly Instruction[]) => {
      live = this.within({ ...this.around, items: null }, body, live);
      this.at = instruction.at;
    };
    switch (instruction.kind) {
      case "text": {
        const { value } = instruction;
        const nodes =
          value.kind === "join" && !instruction.raw && this.types.of(value.operand).item === "node"
            ? value.operand
            : null;
        if (nodes !== null && isSingle(this.types.of(nodes))) this.loop(instruction, nodes, this.subtree(), live);
        else this.value(value, live);
        break;
      }
      case "element":
        content(instruction.body);
        this.name(instruction.name, live);
        break;
      case "attribute":
        this.name(instruction.name, live);
        this.value(instruction.value, live);
        break;
      case "pi":
      case "namespace":
      case "comment":
        if (instruction.kind !== "comment") this.value(instruction.name, live);
        this.value(instruction.value, live);
        break;
      case "document":
        content(instruction.body);
        break;
      case "copy": {
        content([...instruction.attributeSets, ...instruction.body]);
        live.addAll(after);
        this.during.set(instruction, new Live(after));
        this.read(instruction.select, this.node(move("self", { kind: "text" }, this.subtree())), live);
        break;
      }
      case "copyOf":
      case "sequence":
        this.loop(
          instruction,
          instruction.select,
          (instruction.kind === "sequence" && this.around.items) || this.subtree(),
          live,
        );
        break;
      case "variable":
        this.read(instruction.select, live.take(instruction.binding), live);
        break;
      case "choose":
        live = this.body(instruction.otherwise, after);
        for (const branch of instruction.branches.toReversed()) {
          live.addAll(this.body(branch.body, after));
          this.at = branch.at;
          this.presence(branch.test, live);
        }
        break;
      case "forEach":
        this.loop(instruction, instruction.select, this.repeated(instruction, instruction.body, live), live);
        break;
      case "forEachGroup":
        this.group(instruction, live);
        break;
      case "analyzeString":
        this.repeated(instruction, [...instruction.matching, ...instruction.nonMatching], live);
        this.during.set(instruction, new Live(live));
        this.loops.set(instruction, { select: instruction.select, route: null, item: this.node() });
        for (const part of [instruction.select, instruction.regex, instruction.flags]) this.value(part, live);
        break;
      case "applyTemplates": {
        const { mode, select } = instruction;
        const item = mode === "current" ? this.anyRule : this.applying(mode, this.types.of(select).test);
        this.callees(mode === "current" ? this.rules : candidates(mode, this.types.of(select).test), live);
        this.loop(instruction, select, this.node(item), live);
        this.params(instruction.params, null, live);
        break;
      }
      case "callTemplate":
      case "nextMatch": {
        const target = instruction.kind === "callTemplate" ? instruction.target : null;
        this.during.set(instruction, new Live(live));
        this.callees(target === null ? this.rules : [{ template: target }], live);
        if (this.around.focus !== null)
          live.add(this.around.focus, target === null ? this.anyRule : this.entry(target));
        this.params(instruction.params, target, live);
        break;
      }
      case "message":
        this.value(instruction.content, live);
        this.value(instruction.terminate, live);
        break;
      case "try":
        this.during.set(instruction, new Live(live));
        this.loops.set(instruction, { select: { kind: "sequence", items: [] }, route: null, item: this.subtree() });
        for (const { body } of [instruction, ...instruction.catches])
          live.addAll(this.within({ ...this.around, resumable: false }, body, new Live()));
        for (const { variables } of instruction.catches) for (const binding of variables.values()) live.delete(binding);
        break;
    }
    return live;
  }

  /** Adds what a loop's body reads from outside it, and gives what it reads from each item. */
  private repeated(
    loop: InstructionOf<"forEach" | "forEachGroup" | "analyzeString">,
    body: readonly Instruction[],
    live: Live,
  ): Demand {
    const inner = this.within({ ...this.around, focus: loop.focus }, body, new Live());
    this.at = loop.at;
    const item = this.node(inner.take(loop.focus));
    live.addAll(inner);
    return item;
  }

  private loop(instruction: Instruction, select: Expr, item: Demand, live: Live): void {
    const route = this.around.resumable && !isSingle(this.types.of(select)) ? routeOf(select, this.types) : null;
    const start = route === null ? item : this.follow(route, item, live);
    this.during.set(instruction, new Live(live));
    this.loops.set(instruction, { select, route, item });
    this.read(route?.start ?? select, start, live);
  }

  private group(instruction: InstructionOf<"forEachGroup">, live: Live): void {
    const { by, select } = instruction;
    const first = this.repeated(instruction, instruction.body, live);
    const sorted = this.sortKeys(instruction.sorts, live);
    const item = this.node(first, sorted, live.take(instruction.group));
    if ("key" in by) {
      this.value(by.key, live);
      item.also.push(live.take(by.focus));
    } else item.also.push(...by.patterns.map((pattern) => this.pattern(pattern, live)));
    this.during.set(instruction, new Live(live));
    this.loops.set(instruction, { select, route: null, item });
    this.value(instruction.collation, live);
    this.read(select, item, live);
  }

  /** A template's focus stands for what the template reads from the input document. */
  private callees(callees: readonly { template: Template }[], live: Live): void {
    if (!this.templatesReadInput) return;
    const demand = allOf(...callees.map(({ template }) => this.entry(template.focus)));
    this.read({ kind: "context", focus: this.program.focus }, demand, live);
  }

  private params(params: readonly WithParam[], target: Template | null, live: Live): void {
    for (const { name, tunnel, select } of params) {
      const declared = tunnel ? undefined : target?.params.find(({ binding }) => binding.name === name);
      this.read(select, declared === undefined ? this.passed(name) : this.entry(declared), live);
    }
  }

  /** What a run reads from the input document before it starts. */
  initial(mode: Mode): Demand {
    const rules = candidates(mode, { kind: "document" });
    return this.node(
      this.applying(mode, { kind: "document" }),
      ...rules.map(({ template }) => this.entry(template.focus)),
    );
  }
}
