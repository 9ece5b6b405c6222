/**
 * Writes the modules out again for Saxon's compiler, which then sees exactly what was vetted: in UTF-8, with entities
 * expanded, includes pointing at the other copies, and the original base URIs.
 *
 * SaxonJS names a module only loosely, and misplaces elements that share a line. So each element is given a line of
 * its own, numbered on through all the modules, and a table leads back from that number.
 */
import { Scope, XML_NAMESPACE } from "../../xml/names.js";
import { escapeAttribute, escapeText } from "../../xml/references.js";
import type { Location } from "../errors.js";
import { lexicalName, XSLT } from "../parse/namespaces.js";
import { inFullForm } from "../parse/simplified.js";
import type { SourceElement } from "../parse/source.js";
import { moduleNamedBy } from "./declarations.js";
import { LOCATION_MARK } from "./protocol.js";

/** Without it, and even with a declaration, the compiler takes xsl:output's `encoding` for the file's. */
const MARK = "\uFEFF";
const VENDOR_NODE_SET = ["urn:schemas-microsoft-com:xslt", "http://xml.apache.org/xalan"];

function namespaceDeclarations(inner: Scope, outer: Scope): string {
  let text = "";
  for (const prefix of new Set(["", ...inner.bindings().keys()])) {
    const uri = inner.lookup(prefix)!;
    if (uri !== outer.lookup(prefix)) text += ` xmlns${prefix && ":"}${prefix}="${escapeAttribute(uri)}"`;
  }
  return text;
}

export interface Staged {
  readonly modules: readonly string[];
  /** By staged line. */
  readonly places: readonly Location[];
}

/** `copyOf` gives the URI of a module's copy. */
export function stage(roots: readonly SourceElement[], copyOf: (index: number) => string): Staged {
  const places = [roots[0].at, roots[0].at];

  function attributesOf(element: SourceElement, isRoot: boolean): string {
    const target = moduleNamedBy(element, roots);
    let text = isRoot ? ` xml:base="${escapeAttribute(element.baseUri)}"` : "";
    for (const attribute of element.attributes) {
      if (isRoot && attribute.uri === XML_NAMESPACE && attribute.local === "base") continue;
      const name = lexicalName(attribute);
      // SaxonJS knows node-set() only by its EXSLT name.
      const value = attribute.value.replace(/([\w.-]+):node-?set(?=\s*\()/g, (call, prefix) =>
        VENDOR_NODE_SET.includes(element.namespaces.lookup(prefix) ?? "") ? "Q{http://exslt.org/common}node-set" : call,
      );
      text += ` ${name}="${escapeAttribute(target >= 0 && name === "href" ? copyOf(target) : value)}"`;
    }
    return text;
  }

  function write(element: SourceElement, outer: Scope | undefined): string {
    const name = lexicalName(element);
    const declarations =
      element.namespaces === outer ? "" : namespaceDeclarations(element.namespaces, outer ?? Scope.EMPTY);
    const line = places.push(element.at) - 1;
    let text = `<${name}${declarations}${attributesOf(element, outer === undefined)}\n>`;
    for (const child of element.children) {
      text +=
        typeof child === "string" ? escapeText(child).replaceAll("\n", "&#10;") : write(child, element.namespaces);
    }
    if (element.uri === XSLT && element.local === "message") {
      const mark = lexicalName({ ...element, local: "processing-instruction" });
      text += `<${mark} name="${LOCATION_MARK}">${line}</${mark}>`;
    }
    return `${text}</${name}>`;
  }

  // A simplified stylesheet's root is a literal element, which would copy its xml:base to the output.
  const modules = roots.map((root) => MARK + "\n".repeat(places.length - 2) + write(inFullForm(root), undefined));
  return { modules, places };
}
