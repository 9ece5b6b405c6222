/**
 * Writes a module out again for Saxon's compiler, which then sees exactly what was vetted: in UTF-8, with entities
 * expanded, includes pointing at the other copies, and every element on its own line and with its own base URI.
 */
import { Scope, XML_NAMESPACE } from "../../xml/names.js";
import { escapeAttribute, escapeText } from "../../xml/references.js";
import { lexicalName, XSLT } from "../parse/namespaces.js";
import type { SourceElement } from "../parse/source.js";
import { moduleNamedBy } from "./declarations.js";
import { LOCATION_MARK } from "./protocol.js";

const VENDOR_NODE_SET = ["urn:schemas-microsoft-com:xslt", "http://xml.apache.org/xalan"];

/** A simplified stylesheet's root is a literal element, which would copy an xml:base to the output. */
function inFullForm(root: SourceElement): SourceElement {
  const version = root.attributes.find(({ uri, local }) => uri === XSLT && local === "version");
  if (root.uri === XSLT || version === undefined) return root;
  const { prefix } = version;
  const wrap = (local: string, name: string, value: string, child: SourceElement): SourceElement => ({
    ...root,
    prefix,
    uri: XSLT,
    local,
    namespaces: Scope.of([[prefix, XSLT]]),
    attributes: [{ prefix: "", uri: "", local: name, value }],
    children: [child],
  });
  return wrap("stylesheet", "version", version.value, wrap("template", "match", "/", root));
}

function namespaceDeclarations(inner: Scope, outer: Scope): string {
  let text = "";
  for (const prefix of new Set(["", ...inner.bindings().keys()])) {
    const uri = inner.lookup(prefix)!;
    if (uri !== outer.lookup(prefix)) text += ` xmlns${prefix && ":"}${prefix}="${escapeAttribute(uri)}"`;
  }
  return text;
}

/** `copyOf` gives the URI of another module's copy. */
export function stageModule(roots: readonly SourceElement[], index: number, copyOf: (index: number) => string): string {
  let line = 1;

  /** The text before an element, with as many real line ends as bring the element to its line. */
  function lead(text: string, target: number): string {
    const escaped = escapeText(text).replaceAll("\n", () => (line < target && ++line ? "\n" : "&#10;"));
    const padding = line < target ? `<!--${"\n".repeat(target - line)}-->` : "";
    line = Math.max(line, target);
    return escaped + padding;
  }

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
    let text = `<${name}${declarations}${attributesOf(element, outer === undefined)}>`;
    let pending = "";
    for (const child of element.children) {
      if (typeof child !== "string") text += lead(pending, child.at.line) + write(child, element.namespaces);
      pending = typeof child === "string" ? child : "";
    }
    text += lead(pending, 0);
    if (element.uri === XSLT && element.local === "message") {
      const mark = lexicalName({ ...element, local: "processing-instruction" });
      text += `<${mark} name="${LOCATION_MARK}">${index} ${element.at.line}</${mark}>`;
    }
    return `${text}</${name}>`;
  }

  return lead("", roots[index].at.line) + write(inFullForm(roots[index]), undefined);
}
