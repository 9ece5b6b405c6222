/** Writes the trees of tree.ts, and elements to add to them. */

import type { QualifiedName } from "../soap/names.js";
import { escapeAttribute, escapeText } from "../xml/references.js";
import type { Element } from "./tree.js";

/** Attributes as they stand in a start tag, each after a space. An undefined one is left out. */
export const writeAttributes = (attributes: Element["attributes"]): string =>
  Object.entries(attributes)
    .map(([name, value]) => (value === undefined ? "" : ` ${name}="${escapeAttribute(value)}"`))
    .join("");

/** An element around content that is already markup. */
export const tag = (name: string, attributes: Element["attributes"], ...content: string[]): string =>
  `<${name}${writeAttributes(attributes)}>${content.join("")}</${name}>`;

/** An attribute whose value is a qualified name, with the declaration that it needs. */
export const nameAttribute = (attribute: string, { uri, local }: QualifiedName): Element["attributes"] =>
  uri === "" ? { xmlns: "", [attribute]: local } : { "xmlns:ref": uri, [attribute]: `ref:${local}` };

/** The declarations that put these namespaces in scope. */
export const declarations = (namespaces: Element["namespaces"]): Element["attributes"] =>
  Object.fromEntries(
    Object.entries(namespaces)
      .filter(([prefix]) => prefix !== "xml")
      .map(([prefix, uri]) => [prefix === "" ? "xmlns" : `xmlns:${prefix}`, uri]),
  );

/** Writes a tree. `edit` may put another element, or ready-made markup, in the place of each element. */
export function writeTree(original: Element, edit: (element: Element) => Element | string = (same) => same): string {
  const element = edit(original);
  if (typeof element === "string") return element;
  const start = `<${element.qualified}${writeAttributes(element.attributes)}`;
  if (element.content.length === 0) return `${start}/>`;
  const content = element.content.map((child) =>
    typeof child === "string" ? escapeText(child) : writeTree(child, edit),
  );
  return `${start}>${content.join("")}</${element.qualified}>`;
}

export const withAttributes = (element: Element, attributes: Element["attributes"]): Element => ({
  ...element,
  attributes: { ...element.attributes, ...attributes },
});
