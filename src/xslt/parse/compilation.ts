import type { Scope } from "../../xml/names.js";
import type { XsltError } from "../errors.js";
import type { DecimalFormat } from "../functions/definition.js";
import type { Global, KeyDefinition, Mode, Param, Template, UserFunction } from "../ir.js";
import { newFocus } from "./build.js";
import type { Implicit } from "./context.js";
import type { SourceFiles } from "./source.js";

export interface DeclaredFunction {
  readonly target: UserFunction;
  /** An EXSLT function sees its caller's context node, which is passed ahead of the arguments. */
  readonly takesContext: boolean;
}

/** What the whole stylesheet declares, by expanded name. Every name is entered before any body is read. */
export class Compilation {
  /** This serves static expressions, which see no declarations. */
  readonly isStatic: boolean;
  /** xml:base gives some instruction a base URI of its own, which the nodes that it makes do not remember. */
  readonly changesBase: boolean;
  readonly focus = newFocus();
  readonly globals = new Map<string, Global>();
  readonly templates: Template[] = [];
  readonly namedTemplates = new Map<string, Template>();
  readonly requiredParams = new Set<Param>();
  readonly attributeSets = new Map<string, Template>();
  readonly modes = new Map<string, Mode>();
  /** By `name#arity`. */
  readonly functions = new Map<string, DeclaredFunction>();
  readonly keys = new Map<string, KeyDefinition[]>();
  readonly decimalFormats = new Map<string, DecimalFormat>();
  /** By the namespace URI that the stylesheet writes. */
  readonly aliases = new Map<string, { prefix: string; uri: string }>();
  /** Literal result elements with the same namespaces share one scope. */
  readonly resultScopes = new Map<string, Scope>();
  /** What some template reads of a group or a match that began in its caller. */
  readonly tunnelled = new Set<Implicit>();
  /** Uses of extensions that we lack, and the names that function-available or element-available ask about. */
  readonly missing: { readonly name: string; readonly error: XsltError }[] = [];
  readonly probed = new Set<string>();
  hasNextMatch = false;
  /** Work that needs every body to have been read. */
  readonly finishers: (() => void)[] = [];

  constructor(
    readonly sources: SourceFiles,
    { isStatic = false, changesBase = false } = {},
  ) {
    this.isStatic = isStatic;
    this.changesBase = changesBase;
  }

  mode(name: string): Mode {
    let mode = this.modes.get(name);
    if (mode === undefined) this.modes.set(name, (mode = { name, rules: [] }));
    return mode;
  }

  finish(): void {
    for (const finisher of this.finishers) finisher();
    const unguarded = this.missing.find(({ name }) => !this.probed.has(name));
    if (unguarded !== undefined) throw unguarded.error;
  }
}
