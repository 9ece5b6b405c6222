/** Functions on the place and the identity of nodes. */
import { isNCName, XML_NAMESPACE } from "../../xml/names.js";
import {
  ATTRIBUTE,
  attributeValue,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  firstChild,
  NAMESPACE,
  nextInSubtree,
  OPEN,
  PENDING,
  PI,
  rootOf,
  TEXT,
  type XmlNode,
} from "../../xml/nodes.js";
import { inDocumentOrder, nodeId } from "../../xml/order.js";
import { XsltError } from "../errors.js";
import { AnyUri } from "../values/identifiers.js";
import type { Atomic } from "../values/items.js";
import { compatItemString } from "../values/sequences.js";
import { splitOnSpace, trimSpace } from "../values/text.js";
import { FUNCTION_NAMESPACE, fn, optional, SHALLOW } from "./define.js";

/** The nearest first. */
export function ancestorsOf(node: XmlNode): XmlNode[] {
  const ancestors: XmlNode[] = [];
  for (let parent = node.parent; parent !== null; parent = parent.parent) ancestors.push(parent);
  return ancestors;
}

function lang(wanted: string | null, node: XmlNode): boolean {
  for (let at: XmlNode | null = node; at !== null; at = at.parent) {
    const language = attributeValue(at, XML_NAMESPACE, "lang");
    if (language !== undefined) return `${language}-`.toLowerCase().startsWith(`${wanted ?? ""}-`.toLowerCase());
  }
  return false;
}

function documentOf(node: XmlNode, code: string): XmlNode {
  const root = rootOf(node);
  if (root.kind !== DOCUMENT) throw new XsltError(code, "the node is not in a document");
  return root;
}

const idIndexes = new WeakMap<XmlNode, Map<string, XmlNode>>();

/** With no DTD and no schema, only xml:id makes an ID. */
export function elementsById(document: XmlNode): ReadonlyMap<string, XmlNode> {
  if (document.flags & OPEN) throw PENDING;
  let index = idIndexes.get(document);
  if (index !== undefined) return index;
  idIndexes.set(document, (index = new Map()));
  for (let node = document.first; node !== null; node = nextInSubtree(node, document)) {
    const id = trimSpace(attributeValue(node, XML_NAMESPACE, "id") ?? "");
    if (isNCName(id) && !index.has(id)) index.set(id, node);
  }
  return index;
}

function findIds(values: readonly Atomic[], node: XmlNode): readonly XmlNode[] {
  const index = elementsById(documentOf(node, "FODC0001"));
  const ids = values.flatMap((value) => splitOnSpace(compatItemString(value)));
  return inDocumentOrder(ids.flatMap((id) => index.get(id) ?? []));
}

function stepTo(node: XmlNode, positions: boolean): string {
  const { kind, name } = node;
  if (kind === ATTRIBUTE) return name.uri === "" ? `@${name.local}` : `@Q{${name.uri}}${name.local}`;
  if (kind === NAMESPACE) return `namespace::${name.local || `*[Q{${FUNCTION_NAMESPACE}}local-name()=""]`}`;
  const tests = { [TEXT]: "text()", [COMMENT]: "comment()", [PI]: `processing-instruction(${name.local})` };
  const test = tests[kind as keyof typeof tests] ?? `Q{${name.uri}}${name.local}`;
  if (!positions) return test;
  let position = 1;
  for (let other = node.previous; other !== null; other = other.previous) {
    if (other.kind === kind && other.name.equals(name)) position++;
  }
  return `${test}[${position}]`;
}

/** Without `positions` it reads no siblings, which may have been released. */
export function pathTo(node: XmlNode, positions: boolean): string {
  const [root, ...steps] = [node, ...ancestorsOf(node)].reverse();
  const start = root.kind === DOCUMENT ? "" : `Q{${FUNCTION_NAMESPACE}}root()`;
  return start + steps.map((step) => `/${stepTo(step, positions)}`).join("") || "/";
}

function hasChildren(node: XmlNode | null): boolean {
  if (node === null || (node.kind !== ELEMENT && node.kind !== DOCUMENT)) return false;
  if (node.flags & OPEN && node.first === null) throw PENDING;
  return firstChild(node) !== null;
}

function innermost(nodes: readonly XmlNode[]): readonly XmlNode[] {
  const ancestors = new Set(nodes.flatMap(ancestorsOf));
  return inDocumentOrder(nodes.filter((node) => !ancestors.has(node)));
}

function outermost(nodes: readonly XmlNode[]): readonly XmlNode[] {
  const all = new Set(nodes);
  return inDocumentOrder(nodes.filter((node) => !ancestorsOf(node).some((ancestor) => all.has(ancestor))));
}

export const NODE_FUNCTIONS = [
  fn("root(node?) node?", optional(rootOf), { reads: "root" }),
  fn("generate-id(node?) string", (node: XmlNode | null) => (node === null ? "" : nodeId(node)), SHALLOW),
  fn("lang(string?, node) boolean", lang, SHALLOW),
  fn("id(atomic*, node) element*", findIds, { reads: "tree" }),
  fn("element-with-id(atomic*, node) element*", findIds, { reads: "tree" }),
  fn(
    "path(node?) string?",
    optional((node: XmlNode) => pathTo(node, true)),
    { reads: "tree" },
  ),
  fn("has-children(node?) boolean", hasChildren),
  fn("innermost(node*) node*", innermost, SHALLOW),
  fn("outermost(node*) node*", outermost, SHALLOW),
  fn("nilled(node?) boolean?", (node: XmlNode | null) => (node?.kind === ELEMENT ? false : null), SHALLOW),
  // Only a DTD could declare what these three look for, and documents have none.
  fn("idref(string*, node) node*", (_, node: XmlNode) => documentOf(node, "FODC0001") && [], SHALLOW),
  fn(
    "unparsed-entity-uri(string, node) anyURI",
    (_, node: XmlNode) => documentOf(node, "XTDE1370") && new AnyUri(""),
    SHALLOW,
  ),
  fn(
    "unparsed-entity-public-id(string, node) string",
    (_, node: XmlNode) => documentOf(node, "XTDE1380") && "",
    SHALLOW,
  ),
].flat();
