import { canEncode } from "../../../xml/encodings.js";
import type { OutputSettings } from "../../ir.js";
import { type StyleElement, words } from "../element.js";
import type { Declaration } from "../load.js";
import { XSLT } from "../namespaces.js";
import { byName, giverOf } from "./precedence.js";

const XHTML = "http://www.w3.org/1999/xhtml";
const METHODS = ["xml", "text", "html", "xhtml", "json", "adaptive"];
const FLAGS = words(`allow-duplicate-names build-tree byte-order-mark escape-uri-attributes include-content-type indent
  omit-xml-declaration undeclare-prefixes`);

export function outputSettings(declarations: Declaration[], templates: Declaration[]): OutputSettings {
  for (const { element } of declarations) for (const flag of FLAGS) element.flag(flag);
  const definitions = byName(declarations);
  for (const [name, group] of definitions) if (name !== "") checkMethod(giverOf(group, "method", "XTSE1560"));
  const parts = definitions.get("") ?? [];
  const giver = (attribute: string) => giverOf(parts, attribute, "XTSE1560");
  const value = (attribute: string) => giver(attribute)?.attribute(attribute);
  const flag = (attribute: string) => giver(attribute)?.flag(attribute) ?? false;
  const refuse = (attribute: string, ...harmless: string[]) => {
    const text = value(attribute);
    if (text === undefined || harmless.includes(text.trim())) return;
    throw giver(attribute)!.unsupported(`${attribute}="${text}" on xsl:output`);
  };

  const method = methodOf(giver("method"), templates);
  refuse("use-character-maps", "");
  refuse("parameter-document");
  refuse("item-separator", "#absent");
  refuse("build-tree", "yes", "true", "1");
  refuse("normalization-form", "none");
  if (method !== "text") {
    refuse("undeclare-prefixes", "no", "false", "0");
    if (flag("indent")) refuse("suppress-indentation", "");
    // Authors often put the stylesheet's version here by mistake. The only other version of XML is 1.1.
    if (value("version")?.trim() === "1.1") refuse("version");
  }
  const hasStandalone = (value("standalone")?.trim() ?? "omit") !== "omit";
  if (hasStandalone && method !== "text" && flag("omit-xml-declaration") && !giver("standalone")!.compat) {
    throw giver("standalone")!.error("SEPM0009", '"standalone" needs the XML declaration, which is omitted');
  }
  return {
    method,
    encoding: encodingOf(giver("encoding"), method !== "text" && !flag("omit-xml-declaration")),
    indent: flag("indent"),
    omitDeclaration: flag("omit-xml-declaration"),
    standalone: hasStandalone ? (flag("standalone") ? "yes" : "no") : null,
    doctypePublic: value("doctype-public") || null,
    doctypeSystem: value("doctype-system") || null,
    cdataElements: parts.flatMap(({ element }) =>
      words(element.attribute("cdata-section-elements")).map((name) =>
        element.resolve(name, { defaultUri: element.namespaces.lookup("") }),
      ),
    ),
    byteOrderMark: flag("byte-order-mark"),
  };
}

/** 1.0 lets UTF-8 stand in for an unknown encoding. That is safe only if the output will say which it has. */
function encodingOf(giver: StyleElement | undefined, isDeclared: boolean): string {
  const encoding = giver?.required("encoding").trim();
  if (!giver || !encoding) return "UTF-8";
  try {
    canEncode(encoding);
    return encoding;
  } catch {
    if (giver.compat && isDeclared) return "UTF-8";
    throw giver.error("SESU0007", `the encoding "${encoding}" is not supported`, "use UTF-8");
  }
}

function methodOf(giver: StyleElement | undefined, templates: Declaration[]): OutputSettings["method"] {
  if (giver === undefined) {
    const html = likelyRoots(templates).find(isHtml);
    if (html !== undefined) throw html.unsupported("HTML output, which a root element named html implies");
    return null;
  }
  const method = checkMethod(giver);
  if (method === "xml" || method === "text") return method;
  throw giver.unsupported(`the output method ${method}`);
}

function checkMethod(giver: StyleElement | undefined): string | undefined {
  if (giver === undefined) return undefined;
  const written = giver.required("method").trim();
  const method = giver.compat ? written.toLowerCase() : written;
  if (METHODS.includes(method) || giver.resolve(written, { invalid: "XTSE1570" }).uri !== "") return method;
  throw giver.error("XTSE1570", `"${method}" is not an output method`, "use xml or text");
}

const isHtml = ({ uri, local, compat }: StyleElement): boolean =>
  uri === "" ? local.toLowerCase() === "html" : uri === XHTML && local === "html" && !compat;

function outermostResults(parent: StyleElement): StyleElement[] {
  return parent.elements.flatMap((child) => {
    if (child.uri !== XSLT || child.local === "element") return [child];
    return ["variable", "param", "with-param", "message"].includes(child.local) ? [] : outermostResults(child);
  });
}

/** The elements that could be the result's root: the first that the rule for "/" writes, or failing that any rule's first. */
function likelyRoots(templates: Declaration[]): StyleElement[] {
  const elements = templates.map(({ element }) => element);
  const rule = elements.findLast((element) => element.attribute("match")?.trim() === "/" && !element.has("mode"));
  const first = (template: StyleElement) => outermostResults(template).slice(0, 1);
  return rule !== undefined && first(rule).length > 0 ? first(rule) : elements.flatMap(first);
}
