/** A message as an example's file holds it: an envelope, or only the Body's content. */

import { type Element, elementsOf, parseTree } from "../contract/tree.js";
import { declarations, withAttributes, writeTree } from "../contract/tree-writer.js";
import type { QualifiedName } from "../soap/names.js";
import { type SoapVersion, versionOf } from "../soap/versions.js";
import { escapeText } from "../xml/references.js";

/** A root of no meaning around the message, which may have any number of its own. */
export type Message = Element;

export const withoutDeclaration = (text: string): string => text.replace(/^(\s*)<\?xml\s[^>]*\?>/, "$1");

/** Throws a ContractError that gives the line. */
export const parseMessage = (text: string, file: string): Message =>
  parseTree(`<message>${withoutDeclaration(text)}</message>`, file);

export const isSoap = (element: Element, local: string): boolean =>
  element.local === local && versionOf(element.uri) !== undefined;

export const envelopeOf = (message: Message): Element | undefined =>
  elementsOf(message).find((root) => isSoap(root, "Envelope"));

function partOf(message: Message, local: "Header" | "Body"): Element | undefined {
  const envelope = envelopeOf(message);
  return envelope && elementsOf(envelope).find((child) => isSoap(child, local));
}

export const bodyOf = (message: Message): Message => partOf(message, "Body") ?? message;

/** The version of an envelope; "bare" for other XML, or for nothing at all; "other" for what is not XML. */
export function shapeOf(text: string): SoapVersion | "bare" | "other" {
  try {
    const message = parseMessage(text, "");
    const envelope = elementsOf(message).find(({ local }) => local === "Envelope");
    if (envelope !== undefined) return versionOf(envelope.uri) ?? "other";
    return holdsOnlyElements(message) ? "bare" : "other";
  } catch {
    return "other";
  }
}

export const inEnvelope = (content: string, { namespace }: SoapVersion): string =>
  `<soap:Envelope xmlns:soap="${namespace}"><soap:Body>${withoutDeclaration(content).trim()}</soap:Body></soap:Envelope>`;

/** An envelope for a person to edit. */
export function indentedEnvelope({ namespace }: SoapVersion, body: string, headers = ""): string {
  const part = (name: string, content: string) => {
    const lines = content.trim().replace(/^(?= *<)/gm, "    ");
    return `  <soap:${name}>\n${lines && `${lines}\n`}  </soap:${name}>\n`;
  };
  const parts = (headers && part("Header", headers)) + part("Body", body);
  return `<soap:Envelope xmlns:soap="${namespace}">\n${parts}</soap:Envelope>\n`;
}

export const isSecurityBlock = ({ uri, local }: QualifiedName): boolean =>
  local === "Security" && uri.includes("secext");

export const isBlank = (node: Element | string): boolean => typeof node === "string" && /^[ \t\r\n]*$/.test(node);

/** Whether the element's text is nothing but the layout of its children. */
export const holdsOnlyElements = (element: Element): boolean =>
  element.content.every((child) => typeof child !== "string" || isBlank(child)) &&
  (elementsOf(element).length > 0 || !element.parent || isSoap(element, "Body") || isSoap(element, "Header"));

function indented(element: Element, indent: string): Element {
  if (!holdsOnlyElements(element)) return element;
  const content = elementsOf(element).flatMap((child) => [`${indent}  `, indented(child, `${indent}  `)]);
  return { ...element, content: content.length === 0 ? [] : [...content, indent] };
}

/** Indents the content of a message or a Body. Each root declares those inherited namespaces that it may be using. */
export function writeMessage(message: Message): string {
  const write = (root: Element) => {
    const text = writeTree(root);
    const used = Object.entries(root.namespaces).filter(([prefix]) => prefix === "" || text.includes(`${prefix}:`));
    return writeTree(indented(withAttributes(root, declarations(Object.fromEntries(used))), "\n"));
  };
  const nodes = message.content.filter((node) => !isBlank(node));
  if (!holdsOnlyElements(message))
    return nodes.map((node) => (typeof node === "string" ? escapeText(node) : write(node))).join("");
  return elementsOf(message)
    .map((root) => `${write(root)}\n`)
    .join("");
}
