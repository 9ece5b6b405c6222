/** Names and namespace scopes, shaped so that testing a name compares integers and writing one copies bytes. */

import type { Markup } from "./output.js";
import type { Projection } from "./projection.js";
import type { Tags } from "./tags.js";

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";

const ids = new Map<string, Map<string, number>>();
let idCount = 0;

/**
 * Gives an expanded name a small integer. Only stylesheets register names, so clients cannot grow the table.
 * A tree must be read after the stylesheet that will look at it has been compiled.
 */
export function registerName(uri: string, local: string): number {
  let locals = ids.get(uri);
  if (locals === undefined) ids.set(uri, (locals = new Map()));
  let id = locals.get(local);
  if (id === undefined) locals.set(local, (id = ++idCount));
  return id;
}

/** Stands for a name, and for some others, in a set of names that is one small integer. */
export const nameBit = (id: number): number => 1 << (id % 30);
export const ALL_NAME_BITS = (1 << 30) - 1;

/** Changes whenever a name is registered, so that caches of names know when they are stale. */
export const registeredNames = (): number => idCount;

/** The same text as the one copy that V8 keeps of it, which `===` compares by address. */
export function intern(text: string): string {
  // An object with no prototype is a dictionary, so V8 makes no hidden class for the key.
  const holder = Object.create(null);
  holder[text] = 0;
  return Object.keys(holder)[0];
}

export class Name {
  readonly prefix: string;
  readonly uri: string;
  readonly local: string;
  readonly qualified: string;
  /** One bit, which equal names share, so that a set of them fits a small integer. Others may share it too. */
  readonly hashBit: number;
  /** The registered id of the expanded name, or 0. */
  id: number;
  private idsSeen = idCount;
  /** The reader's cache: what to build of an element of this name, inside the projection that it was last met in. */
  projectedIn: Projection | null = null;
  projection: Projection | null = null;
  /** Likewise, whether to build an attribute of this name. */
  filteredBy: object | null = null;
  wanted = true;
  /** The name that one instruction last computed from this one. */
  renamedBy: object | null = null;
  renamed: Name | null = null;
  /** The writer's caches: how this name was last written, as an element and as an attribute. */
  tags: Tags | null = null;
  attributeStart: Markup | null = null;
  attributeScope: Scope | null = null;

  constructor(prefix: string, uri: string, local: string) {
    this.prefix = prefix;
    this.uri = uri;
    this.local = local;
    this.qualified = prefix === "" ? local : `${prefix}:${local}`;
    let hash = 0;
    for (let index = 0; index < local.length; index++) hash = (31 * hash + local.charCodeAt(index)) & 0xffffff;
    this.hashBit = nameBit(hash);
    this.id = ids.get(uri)?.get(local) ?? 0;
  }

  /** Catches up with names registered since this was made. */
  refresh(): void {
    if (this.idsSeen === idCount) return;
    this.idsSeen = idCount;
    this.id = ids.get(this.uri)?.get(this.local) ?? 0;
  }

  equals(other: Name): boolean {
    return this.local === other.local && this.uri === other.uri;
  }
}

/** The name of text, comment and document nodes. */
export const NO_NAME = new Name("", "", "");

/** The namespaces in scope: an immutable chain of declarations, innermost first. */
export class Scope {
  static readonly EMPTY: Scope = new Scope(null, "xml", XML_NAMESPACE);

  readonly size: number;
  /** A scope whose every binding is known to hold here too, which saves comparing them again. */
  covers: Scope | null = null;

  private constructor(
    readonly parent: Scope | null,
    readonly prefix: string,
    readonly uri: string,
  ) {
    this.size = parent === null ? 0 : parent.size + 1;
  }

  static of(bindings: Iterable<readonly [prefix: string, uri: string]>): Scope {
    let scope = Scope.EMPTY;
    for (const [prefix, uri] of bindings) scope = scope.declare(prefix, uri);
    return scope;
  }

  declare(prefix: string, uri: string): Scope {
    return new Scope(this, prefix, uri);
  }

  /** The URI of a prefix. The empty prefix gives "" when there is no default namespace. */
  lookup(prefix: string): string | undefined {
    for (let scope: Scope | null = this; scope !== null; scope = scope.parent) {
      if (scope.prefix === prefix) return scope.uri;
    }
    return prefix === "" ? "" : undefined;
  }

  /** Every binding in force, outermost first, without `xml` and without an undeclared default. */
  bindings(): Map<string, string> {
    const chain: Scope[] = [];
    for (let scope: Scope = this; scope.parent !== null; scope = scope.parent) chain.push(scope);
    const bindings = new Map<string, string>();
    for (const { prefix, uri } of chain.reverse()) {
      if (uri === "") bindings.delete(prefix);
      else if (prefix !== "xml") bindings.set(prefix, uri);
    }
    return bindings;
  }
}

const START =
  "A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";

/** The source of a regular expression (flag `u`) for a name with no colon. */
export const NCNAME_PATTERN = `[${START}][\\u0300-\\u036F${START}\\-.0-9\\u00B7\\u203F\\u2040]*`;
const NCNAME = new RegExp(`^${NCNAME_PATTERN}$`, "u");

export const isNCName = (text: string): boolean => NCNAME.test(text);

/** The two halves of a qualified name, or null if it is not one. */
export function splitQName(text: string): [prefix: string, local: string] | null {
  const colon = text.indexOf(":");
  const prefix = colon < 0 ? "" : text.slice(0, colon);
  const local = text.slice(colon + 1);
  return (colon < 0 || isNCName(prefix)) && isNCName(local) ? [prefix, local] : null;
}
