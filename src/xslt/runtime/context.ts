/** The state of one transformation, as generated code sees it. */
import { PENDING, PRINCIPAL, ROOTED, type XmlNode } from "../../xml/nodes.js";
import { type Location, XsltError } from "../errors.js";
import type { Dynamic } from "../functions/definition.js";
import type { ParamValue, RunOptions } from "../stylesheet.js";
import type { NodeTest } from "../types.js";
import { type Item, Untyped } from "../values/items.js";
import { Budget, DEFAULT_CPU_TIME } from "./budget.js";
import type { Compiled, CompiledKey, Site } from "./compiled.js";
import type { Documents } from "./documents.js";
import type { KeyIndex } from "./key-index.js";
import type { Machine } from "./machine.js";
import type { Promises } from "./promises.js";
import type { Total } from "./totals.js";

/** Steps between looks at the clock. */
const FUEL = 256;

function itemsOf(value: ParamValue): readonly Item[] {
  if (typeof value === "string") return [new Untyped(value)];
  return Array.isArray(value) ? value : [value as Item];
}

export class Context implements Dynamic {
  /** Loops and calls count this down, and call `refuel` at zero. */
  fuel = FUEL;
  /** The index in `Compiled.sites` of the instruction being run. */
  site = -1;
  /** With tracing: that instruction's context item. */
  traced: Item | undefined = undefined;
  /** Undefined until evaluated. */
  readonly globals: unknown[] = [];
  /** For each look-back, the node that it last started from and the result. */
  readonly memos: unknown[] = [];
  /** The time at which to let other work run, and whether it has come. */
  deadline = Infinity;
  tired = false;
  /** When plain code that can be run again should be given up as too slow. */
  giveUpAt = Infinity;
  /** Totals or indexes are being advanced, which must not rely on `records` for code that may never run. */
  inBackground = false;
  /** By their start. It is no WeakMap, since those keep a finished run's tree alive through young collections. */
  totals: Map<XmlNode, (Total | undefined)[]> | null = null;
  /** Those of the input, and no WeakMap for the same reason. */
  keyIndexes: Map<CompiledKey, KeyIndex> | null = null;
  /** Caches that live as long as the run, by whatever owns each. */
  private caches: Map<object, unknown> | null = null;
  readonly budget: Budget;
  machine!: Machine;
  /** The last error to come out of a global, which is outside every xsl:try whichever asks for it first. */
  globalFailure: unknown = null;

  private readonly evaluating: boolean[] = [];
  private messages: [text: string, at: Location][] | null = null;
  private started = 0;

  constructor(
    readonly compiled: Compiled,
    private readonly documents: Documents,
    private readonly options: RunOptions,
    private readonly promises: Promises | null,
    /** The input document, if there is one. */
    readonly input: XmlNode | undefined,
  ) {
    if (input !== undefined) input.flags |= PRINCIPAL;
    this.budget = new Budget(options.cpuTime ?? DEFAULT_CPU_TIME);
    for (let index = 0; index < compiled.globals.length; index++) this.globals.push(undefined);
    for (let index = 0; index < 2 * compiled.memos; index++) this.memos.push(undefined);
  }

  get now(): number {
    return (this.started ||= Date.now());
  }

  get at(): Site | undefined {
    return this.compiled.sites[this.site];
  }

  refuel(): void {
    this.fuel = FUEL;
    const now = performance.now();
    this.budget.charge(now, this.at);
    if (now > this.deadline) this.tired = true;
    if (now > this.giveUpAt) throw PENDING;
  }

  spend(units: number): void {
    if ((this.fuel -= Math.min(Math.ceil(units), FUEL + 1)) < 0) this.refuel();
  }

  cache<Value>(owner: object, make: () => Value): Value {
    this.caches ??= new Map();
    let value = this.caches.get(owner) as Value | undefined;
    if (value === undefined) this.caches.set(owner, (value = make()));
    return value;
  }

  global(index: number): unknown {
    const { name, at, isParam, evaluate } = this.compiled.globals[index];
    if (this.evaluating[index]) throw new XsltError("XTDE0640", `$${name} depends on itself`, { at });
    const { params } = this.options;
    const supplied = isParam && params !== undefined && Object.hasOwn(params, name) ? params[name] : undefined;
    const { site, messages } = this;
    this.evaluating[index] = true;
    this.messages = null;
    try {
      this.globals[index] = evaluate(this, supplied === undefined ? undefined : itemsOf(supplied));
      // The value stands even if whatever asked for it is run again.
      this.commit();
    } catch (error) {
      if (error !== PENDING) this.commit();
      this.globalFailure = error;
      throw error;
    } finally {
      this.evaluating[index] = false;
      this.messages = messages;
    }
    this.site = site;
    return this.globals[index];
  }

  /** For work that is done ahead of the stylesheet's asking. */
  inAdvance(work: () => void): void {
    const { site } = this;
    this.inBackground = true;
    work();
    this.inBackground = false;
    this.site = site;
  }

  /** Whether no more children of an open node will pass the test. */
  settled(node: XmlNode, test: NodeTest): boolean {
    if (node.flags & ROOTED) return test.kind === "element";
    return this.promises !== null && !this.inBackground && this.promises.cover(node, test, this.at);
  }

  /** Called on reaching the last child so far of an open node. */
  exhausted(node: XmlNode, test: NodeTest): void {
    if (!this.settled(node, test)) throw PENDING;
  }

  /** Messages wait for `commit`, because the code that wrote them may yet be run again. */
  message(text: string, at: Location): void {
    if (this.options.onMessage !== undefined) (this.messages ??= []).push([text, at]);
  }

  commit(): void {
    if (this.messages === null) return;
    const messages = this.messages;
    this.messages = null;
    for (const [text, at] of messages) this.options.onMessage?.(text, at);
  }

  /** Throws the error on, unless it only means that input is awaited. */
  retract(error: unknown): void {
    if (error !== PENDING) throw error;
    this.messages = null;
  }

  document(uri: string): XmlNode {
    const known = this.cache(this.documents, () => new Map<string, XmlNode>());
    let document = known.get(uri);
    if (document === undefined) {
      const file = this.documents.load(uri);
      this.budget.renew(file.size, file.size);
      known.set(uri, (document = file.document));
    }
    return document;
  }

  bytes(uri: string): Buffer {
    return this.documents.bytes(uri);
  }

  documentUri(root: XmlNode): string | undefined {
    return root === this.input ? this.options.baseUri : this.documents.uriOf(root);
  }

  /** Whether the tree is a lookup file's, which every run shares. */
  isShared(root: XmlNode): boolean {
    return this.documents.uriOf(root) !== undefined;
  }
}
