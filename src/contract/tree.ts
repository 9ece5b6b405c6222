/** A plain tree with line numbers, for the documents that people write: WSDLs, schemas and examples. */
import { SaxesParser } from "saxes";
import type { QualifiedName } from "../soap/names.js";
import { XML_NAMESPACE } from "../xml/names.js";
import type { Location } from "../xslt/errors.js";
import { ContractError } from "./problem.js";

export interface Element extends QualifiedName, Location {
  readonly qualified: string;
  /** By qualified name, namespace declarations included. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
  /** Every namespace in scope, by prefix. */
  readonly namespaces: Readonly<Record<string, string | undefined>>;
  readonly parent: Element | undefined;
  readonly content: (Element | string)[];
}

const MAX_DEPTH = 512;
const ENTITY = /<!ENTITY\s+([^\s%]+)\s+(?:"([^"&<]*)"|'([^'&<]*)')/g;

export function parseTree(text: string, file: string): Element {
  const parser = new SaxesParser({ xmlns: true });
  const open: Element[] = [];
  let root: Element | undefined;
  let line = 1;
  const skipped = text.length - text.trimStart().length;
  const linesSkipped = text.slice(0, skipped).split("\n").length - 1;
  const fail = (message: string): never => {
    throw new ContractError([{ message, at: { file, line: parser.line + linesSkipped } }]);
  };
  const addText = (piece: string) => void open.at(-1)?.content.push(piece);

  // The W3C's own schemas have a DOCTYPE. Only its plain-text entities are read: none can nest or name a file.
  parser.on("doctype", (doctype) => {
    for (const [, name, double, single] of doctype.matchAll(ENTITY)) parser.ENTITIES[name] = double ?? single;
  });
  parser.on("error", (error) => fail(`not well-formed XML: ${error.message.replace(/^\d+:\d+: /, "")}`));
  parser.on("opentagstart", () => {
    // The parser has read one character past the name, which may have been a line end.
    line = parser.line + linesSkipped - (parser.column === 0 ? 1 : 0);
  });
  parser.on("opentag", (tag) => {
    if (open.length === MAX_DEPTH) fail(`elements are nested more than ${MAX_DEPTH} deep`);
    const parent = open.at(-1);
    const inherited = parent?.namespaces ?? { xml: XML_NAMESPACE };
    const element: Element = {
      uri: tag.uri,
      local: tag.local,
      qualified: tag.name,
      attributes: Object.fromEntries(Object.values(tag.attributes).map(({ name, value }) => [name, value])),
      namespaces: Object.keys(tag.ns).length === 0 ? inherited : { ...inherited, ...tag.ns },
      parent,
      content: [],
      file,
      line,
    };
    parent?.content.push(element);
    root ??= element;
    open.push(element);
  });
  parser.on("closetag", () => void open.pop());
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.write(text.slice(skipped)).close();
  return root!;
}

export const elementsOf = (parent: Element): Element[] => parent.content.filter((child) => typeof child !== "string");

export const childrenNamed = (parent: Element, uri: string, ...locals: string[]): Element[] =>
  elementsOf(parent).filter((child) => child.uri === uri && locals.includes(child.local));

export const childNamed = (parent: Element, uri: string, ...locals: string[]): Element | undefined =>
  childrenNamed(parent, uri, ...locals)[0];

export function* descendantsOf(element: Element): Generator<Element> {
  yield element;
  for (const child of elementsOf(element)) yield* descendantsOf(child);
}

export const textOf = (element: Element): string =>
  element.content.map((child) => (typeof child === "string" ? child : textOf(child))).join("");

export const locationOf = ({ file, line }: Location): Location => ({ file, line });

/** Reads a qualified name written in or on `element`. An undeclared prefix gives no namespace. */
export function resolveName(element: Element, text: string): QualifiedName {
  const name = text.trim();
  const colon = name.indexOf(":");
  return { uri: element.namespaces[name.slice(0, Math.max(colon, 0))] ?? "", local: name.slice(colon + 1) };
}

export function nameIn(element: Element, attribute: string): QualifiedName | undefined {
  const text = element.attributes[attribute];
  return text === undefined ? undefined : resolveName(element, text);
}

/** The attributes that are not namespace declarations. */
export function attributesOf(element: Element): (QualifiedName & { qualified: string; value: string })[] {
  return Object.entries(element.attributes)
    .filter(([name]) => name !== "xmlns" && !name.startsWith("xmlns:"))
    .map(([qualified, value]) => ({
      ...(qualified.includes(":") ? resolveName(element, qualified) : { uri: "", local: qualified }),
      qualified,
      value: value!,
    }));
}
