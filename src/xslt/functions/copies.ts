/** copy-of() and snapshot(). */
import { TreeBuilder } from "../../xml/builder.js";
import {
  ATTRIBUTE,
  attributesOf,
  DOCUMENT,
  ELEMENT,
  NAMESPACE,
  OPEN,
  PENDING,
  stringValue,
  valueNode,
  XmlNode,
} from "../../xml/nodes.js";
import type { Item } from "../values/items.js";
import { fn } from "./define.js";
import { ancestorsOf } from "./nodes.js";

/** Makes the only child of a new document into a root. */
export function detach(node: XmlNode): XmlNode {
  node.parent = null;
  return node;
}

/** Copies a node below shallow copies of `ancestors`, which are outermost first. */
function copyBelow(node: XmlNode, ancestors: readonly XmlNode[]): XmlNode {
  if (node.flags & OPEN) throw PENDING;
  if (ancestors.length === 0 && node.kind !== ELEMENT && node.kind !== DOCUMENT) {
    return valueNode(node.kind, node.name, stringValue(node));
  }
  const builder = new TreeBuilder();
  const elements = ancestors.filter(({ kind }) => kind === ELEMENT);
  for (const element of elements) {
    builder.startElement(element.name, element.scope);
    for (const attribute of attributesOf(element)) builder.copy(attribute);
  }
  if (node.kind !== ATTRIBUTE && node.kind !== NAMESPACE) builder.copy(node);
  for (const _ of elements) builder.endElement();
  const document = builder.finish();
  if (node.kind === DOCUMENT) return document;
  if (ancestors[0]?.kind !== DOCUMENT) detach(document.first!);
  const parent = elements.reduce((outer) => outer.first!, document);
  if (node.kind === ATTRIBUTE) return attributesOf(parent).find(({ name }) => name.equals(node.name))!;
  if (node.kind !== NAMESPACE) return parent.first!;
  return Object.assign(valueNode(NAMESPACE, node.name, stringValue(node)), {
    parent,
    order: parent.order,
    start: node.start,
  });
}

const copying = (ancestors: (node: XmlNode) => XmlNode[]) => (items: readonly Item[]) =>
  items.map((item) => (item instanceof XmlNode ? copyBelow(item, ancestors(item)) : item));

export const COPY_FUNCTIONS = [
  fn(
    "copy-of(item*) item*",
    copying(() => []),
    { fresh: true },
  ),
  fn(
    "snapshot(item*) item*",
    copying((node) => ancestorsOf(node).reverse()),
    { reads: "snapshot", fresh: true },
  ),
].flat();
