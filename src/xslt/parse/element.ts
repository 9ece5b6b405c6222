import { isNCName, type Scope, splitQName } from "../../xml/names.js";
import { type Location, Unsupported, XsltError } from "../errors.js";
import type { QName } from "../ir.js";
import { splitOnSpace } from "../values/text.js";
import { EXSLT_FUNCTIONS, expandedName, lexicalName, RESERVED_NAMESPACES, XSLT } from "./namespaces.js";
import { findAttribute, type SourceAttribute, type SourceElement } from "./source.js";
import { didYouMean } from "./suggest.js";

/** What an element inherits from the standard attributes around it. */
export interface Settings {
  readonly version: number;
  readonly defaultNamespace: string;
  readonly defaultMode: string;
  readonly expandText: boolean;
  readonly preserveSpace: boolean;
  /** Namespace URIs. */
  readonly excluded: ReadonlySet<string>;
  readonly extensions: ReadonlySet<string>;
}

export interface NameRules {
  readonly defaultUri?: string;
  /** The error codes for text that is not a name, and for a prefix that is not declared. */
  readonly invalid?: string;
  readonly unbound?: string;
}

export type StyleNode = StyleElement | string;

export const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ["yes", true],
  ["true", true],
  ["1", true],
  ["no", false],
  ["false", false],
  ["0", false],
]);

export const isWhitespace = (text: string): boolean => /^[ \t\r\n]*$/.test(text);
export const words = (text = ""): string[] => splitOnSpace(text);
export const isXslt = (node: StyleNode | undefined, local: string): boolean =>
  typeof node === "object" && node.local === local && node.uri === XSLT;

/** An element of the stylesheet once `use-when`, shadow attributes and white space have been dealt with. */
export class StyleElement implements QName {
  readonly prefix: string;
  readonly uri: string;
  readonly local: string;
  readonly at: Location;
  readonly baseUri: string;
  readonly namespaces: Scope;
  attributes: SourceAttribute[];
  readonly children: StyleNode[] = [];

  constructor(
    source: SourceElement,
    public settings: Settings,
  ) {
    this.prefix = source.prefix;
    this.uri = source.uri;
    this.local = source.local;
    this.at = source.at;
    this.baseUri = source.baseUri;
    this.namespaces = source.namespaces;
    this.attributes = source.attributes;
  }

  /** XSLT 1.0 rules apply, and mistakes that 1.0 processors overlook are overlooked. */
  get compat(): boolean {
    return this.settings.version < 2;
  }

  get forwardsCompatible(): boolean {
    return this.settings.version > 3;
  }

  /** Its name, for messages. */
  get label(): string {
    return this.uri === XSLT ? `xsl:${this.local}` : lexicalName(this);
  }

  get elements(): StyleElement[] {
    return this.children.filter((child) => typeof child !== "string");
  }

  childrenNamed(local: string): StyleElement[] {
    return this.elements.filter((child) => isXslt(child, local));
  }

  childrenExcept(...locals: string[]): StyleNode[] {
    return this.children.filter((child) => !locals.some((local) => isXslt(child, local)));
  }

  /** An attribute that XSLT defines. On a literal result element it is in XSLT's namespace. */
  attribute(local: string): string | undefined {
    return findAttribute(this, this.uri === XSLT || this.uri === EXSLT_FUNCTIONS ? "" : XSLT, local);
  }

  has(local: string): boolean {
    return this.attribute(local) !== undefined;
  }

  required(local: string): string {
    const value = this.attribute(local);
    if (value === undefined) throw this.error("XTSE0010", `${this.label} needs a "${local}" attribute`);
    return value;
  }

  flag(local: string, absent = false): boolean {
    const text = this.attribute(local);
    if (text === undefined) return absent;
    const value = BOOLEANS.get(text.trim());
    if (value === undefined && !this.compat && !this.forwardsCompatible) throw this.invalid(local, ["yes", "no"]);
    return value ?? absent;
  }

  choice<const Value extends string>(local: string, allowed: readonly Value[]): Value | undefined {
    const text = this.attribute(local)?.trim();
    const value = allowed.find((candidate) => candidate === text);
    if (text !== undefined && value === undefined && !this.forwardsCompatible) throw this.invalid(local, allowed);
    return value;
  }

  invalid(local: string, allowed: readonly string[]): XsltError {
    const message = `"${local}" on ${this.label} is "${this.attribute(local)}", but must be ${allowed.join(" or ")}`;
    return this.error("XTSE0020", message);
  }

  /** Resolves `local`, `prefix:local` or `Q{uri}local`. */
  resolve(text: string, { defaultUri = "", invalid = "XTSE0020", unbound = "XTSE0280" }: NameRules = {}): QName {
    const [, braced, rest] = /^Q\{([^{}]*)\}(.*)$/s.exec(text.trim()) ?? [];
    if (braced !== undefined && isNCName(rest)) return { prefix: "", uri: words(braced).join(" "), local: rest };
    const parts = splitQName(text.trim());
    if (parts === null) throw this.error(invalid, `"${text}" is not a valid name`);
    const [prefix, local] = parts;
    if (prefix === "") return { prefix, uri: defaultUri, local };
    const uri = this.namespaces.lookup(prefix);
    if (uri) return { prefix, uri, local };
    const hint = didYouMean(prefix, this.namespaces.bindings().keys()) ?? `add xmlns:${prefix}="..." to xsl:stylesheet`;
    throw this.error(unbound, `the prefix "${prefix}" is not declared`, hint);
  }

  /** The expanded form of a name that the stylesheet gives to something of its own. */
  ownName(text = this.required("name")): string {
    const name = this.resolve(text);
    const isInitial = name.uri === XSLT && name.local === "initial-template";
    if (RESERVED_NAMESPACES.has(name.uri) && !isInitial && !this.compat) {
      throw this.error("XTSE0080", `the name ${text} is in a reserved namespace`);
    }
    return expandedName(name);
  }

  error(code: string, message: string, hint?: string): XsltError {
    return new XsltError(code, message, { at: this.at, hint });
  }

  unsupported(construct: string): Unsupported {
    return new Unsupported(construct, this.at);
  }
}
