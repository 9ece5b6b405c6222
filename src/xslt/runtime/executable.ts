/** A compiled stylesheet, with what its runs share. */
import type { TreeOptions } from "../../xml/options.js";
import { Projection } from "../../xml/projection.js";
import type { Analysis } from "../analyze/analysis.js";
import type { Demand } from "../analyze/demand.js";
import { Escapes } from "../analyze/escapes.js";
import { XsltError } from "../errors.js";
import type { OutputSettings } from "../ir.js";
import type { CompileOptions, RunOptions } from "../stylesheet.js";
import type { NodeTest } from "../types.js";
import type { Compiled, CompiledMode, Routine } from "./compiled.js";
import { List } from "./cursor.js";
import { Documents } from "./documents.js";
import type { Machine } from "./machine.js";
import { Projector } from "./projection.js";
import { recordTest } from "./promises.js";
import { applying, call, loop } from "./routines.js";
import { stripper } from "./whitespace.js";

interface Entry {
  readonly mode: CompiledMode;
  readonly demand: Demand;
  projection: Projection | null;
}

export class Executable {
  readonly output: OutputSettings;
  readonly strips: TreeOptions["strips"];
  readonly documents: Documents;
  readonly records: NodeTest | null;
  readonly countsSiblings: boolean;
  /** What may be read from the input document at any time. */
  readonly always: Demand;
  readonly escapes = new Escapes();

  private readonly entries = new Map<string, Entry>();
  private readonly defaultMode: string;
  private readonly tracing: boolean;

  constructor(
    { program, liveness }: Analysis,
    readonly compiled: Compiled,
    options: CompileOptions,
  ) {
    this.output = program.output;
    this.strips = stripper(program.whitespace);
    this.documents = new Documents(options.allowedFolders, this.strips);
    this.records = options.records === undefined ? null : recordTest(options.records);
    this.tracing = options.trace === true;
    this.countsSiblings = liveness.countsSiblings || this.tracing;
    this.always = liveness.entry(program.focus);
    this.defaultMode = program.defaultMode.name;
    for (const [name, mode] of program.modes) {
      this.entries.set(name, { mode: compiled.modes.get(name)!, demand: liveness.initial(mode), projection: null });
    }
  }

  private entry({ initialMode = this.defaultMode }: RunOptions): Entry {
    const entry = this.entries.get(initialMode);
    if (entry === undefined) throw new XsltError("XTDE0045", `there is no mode named ${initialMode}`);
    return entry;
  }

  /** What the reader need build. Worked out for the first large message. */
  projection(options: RunOptions): Projection {
    if (this.tracing) return Projection.EVERYTHING;
    const entry = this.entry(options);
    const globals = this.compiled.globals.flatMap(({ reads }) => (reads === null ? [] : [reads.source]));
    return (entry.projection ??= new Projector(this.escapes).document([entry.demand, this.always, ...globals]));
  }

  /** Runs a whole small document with plain code, if that proves possible. */
  attempt(machine: Machine, options: RunOptions): boolean {
    const { context, out } = machine;
    const { mode } = this.entry(options);
    return machine.attempt(-1, (item) => mode.plain(context, out, item, 1, 1, null, null, null), context.input!, 1, 1);
  }

  routine(machine: Machine, options: RunOptions): Routine {
    const { context, out } = machine;
    if (options.initialTemplate === undefined) {
      const { mode, demand } = this.entry(options);
      return loop(machine, new List([context.input!], demand), applying(machine, mode, out, null, null), [], true);
    }
    const template = this.compiled.namedTemplates.get(options.initialTemplate);
    if (template === undefined)
      throw new XsltError("XTDE0040", `there is no template named ${options.initialTemplate}`);
    const start =
      <Result>(form: (...args: Parameters<CompiledMode["plain"]>) => Result) =>
      () =>
        form(context, out, undefined, 0, 0, null, null, null);
    return call(machine, { plain: start(template.plain), resume: start(template.resume) }, "", 0, 0, [], true);
  }
}
