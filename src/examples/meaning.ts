/** What a message means: no prefixes, comments, layout or order of attributes. */

import { SOAP_ENCODING, XSI } from "../contract/namespaces.js";
import { attributesOf, descendantsOf, type Element, elementsOf, resolveName } from "../contract/tree.js";
import { writeAttributes } from "../contract/tree-writer.js";
import { expandedName, type QualifiedName } from "../soap/names.js";
import { XML_NAMESPACE } from "../xml/names.js";
import { escapeText } from "../xml/references.js";
import { holdsOnlyElements, isBlank, isSoap, type Message } from "./message.js";

export interface Meaning {
  /** Names, and values that are names, are spelt `{namespace}name`. */
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly content: readonly (Meaning | string)[];
  readonly source: Element;
}

const NAME_ATTRIBUTES = [`{${XSI}}type`, `{${SOAP_ENCODING}}arrayType`];

const spelt = (name: QualifiedName) => (name.uri === "" ? name.local : expandedName(name));

function nameValue(element: Element, text: string): string {
  const name = resolveName(element, text);
  return name.uri === "" || text.includes("{{") ? text.trim() : expandedName(name);
}

const holdsName = (element: Element) =>
  isSoap(element, "Value") || (element.local === "faultcode" && isSoap(element.parent!, "Fault"));

function contentOf(element: Element): (Meaning | string)[] {
  if (holdsOnlyElements(element)) {
    const isEmptyHeader = (child: Element) => isSoap(child, "Header") && child.content.every(isBlank);
    return elementsOf(element)
      .filter((child) => !isEmptyHeader(child))
      .map(meaningOf);
  }
  const content: (Meaning | string)[] = [];
  for (const child of element.content) {
    if (typeof child !== "string") content.push(meaningOf(child));
    else if (typeof content.at(-1) === "string") content.push(content.pop() + child);
    else if (child !== "") content.push(child);
  }
  return holdsName(element) ? content.map((one) => (typeof one === "string" ? nameValue(element, one) : one)) : content;
}

export function meaningOf(element: Element): Meaning {
  const attributes = attributesOf(element).map(({ value, ...name }): [string, string] => [
    spelt(name),
    NAME_ATTRIBUTES.includes(spelt(name)) ? nameValue(element, value) : value,
  ]);
  attributes.sort(([one], [other]) => (one < other ? -1 : 1));
  return { name: spelt(element), attributes: new Map(attributes), content: contentOf(element), source: element };
}

/** Writes meanings with one prefix for each namespace, so that two can be compared line by line. */
export class Printer {
  private readonly prefixes = new Map([[XML_NAMESPACE, "xml"]]);

  constructor(...messages: Message[]) {
    const scopes = new Set(
      messages.flatMap((message) => [...descendantsOf(message)].map(({ namespaces }) => namespaces)),
    );
    const bindings = [...scopes].flatMap((scope) => Object.entries(scope));
    for (const [prefix, uri] of [...bindings.filter(([one]) => one !== ""), ...bindings]) {
      if (!uri || this.prefixes.has(uri)) continue;
      const taken = new Set(this.prefixes.values());
      let free = prefix || "ns";
      for (let count = 2; taken.has(free); count++) free = `${prefix || "ns"}${count}`;
      this.prefixes.set(uri, free);
    }
  }

  short(text: string): string {
    return text.replace(/^\{([^{}]*)\}/, (whole, uri) =>
      this.prefixes.has(uri) ? `${this.prefixes.get(uri)}:` : whole,
    );
  }

  lines({ content }: Meaning, indent = ""): string {
    return content.map((node) => this.node(node, indent)).join("");
  }

  private node(node: Meaning | string, indent: string): string {
    if (typeof node === "string") return `${indent}${escapeText(node)}\n`;
    const name = this.short(node.name);
    const attributes = [...node.attributes].map(([key, value]) => [this.short(key), this.short(value)]);
    const start = `${indent}<${name}${writeAttributes(Object.fromEntries(attributes))}`;
    const [first, second] = node.content;
    if (first === undefined) return `${start}/>\n`;
    if (typeof first === "string" && !second) return `${start}>${escapeText(this.short(first))}</${name}>\n`;
    return `${start}>\n${this.lines(node, `${indent}  `)}${indent}</${name}>\n`;
  }
}
