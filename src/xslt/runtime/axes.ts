/** The axes that generated code does not walk itself. */
import { Name, XML_NAMESPACE } from "../../xml/names.js";
import {
  ATTRIBUTE,
  ELEMENT,
  firstChild,
  NAMESPACE,
  OPEN,
  PENDING,
  rootOf,
  TEXT,
  valueNode,
  type XmlNode,
} from "../../xml/nodes.js";

export const isChild = (node: XmlNode): boolean => node.kind !== ATTRIBUTE && node.kind !== NAMESPACE;

/** The next node in document order that is not below this one, staying below `top`. */
function after(node: XmlNode, top: XmlNode | null): XmlNode | null {
  for (let at: XmlNode | null = node; at !== top && at !== null; at = at.parent) if (at.next !== null) return at.next;
  return null;
}

export const nextDescendant = (node: XmlNode, top: XmlNode | null): XmlNode | null =>
  firstChild(node) ?? after(node, top);

/** Likewise, for a search that wants no text. `names` are the `nameBit`s of the elements that it wants, or -1 for any node. */
export const nextNonText = (node: XmlNode, top: XmlNode, names: number): XmlNode | null =>
  node.first !== null && node.kind !== TEXT && (node.end & names) !== names ? node.first : after(node, top);

export function following(node: XmlNode, start: XmlNode): XmlNode | null {
  const next =
    node !== start
      ? nextDescendant(node, null)
      : isChild(node)
        ? after(node, null)
        : node.parent && nextDescendant(node.parent, null);
  if (next === null && rootOf(start).flags & OPEN) throw PENDING;
  return next;
}

/** The node before this one in document order, which may be its parent. */
export function backwards(node: XmlNode): XmlNode | null {
  let at = isChild(node) ? node.previous : null;
  if (at === null) return node.parent;
  for (let child = firstChild(at); child !== null; child = firstChild(at)) {
    while (child.next !== null) child = child.next;
    at = child;
  }
  return at;
}

export function preceding(node: XmlNode, start: XmlNode): XmlNode | null {
  let at = backwards(node);
  for (let ancestor = start.parent; at !== null && ancestor !== null; ancestor = ancestor.parent) {
    if (at === ancestor) at = backwards(at);
    else if (ancestor.order < at.order) break;
  }
  return at;
}

const namespaceNodes = new WeakMap<XmlNode, XmlNode>();

/** The first of an element's namespace nodes; the rest follow by `next`. They are made when first asked for. */
export function firstNamespace(element: XmlNode): XmlNode | null {
  if (element.kind !== ELEMENT) return null;
  const known = namespaceNodes.get(element);
  // The element may be a spare node that stood for another when these were made.
  if (known === undefined || known.scope !== element.scope || known.order !== element.order) {
    let previous: XmlNode | null = null;
    for (const [prefix, uri] of [["xml", XML_NAMESPACE], ...element.scope.bindings()]) {
      const node = valueNode(NAMESPACE, new Name("", "", prefix), uri);
      node.parent = element;
      node.scope = element.scope;
      node.order = element.order;
      node.start = (previous?.start ?? 0) + 1;
      if (previous === null) namespaceNodes.set(element, node);
      else previous.next = node;
      previous = node;
    }
  }
  return namespaceNodes.get(element)!;
}
