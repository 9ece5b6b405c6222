/** The module being generated: its statements, constants and names. */
import { intern, Name, registerName } from "../../xml/names.js";
import type { Analysis } from "../analyze/analysis.js";
import type { Static } from "../analyze/static-types.js";
import type { Declared } from "../analyze/walk.js";
import type { Location } from "../errors.js";
import type { Expr, Instruction, QName, Template } from "../ir.js";
import type { Site } from "../runtime/compiled.js";
import * as helpers from "../runtime/helpers.js";
import { type Code, identifier, joined, js } from "./code.js";

/** Where a variable's value, or a focus, is held. */
export interface Slot {
  readonly value: Code;
  readonly position?: Code;
  readonly size?: Code;
  /** For a lazy variable: the error that took the place of its value, or null. */
  readonly failure?: Code;
  /** How many loops stand around its declaration. */
  readonly loops: number;
}

/** What the instructions being generated have around them. */
export interface Frame {
  readonly out: Code;
  readonly resumable: boolean;
  /** Null in a function. */
  readonly focus: Declared | null;
  readonly tunnel: Code;
  readonly rule: Code;
  /** Null outside a template. */
  readonly template: Template | null;
}

export const OUTSIDE_TEMPLATES: Frame = {
  out: js`null`,
  resumable: false,
  focus: null,
  tunnel: js`null`,
  rule: js`null`,
  template: null,
};

/** R is the run's context, T the tunnel parameters, C the current rule, and P the parameters passed by name. */
export const TEMPLATE_PARAMS = ["R", "out", "item", "position", "size", "T", "C", "P"].map(identifier);

export class Unit {
  readonly sites: Site[] = [];
  readonly slots = new Map<Declared, Slot>();
  /** Expressions whose value is in a variable already. */
  readonly evaluated = new Map<Expr, Code>();
  /** The code for each running total, by its id. */
  readonly tallies: Code[] = [];
  frame = OUTSIDE_TEMPLATES;
  at: Location;
  loops = 0;
  memos = 0;

  private lines: Code[] = [];
  private readonly topLines: Code[] = [];
  private readonly constants = new Map<unknown, Code>();
  private readonly names = new Map<object, Map<string, Code>>();
  private readonly siteIndexes = new Map<object, number>();
  /** Those made so far in the declaration that is being generated. */
  private locals = new Map<string, number>();
  private count = 0;

  /** `body` is passed in because expressions and instructions contain each other. */
  constructor(
    readonly analysis: Analysis,
    readonly tracing: boolean,
    readonly body: (unit: Unit, body: readonly Instruction[]) => void,
  ) {
    this.at = { file: analysis.program.file, line: 1 };
  }

  type(expr: Expr): Static {
    return this.analysis.types.of(expr);
  }

  fresh(prefix: string): Code {
    const name = this.unique(prefix);
    this.locals.set(name.text, this.count);
    return name;
  }

  private unique(prefix: string): Code {
    return identifier(`${prefix}${this.count++}`);
  }

  /** The same identifier each time that it is asked for. */
  nameOf(owner: object, prefix: string): Code {
    const byPrefix = this.names.get(owner) ?? new Map<string, Code>();
    this.names.set(owner, byPrefix);
    if (!byPrefix.has(prefix)) byPrefix.set(prefix, this.unique(prefix));
    return byPrefix.get(prefix)!;
  }

  /** Any object, reached by reference rather than written out. */
  constant(value: unknown): Code {
    if (!this.constants.has(value)) this.constants.set(value, this.unique("k"));
    return this.constants.get(value)!;
  }

  /** Each instruction has a name of its own, since a name remembers where it was last written. */
  name({ prefix, uri, local }: QName): Code {
    registerName(uri, local);
    return this.constant(new Name(intern(prefix), intern(uri), intern(local)));
  }

  /** Notes where the code is, for errors. */
  locate(owner: { readonly at: Location }): void {
    let index = this.siteIndexes.get(owner);
    if (index === undefined) {
      index =
        this.sites.push({ file: owner.at.file, line: owner.at.line, template: this.frame.template?.label ?? "" }) - 1;
      this.siteIndexes.set(owner, index);
    }
    this.at = owner.at;
    this.emit(js`R.site = ${index};`);
  }

