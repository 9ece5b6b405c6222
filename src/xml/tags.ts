/** Tags as bytes, declarations included. A name remembers its tags for the last few scopes that it was written in. */
import type { Name, Scope } from "./names.js";
import { checkCharacters, Markup } from "./output.js";
import { elementScope } from "./receiver.js";
import { escapeAttribute } from "./references.js";

/** An element's tags, when it is written in `outer` with `namespaces`. */
export class Tags {
  readonly inner: Scope;
  readonly start: Markup;
  readonly end: Markup;

  constructor(
    readonly name: Name,
    readonly outer: Scope,
    readonly namespaces: Scope,
    /** The same name's tags for other scopes. */
    public other: Tags | null,
  ) {
    this.inner = elementScope(outer, name, namespaces);
    this.start = new Markup(`<${name.qualified}${declarations(this.inner, outer)}`);
    this.end = other?.end ?? new Markup(`</${name.qualified}>`);
  }
}

const TAGS_KEPT = 4;

export function tagsFor(name: Name, outer: Scope, namespaces: Scope): Tags {
  let count = 0;
  for (let tags = name.tags; tags !== null; tags = tags.other) {
    if (tags.outer === outer && tags.namespaces === namespaces) return tags;
    if (++count === TAGS_KEPT - 1 && !(tags.other?.outer === outer && tags.other.namespaces === namespaces))
      tags.other = null;
  }
  return (name.tags = new Tags(name, outer, namespaces, name.tags));
}

export function declarations(inner: Scope, outer: Scope): string {
  let text = "";
  for (let at = inner; at !== outer; at = at.parent!) {
    text = ` xmlns${at.prefix === "" ? "" : ":"}${at.prefix}="${escapeAttribute(checkCharacters(at.uri))}"${text}`;
  }
  return text;
}
