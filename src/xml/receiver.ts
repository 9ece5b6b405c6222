/** Where nodes are sent to be written or built, and the namespace fix-up that both need. */
import { OutputError } from "./errors.js";
import { Name, Scope, XML_NAMESPACE } from "./names.js";
import type { XmlNode } from "./nodes.js";
import * as nodes from "./nodes.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, LEAF, NAMESPACE, OPEN, ownValue, PENDING, PI, RAW, TEXT } = nodes;

/** The methods that give a boolean give false, and do nothing, when there is no start tag to add to. */
export interface Receiver {
  startDocument(): void;
  endDocument(): void;
  /** `namespaces` are to be in scope on the element, as well as the one that its name needs. */
  startElement(name: Name, namespaces: Scope): void;
  endElement(): void;
  namespace(prefix: string, uri: string): boolean;
  /** Replaces an earlier attribute of the same name. */
  attribute(name: Name, value: string): boolean;
  /** The value is what the node holds itself (see `ownValue`), here and in `textOf`. */
  attributeOf(name: Name, node: XmlNode): boolean;
  text(value: string): void;
  textOf(node: XmlNode): void;
  /** Text with escaping disabled. */
  raw(value: string): void;
  /** Text that a space separates from an atomic value just before it. */
  atomic(value: string): void;
  comment(value: string): void;
  pi(target: string, value: string): void;
}

/** The scope inside an element: `outer`, with whichever of `namespaces` it lacks and the binding that the name needs. */
export function elementScope(outer: Scope, name: Name, namespaces: Scope): Scope {
  const wanted = new Map<string, string>();
  for (let at = namespaces; at.parent !== null && at !== outer && at !== outer.covers; at = at.parent) {
    if (!wanted.has(at.prefix)) wanted.set(at.prefix, at.uri);
  }
  let scope = outer;
  let complete = (namespaces.lookup(name.prefix) || name.uri) === name.uri;
  for (const [prefix, uri] of [...wanted].reverse()) {
    if (uri === "") complete &&= prefix === name.prefix;
    else if ((prefix !== name.prefix || uri === name.uri) && outer.lookup(prefix) !== uri)
      scope = scope.declare(prefix, uri);
  }
  if (scope.lookup(name.prefix) !== name.uri) scope = scope.declare(name.prefix, name.uri);
  if (complete && namespaces.parent !== null && scope !== outer) scope.covers = namespaces;
  return scope;
}

/** The name with a prefix that is either bound to its namespace in `scope`, or free to be. */
export function attributeName(scope: Scope, name: Name): Name {
  if (name.uri === "") return name;
  if (name.uri === XML_NAMESPACE) return name.prefix === "xml" ? name : new Name("xml", name.uri, name.local);
  if (name.prefix !== "" && (scope.lookup(name.prefix) ?? name.uri) === name.uri) return name;
  for (const [prefix, uri] of scope.bindings()) {
    if (uri === name.uri && prefix !== "") return new Name(prefix, uri, name.local);
  }
  const stem = name.prefix === "" ? "ns" : `${name.prefix}_`;
  let suffix = name.prefix === "" ? 0 : 1;
  while (scope.lookup(stem + suffix) !== undefined) suffix++;
  return new Name(stem + suffix, name.uri, name.local);
}

/** Adds a namespace node to an element, unless that would change a binding that the element has made or relies on. */
export function withNamespace(outer: Scope, scope: Scope, names: readonly Name[], prefix: string, uri: string): Scope {
  if (scope.lookup(prefix) === uri) return scope;
  let taken = names.some((name, index) => name.prefix === prefix && (prefix !== "" || index === 0));
  for (let at = scope; at !== outer && at.parent !== null; at = at.parent) taken ||= at.prefix === prefix;
  if (taken) throw new OutputError("namespace", `an element binds the prefix "${prefix}" to two namespaces`);
  return scope.declare(prefix, uri);
}

/** Sends a node and all below it. False if it is an attribute or a namespace that has no start tag to go on. */
export function copyNode(node: XmlNode, out: Receiver, namespaces: boolean, nested = false): boolean {
  if (node.flags & OPEN) throw PENDING;
  switch (node.kind) {
    case ELEMENT:
      copyStartTag(node, out, namespaces, nested);
      if (node.flags & LEAF) out.textOf(node);
      else for (let child = node.first; child !== null; child = child.next) copyNode(child, out, namespaces, true);
      out.endElement();
      break;
    case TEXT:
      if (node.flags & RAW) out.raw(ownValue(node));
      else if (node.first === null) out.textOf(node);
      else for (let piece: XmlNode | null = node.first; piece !== null; piece = piece.next) copyNode(piece, out, false);
      break;
    case ATTRIBUTE:
      return out.attributeOf(node.name, node);
    case NAMESPACE:
      return out.namespace(node.name.local, ownValue(node));
    case COMMENT:
      out.comment(ownValue(node));
      break;
    case PI:
      out.pi(node.name.local, ownValue(node));
      break;
    case DOCUMENT:
      out.startDocument();
      for (let child = node.first; child !== null; child = child.next) copyNode(child, out, namespaces);
      out.endDocument();
  }
  return true;
}

/** A `nested` element, whose parent is being copied too, keeps its xmlns="": an xsi:type may be resolved against it. */
export function copyStartTag(element: XmlNode, out: Receiver, namespaces: boolean, nested: boolean): void {
  const { name, scope } = element;
  out.startElement(name, namespaces ? scope : Scope.EMPTY);
  if (nested && namespaces && scope !== element.parent!.scope && name.prefix !== "") {
    if (scope.lookup("") === "" && element.parent!.scope.lookup("") !== "") out.namespace("", "");
  }
  for (let attribute = element.attributes; attribute !== null; attribute = attribute.next) {
    out.attributeOf(attribute.name, attribute);
  }
}
