/** What the rest of the program needs to know of a stylesheet that SaxonJS will run. */
import { fileURLToPath } from "node:url";
import { canEncode } from "../../xml/encodings.js";
import { XsltError } from "../errors.js";
import { expandedName, XSLT } from "../parse/namespaces.js";
import { findAttribute, type SourceElement } from "../parse/source.js";
import type { OutputSettings } from "./protocol.js";

const childElements = (parent: SourceElement) => parent.children.filter((child) => typeof child !== "string");
const isXslt = (element: SourceElement, local: string) => element.uri === XSLT && element.local === local;
const attribute = (element: SourceElement, local: string) => findAttribute(element, "", local)?.trim();
const isYes = (value: string | undefined) => ["yes", "true", "1"].includes(value ?? "");

export const descendantsOrSelf = (element: SourceElement): SourceElement[] => [
  element,
  ...childElements(element).flatMap(descendantsOrSelf),
];

/** A name that has not been checked. Its URI is undefined if its prefix is not declared. */
export function splitName(name: string, element: SourceElement, defaultUri: string): [string | undefined, string] {
  const [, uri, prefix, local] = /^(?:Q\{([^}]*)\}|([^:]*):)?(.*)$/s.exec(name)!;
  return [uri?.trim() ?? (prefix === undefined ? defaultUri : element.namespaces.lookup(prefix)), local];
}

/** The place among `roots` of the module that an xsl:include or xsl:import names, or -1. */
export function moduleNamedBy(element: SourceElement, roots: readonly SourceElement[]): number {
  const href = isXslt(element, "include") || isXslt(element, "import") ? attribute(element, "href") : undefined;
  const url = href !== undefined && URL.canParse(href, element.baseUri) ? new URL(href, element.baseUri) : undefined;
  return url?.protocol === "file:" && url.host === ""
    ? roots.findIndex(({ at }) => at.file === fileURLToPath(url))
    : -1;
}

/** Top-level elements, lowest import precedence first. A module that names itself is left for SaxonJS to refuse. */
function declarationsOf(
  root: SourceElement,
  roots: readonly SourceElement[],
  within: SourceElement[],
): SourceElement[] {
  const imported: SourceElement[] = [];
  const own: SourceElement[] = [];
  const gather = (module: SourceElement, above: SourceElement[]) => {
    for (const child of childElements(module)) {
      const target = roots[moduleNamedBy(child, roots)];
      if (target === undefined || above.includes(target)) own.push(child);
      else if (child.local === "include") gather(target, [...above, target]);
      else imported.push(...declarationsOf(target, roots, above));
    }
  };
  gather(root, [...within, root]);
  return [...imported, ...own];
}

export function paramsOf(roots: readonly SourceElement[]): string[] {
  const params = roots
    .flatMap(childElements)
    .filter((child) => isXslt(child, "param") && !isYes(attribute(child, "static")));
  const names = params.map((param) => {
    const [uri = "", local] = splitName(attribute(param, "name") ?? "", param, "");
    return expandedName({ uri, local });
  });
  return [...new Set(names)];
}

export function outputOf(roots: readonly SourceElement[]): OutputSettings {
  const outputs = declarationsOf(roots[0], roots, []).filter(
    (each) => isXslt(each, "output") && !attribute(each, "name"),
  );
  const giving = (name: string) => outputs.findLast((output) => attribute(output, name) !== undefined);
  const setting = (name: string) => giving(name) && attribute(giving(name)!, name);
  const method = setting("method");
  const encoding = setting("encoding") ?? "UTF-8";
  const mark = setting("byte-order-mark");
  try {
    canEncode(encoding);
  } catch (error) {
    throw new XsltError("SESU0007", (error as Error).message, { at: giving("encoding")?.at });
  }
  const mayBreakXml = (element: SourceElement) =>
    isYes(attribute(element, "disable-output-escaping")) ||
    isXslt(element, "result-document") ||
    (isXslt(element, "output") &&
      element.attributes.some(({ local }) => /^(_|parameter-|use-character)/.test(local))) ||
    (method === undefined && element.uri === "" && element.local.toLowerCase() === "html");
  return {
    method,
    encoding,
    byteOrderMark: mark === undefined ? undefined : isYes(mark),
    writesXml: (method ?? "xml") === "xml" && !roots.flatMap(descendantsOrSelf).some(mayBreakXml),
  };
}
