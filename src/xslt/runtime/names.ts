/** Names that are computed while a stylesheet runs. */
import { intern, isNCName, Name, type Scope, splitQName, XML_NAMESPACE, XMLNS_NAMESPACE } from "../../xml/names.js";
import { fail } from "./sequences.js";

const MOST_CACHED = 512;

/** `{uri}local`, or the local name alone. */
export function expandedName(lexical: string, namespaces: Scope, code: string): string {
  const braced = /^Q\{([^{}]*)\}(.*)$/.exec(lexical.trim());
  const [prefix, local] =
    braced === null ? (splitQName(lexical.trim()) ?? fail(code, `"${lexical}" is not a name`)) : ["", braced[2]];
  const uri =
    braced?.[1] ??
    (prefix === "" ? "" : (namespaces.lookup(prefix) ?? fail(code, `the prefix of ${lexical} is not declared`)));
  return uri === "" ? local : `{${uri}}${local}`;
}

/** The names that one xsl:element or xsl:attribute makes. */
export class NameMaker {
  private readonly cache = new Map<string, Name>();

  constructor(
    private readonly isElement: boolean,
    private readonly namespaces: Scope,
  ) {}

  make(lexical: string, namespace: string | null): Name {
    const key = namespace === null ? lexical : `${lexical} ${namespace}`;
    let name = this.cache.get(key);
    if (name === undefined || (namespace !== null && name.uri !== namespace)) {
      if (this.cache.size >= MOST_CACHED) this.cache.clear();
      // A flat copy, since a slice of a message's text would keep all of that text.
      name = this.resolve(lexical.trim(), namespace);
      if (key.length <= 512) this.cache.set(intern(key), name);
    }
    return name;
  }

  /** For a name that depends on nothing but another, which then remembers it. */
  rename(from: Name, lexical: string, namespace: string | null): Name {
    from.renamed = this.make(lexical, namespace);
    from.renamedBy = this;
    return from.renamed;
  }

  private resolve(lexical: string, namespace: string | null): Name {
    const { isElement } = this;
    const parts =
      splitQName(lexical) ?? fail(isElement ? "XTDE0820" : "XTDE0850", `"${lexical.slice(0, 80)}" is not a valid name`);
    let [prefix, local] = parts;
    if (!isElement && lexical === "xmlns" && !namespace) fail("XTDE0855", "an attribute cannot be named xmlns");
    const uri =
      namespace ??
      (prefix === "" && !isElement ? "" : this.namespaces.lookup(prefix)) ??
      fail(isElement ? "XTDE0830" : "XTDE0860", `the prefix of ${lexical} is not declared`);
    if (uri === XMLNS_NAMESPACE) fail(isElement ? "XTDE0835" : "XTDE0865", `the namespace ${uri} is reserved`);
    if (uri === XML_NAMESPACE) prefix = "xml";
    else if (uri === "" || prefix === "xmlns" || prefix === "xml") prefix = "";
    return new Name(intern(prefix), intern(uri), intern(local));
  }
}

export function piTarget(text: string): string {
  const target = text.trim();
  return isNCName(target) && target.toLowerCase() !== "xml"
    ? target
    : fail("XTDE0890", `"${target}" cannot name a processing instruction`);
}
