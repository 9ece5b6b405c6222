import { NO_NAME } from "../../xml/names.js";
import { ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, NAMESPACE, PI, TEXT, type XmlNode } from "../../xml/nodes.js";
import type { NodeKindName, NodeTest } from "../types.js";

export const KIND_CODES: Readonly<Record<NodeKindName, number>> = {
  element: ELEMENT,
  attribute: ATTRIBUTE,
  text: TEXT,
  pi: PI,
  comment: COMMENT,
  document: DOCUMENT,
  namespace: NAMESPACE,
};

const KIND_NAMES: string[] = Array.from({ length: NAMESPACE + 1 }, () => "");
for (const [name, code] of Object.entries(KIND_CODES)) KIND_NAMES[code] = name;

/** Exact, but that it does not look into a document, and that a node with no name passes for any. */
export function mayPass(node: Pick<XmlNode, "kind" | "name">, test: NodeTest): boolean {
  if (test.kind === "node") return true;
  if (test.kind !== KIND_NAMES[node.kind]) return false;
  const { name } = node;
  return (
    name === NO_NAME ||
    ((test.local === undefined || test.local === name.local) && (test.uri === undefined || test.uri === name.uri))
  );
}
