/** Carries our nodes to and from a worker. They keep their namespaces, and lose their ancestors. */
import { XML_NAMESPACE } from "../../xml/names.js";
import { ATTRIBUTE, childElements, children, DOCUMENT, ownValue, type XmlNode } from "../../xml/nodes.js";
import type { XmlLimits } from "../../xml/options.js";
import { parseXml } from "../../xml/reader.js";
import { escapeAttribute } from "../../xml/references.js";
import { serialize } from "../../xml/writer.js";
import type { ParamValue } from "../stylesheet.js";
import type { PackedItem, PackedNode } from "./protocol.js";

const MOST = 2 ** 30;

/** For XML that a stylesheet wrote, which the limits on input do not bind. */
export const NO_LIMITS: XmlLimits = { depth: MOST, attributes: MOST, nameLength: MOST, namespaces: MOST, markup: MOST };

function packNode(node: XmlNode): PackedNode {
  if (node.kind !== ATTRIBUTE) return { kind: node.kind === DOCUMENT ? "document" : "child", xml: serialize(node) };
  const { prefix, uri, qualified } = node.name;
  const declaration = uri === "" || uri === XML_NAMESPACE ? "" : ` xmlns:${prefix}="${escapeAttribute(uri)}"`;
  return { kind: "attribute", xml: `<a${declaration} ${qualified}="${escapeAttribute(ownValue(node))}"/>` };
}

export const pack = (value: ParamValue): PackedItem[] =>
  typeof value === "object" ? [value].flat().map(packNode) : [value];

export function unpackNode({ kind, xml }: PackedNode): XmlNode {
  const document = parseXml(xml, { fragment: true, limits: NO_LIMITS });
  if (kind === "document") return document;
  return kind === "attribute" ? childElements(document)[0].attributes! : (children(document)[0] ?? document);
}

export const unpack = (item: PackedItem): unknown => (typeof item === "object" ? unpackNode(item) : item);
