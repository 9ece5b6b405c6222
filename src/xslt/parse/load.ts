/** Gathers the declarations of a stylesheet and of all that it includes and imports. */
import { XML_NAMESPACE } from "../../xml/names.js";
import type { Expr } from "../ir.js";
import { Compilation } from "./compilation.js";
import { Context } from "./context.js";
import { isWhitespace, isXslt, type Settings, StyleElement } from "./element.js";
import { EXSLT_FUNCTIONS, XSLT } from "./namespaces.js";
import { applySettings, INITIAL_SETTINGS } from "./settings.js";
import { inFullForm } from "./simplified.js";
import { findAttribute, type SourceElement, type SourceFiles } from "./source.js";
import { isIncluded, resolveShadows, staticValue } from "./static.js";
import { checkAttributes, checkContent, misplaced, UNSUPPORTED_ELEMENTS, VOCABULARY } from "./vocabulary.js";

/** A module with those that it includes. */
export interface Level {
  precedence: number;
  readonly lowestImport: number;
}

export interface Declaration {
  readonly element: StyleElement;
  readonly level: Level;
  /** The value of a static variable or parameter. */
  readonly constant?: () => Expr;
}

const MOST_MODULES = 2000;

export class Loader {
  private readonly declarations: Declaration[] = [];
  private readonly open: string[] = [];
  private readonly compilation: Compilation;
  private statics: Context | undefined;
  private nextPrecedence = 0;
  private modules = 0;
  /** Some element below a module's root has xml:base. */
  changesBase = false;

  constructor(private readonly sources: SourceFiles) {
    this.compilation = new Compilation(sources, { isStatic: true });
  }

  /** The declarations come in order of precedence, lowest first, and then in the order written. */
  load(source: SourceElement): { root: StyleElement; declarations: Declaration[] } {
    const root = this.importModule(source);
    return { root, declarations: this.declarations.sort((a, b) => a.level.precedence - b.level.precedence) };
  }

  private importModule(source: SourceElement): StyleElement {
    const level = { precedence: 0, lowestImport: this.nextPrecedence };
    const root = this.includeModule(source, level);
    level.precedence = this.nextPrecedence++;
    return root;
  }

  private includeModule(written: SourceElement, level: Level): StyleElement {
    const source = inFullForm(written);
    if (source.uri !== XSLT) throw notStylesheet(source);
    const root = this.start(source, INITIAL_SETTINGS);
    if (root === undefined) {
      const empty = new StyleElement(source, INITIAL_SETTINGS);
      applySettings(empty);
      return empty;
    }
    if (!isXslt(root, "stylesheet") && !isXslt(root, "transform")) throw misplaced(root);
    root.required("version");
    root.choice("input-type-annotations", ["preserve", "strip", "unspecified"]);
    this.open.push(source.at.file);
    for (const child of source.children) {
      if (typeof child !== "string") this.declare(child, root, level);
      else if (!isWhitespace(child) && !root.compat) {
        throw root.error("XTSE0120", `text stands between declarations: "${child.trim().slice(0, 40)}"`);
      }
    }
    this.open.pop();
    return root;
  }

  private declare(source: SourceElement, root: StyleElement, level: Level): void {
    if (source.uri === "" && !root.compat) {
      throw new StyleElement(source, root.settings).error("XTSE0130", `top-level ${source.local} needs a namespace`);
    }
    if (source.uri !== XSLT && !(source.uri === EXSLT_FUNCTIONS && source.local === "function")) return;
    const isKnown = VOCABULARY.has(source.local) || UNSUPPORTED_ELEMENTS.includes(source.local);
    if (!isKnown && root.forwardsCompatible) return;
    const element = this.start(source, root.settings);
    if (element === undefined) return;
    if (!VOCABULARY.get(element.local)?.isDeclaration) {
      if (element.forwardsCompatible || (element.compat && element.settings.version > 1)) return;
      throw misplaced(element);
    }
    this.fill(element, source);
    if (element.local === "include" || element.local === "import") this.follow(element, level);
    else if (element.flag("static")) {
      const context = this.staticContext(element);
      const constant = staticValue(context);
      this.statics = context.define(element.ownName(), constant);
      this.declarations.push({ element, level, constant });
    } else this.declarations.push({ element, level });
  }

  private follow(element: StyleElement, level: Level): void {
    const href = element.required("href");
    if (href.includes("#")) throw element.unsupported("an embedded stylesheet module");
    const file = this.sources.target(href, element);
    const isImport = element.local === "import";
    if (this.open.includes(file)) {
      throw element.error(isImport ? "XTSE0210" : "XTSE0180", `${href} ${element.local}s itself`);
    }
    if (++this.modules > MOST_MODULES) throw element.error("XTSE0165", `there are over ${MOST_MODULES} modules`);
    const source = this.sources.module(file, { at: element.at });
    if (isImport) this.importModule(source);
    else this.includeModule(source, level);
  }

  private staticContext(element: StyleElement): Context {
    return this.statics?.at(element) ?? Context.of(this.compilation, element);
  }

  /** The element without its children, unless `use-when` leaves it out. */
  private start(source: SourceElement, inherited: Settings): StyleElement | undefined {
    const element = new StyleElement(source, inherited);
    const context = this.staticContext(element);
    if (!isIncluded(context)) return undefined;
    resolveShadows(context);
    applySettings(element);
    checkAttributes(element);
    this.changesBase ||= inherited !== INITIAL_SETTINGS && findAttribute(element, XML_NAMESPACE, "base") !== undefined;
    return element;
  }

  private fill(element: StyleElement, source: SourceElement): void {
    const holdsText = element.uri !== XSLT || !VOCABULARY.get(element.local)?.only?.length;
    const keepsSpace = isXslt(element, "text") || (element.settings.preserveSpace && holdsText);
    const { children } = element;
    for (const node of source.children) {
      if (typeof node === "string") {
        if (keepsSpace || !isWhitespace(node)) children.push(node);
        continue;
      }
      const child = this.start(node, element.settings);
      if (child === undefined) continue;
      this.fill(child, node);
      const previous = children.at(-1);
      const leads = isXslt(child, "param") || isXslt(child, "sort") || isXslt(child, "catch");
      if (leads && typeof previous === "string" && isWhitespace(previous)) children.pop();
      children.push(child);
    }
    checkContent(element);
  }
}

function notStylesheet(source: SourceElement): Error {
  const element = new StyleElement(source, INITIAL_SETTINGS);
  const hint = /^(stylesheet|transform)$/.test(source.local) ? `XSLT's namespace is ${XSLT}` : undefined;
  return element.error("XTSE0150", `${element.label} is not xsl:stylesheet, and has no xsl:version`, hint);
}
