/** Document order and node identity. */
import { NAMESPACE, PRINCIPAL, rootOf, type XmlNode } from "./nodes.js";

const treeNumbers = new WeakMap<XmlNode, number>();
let treeCount = 0;

/** Orders trees among themselves, by when they were first asked about. */
function treeNumber(root: XmlNode): number {
  if (root.flags & PRINCIPAL) return 0;
  let number = treeNumbers.get(root);
  if (number === undefined) treeNumbers.set(root, (number = ++treeCount));
  return number;
}

/** Namespace nodes share their element's `order`, and are told apart by `start`, from 1. */
const rank = (node: XmlNode): number => (node.kind === NAMESPACE ? node.start : 0);

export function compareOrder(a: XmlNode, b: XmlNode): number {
  if (a === b) return 0;
  if (a.parent !== b.parent || a.parent === null) {
    const left = rootOf(a);
    const right = rootOf(b);
    if (left !== right) return treeNumber(left) - treeNumber(right);
  }
  return a.order - b.order || rank(a) - rank(b);
}

/** Sorted, with no node twice. The argument is not changed. */
export function inDocumentOrder(nodes: readonly XmlNode[]): readonly XmlNode[] {
  let sorted = true;
  for (let index = 1; sorted && index < nodes.length; index++)
    sorted = compareOrder(nodes[index - 1], nodes[index]) < 0;
  return sorted ? nodes : [...new Set(nodes)].sort(compareOrder);
}

/** A name for the node, unique among the trees that one transformation sees. */
export function nodeId(node: XmlNode): string {
  const id = `d${treeNumber(rootOf(node))}n${node.order}`;
  return node.kind === NAMESPACE ? `${id}s${node.start}` : id;
}