  emit(line: Code): void {
    this.lines.push(line);
  }

  spend(): void {
    this.emit(js`if (--R.fuel < 0) R.refuel();`);
  }

  /** Evaluates now, and gives something that can be repeated. */
  hold(value: Code): Code {
    return value.isSimple ? value : this.copy(value);
  }

  copy(value: Code): Code {
    const name = this.fresh("v");
    this.emit(js`const ${name} = ${value};`);
    return name;
  }

  variable(initial: Code): Code {
    const name = this.fresh("v");
    this.emit(js`let ${name} = ${initial};`);
    return name;
  }

  bind(declared: Declared, value: Code, position?: Code, size?: Code): void {
    this.slots.set(declared, { value, position, size, loops: this.loops });
  }

  /** The statements that `generate` emits. If it gives a value, they end by returning that. */
  capture(generate: () => Code | undefined | void): Code {
    const outer = this.lines;
    this.lines = [];
    const result = generate();
    if (result !== undefined) this.emit(js`return ${result};`);
    const captured = joined(this.lines, js`\n`);
    this.lines = outer;
    return captured;
  }

  /**
   * An arrow function of plain code. In a template it only hands its variables to a function of the module: V8 drops the
   * machine code of a closure at any full collection that finds no instance of it, and folds fewer constants into it.
   */
  closure(params: readonly Code[], generate: () => Code | undefined | void): Code {
    const { count, locals } = this;
    const body = this.inFrame({ resumable: false }, () => this.capture(generate));
    const isOuter = (word: string) =>
      !params.some(({ text }) => text === word) &&
      ((locals.get(word) ?? Infinity) <= count || TEMPLATE_PARAMS.some(({ text }) => text === word));
    const outer = [...body.words].filter(([word]) => isOuter(word));
    if (this.frame.template === null || outer.some(([, assigned]) => assigned)) return js`(${params}) => {\n${body}\n}`;
    const head = js`${this.unique("part")}(${[...params, ...outer.map(([word]) => identifier(word))]})`;
    this.topLines.push(js`function ${head} {\n${body}\n}`);
    return js`(${params}) => ${head}`;
  }

  block(head: Code, generate: () => void): void {
    this.emit(js`${head} {\n${this.capture(() => void generate())}\n}`);
  }

  loop(head: Code, generate: () => void): void {
    this.loops++;
    this.block(head, generate);
    this.loops--;
  }

  /** A block that `generate` can leave with the statement that it is given. */
  escapable(generate: (leave: Code) => void): void {
    const label = this.fresh("done");
    this.block(js`${label}:`, () => generate(js`break ${label};`));
  }

  inFrame<Result>(changes: Partial<Frame>, generate: () => Result): Result {
    const outer = this.frame;
    this.frame = { ...outer, ...changes };
    const result = generate();
    this.frame = outer;
    return result;
  }

  /** Adds a declaration to the top of the module, from wherever generation has got to. */
  declare(head: Code, frame: Frame, generate: () => Code | undefined | void): void {
    const { loops, at, locals } = this;
    this.loops = 0;
    this.locals = new Map();
    const body = this.inFrame(frame, () => this.capture(generate));
    this.topLines.push(js`${head} {\n${body}\n}`);
    this.loops = loops;
    this.locals = locals;
    this.at = at;
  }

  /** The module's source, whose last statements are those emitted outside any declaration. */
  source(result: Code): string {
    const constants = [...this.constants.values()].map((name, index) => js`const ${name} = constants[${index}];`);
    const imports = js`const { ${Object.keys(helpers).map(identifier)} } = helpers;`;
    return joined(
      [js`"use strict";`, imports, ...constants, ...this.topLines, ...this.lines, js`return ${result};`],
      js`\n`,
    ).text;
  }

  load(result: Code): unknown {
    return new Function("helpers", "constants", this.source(result))(helpers, [...this.constants.keys()]);
  }
}
