import type { XsltError } from "../errors.js";
import type { CallSite } from "../functions/definition.js";
import type { Binding, Expr, Focus, Template } from "../ir.js";
import { contextItem, fail, sequence, variable } from "./build.js";
import type { Compilation } from "./compilation.js";
import type { StyleElement } from "./element.js";

/** What `.`, `position()` and `last()` mean. Each call makes a new expression, since the IR is a tree. */
export interface FocusSource {
  item(): Expr;
  position(): Expr;
  last(): Expr;
}

const focusSource = (focus: Focus): FocusSource => ({
  item: () => contextItem(focus),
  position: () => ({ kind: "position", focus }),
  last: () => ({ kind: "last", focus }),
});

const noFocus = () => fail("XPDY0002", "there is no context item here");
const noCurrent = () => fail("XTDE1360", "there is no current item here");

/** Values that an instruction sets for its body and for the templates called from there. No variable has such a name. */
export const IMPLICIT_DEFAULTS = {
  "#group": () => fail("XTDE1061", "there is no current group here"),
  "#grouping-key": () => fail("XTDE1071", "there is no current grouping key here"),
  "#captures": () => sequence(),
};
export type Implicit = keyof typeof IMPLICIT_DEFAULTS;

interface Variables {
  readonly name: string;
  readonly reference: () => Expr;
  readonly outer: Variables | null;
}

/** The static context at one place in the stylesheet. It never changes: each method gives a new one. */
export class Context {
  readonly focus: FocusSource = { item: noFocus, position: noFocus, last: noFocus };
  readonly current: () => Expr = noCurrent;
  readonly template: Template | null = null;
  /** There may be a current template rule. */
  readonly inRule: boolean = false;
  readonly inPattern: boolean = false;
  readonly inExsltFunction: boolean = false;
  /** What is made here goes into a variable, a parameter or a function's result. */
  readonly isTemporary: boolean = false;
  /** A constant test keeps this from ever running. */
  readonly unreachable: boolean = false;
  readonly variables: Variables | null = null;

  private constructor(
    readonly compilation: Compilation,
    readonly element: StyleElement,
  ) {}

  static of(compilation: Compilation, element: StyleElement): Context {
    return new Context(compilation, element);
  }

  with(changes: Partial<Context>): Context {
    return Object.assign(new Context(this.compilation, this.element), this, changes);
  }

  at(element: StyleElement): Context {
    return this.with({ element });
  }

  /** Inside a predicate or a path: `current()` stays. */
  within(focus: Focus): Context {
    return this.with({ focus: focusSource(focus) });
  }

  /** Inside an instruction that changes the current item. */
  over(focus: Focus): Context {
    return this.with({ focus: focusSource(focus), current: () => contextItem(focus), inRule: false });
  }

  unreachableIf(condition: boolean): Context {
    return condition ? this.with({ unreachable: true }) : this;
  }

  define(name: string, reference: () => Expr): Context {
    return this.with({ variables: { name, reference, outer: this.variables } });
  }

  bind(binding: Binding): Context {
    return this.define(binding.name, () => variable(binding));
  }

  /** A reference to a variable that is not global. */
  variable(name: string): Expr | undefined {
    for (let scope = this.variables; scope !== null; scope = scope.outer) {
      if (scope.name === name) return scope.reference();
    }
    return undefined;
  }

  *variableNames(): Iterable<string> {
    for (let scope = this.variables; scope !== null; scope = scope.outer) yield scope.name;
    yield* this.compilation.globals.keys();
  }

  /** Outside the instruction that sets it, an implicit value reaches a template as a hidden tunnel parameter. */
  implicit(name: Implicit): Expr {
    const local = this.variable(name);
    if (local !== undefined) return local;
    if (this.template === null) return IMPLICIT_DEFAULTS[name]();
    const { params, at } = this.template;
    let param = params.find(({ binding }) => binding.name === name);
    if (param === undefined) {
      param = { at, binding: { name }, tunnel: true, type: null, select: IMPLICIT_DEFAULTS[name]() };
      params.unshift(param);
      this.compilation.tunnelled.add(name);
    }
    return variable(param.binding);
  }

  /** A use of an extension that we lack. Loading will fail, unless the stylesheet guards against that. */
  missing(name: string, error: XsltError): Expr {
    if (this.compilation.isStatic) throw error;
    if (!(this.unreachable && this.element.compat)) this.compilation.missing.push({ name, error });
    return fail(error.code, error.message);
  }

  get site(): CallSite {
    const { at, namespaces, baseUri, compat } = this.element;
    return { at, namespaces, baseUri, compat, decimalFormats: this.compilation.decimalFormats };
  }
}
