/**
 * The tree. What makes it fast: every node has one shape; a value stays a range of the input until XPath asks for it;
 * and an element that holds only text keeps that range itself, with no child until something needs one.
 */
import * as bits from "./flags.js";
import { type Name, NO_NAME, Scope } from "./names.js";
import { decodeRange } from "./references.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { ATTRIBUTE, ELEMENT, ESCAPED, LEAF, OPEN, PIECES, TEXT, TEXT_ORDER_SHIFT, WIDE } = bits;

export * from "./flags.js";

/** Thrown by a read that reaches the end of what has arrived. Whoever started the read waits and tries again. */
export const PENDING = Object.freeze({ pending: true });

export class XmlNode {
  // What a walk reads comes first, to share a cache line.
  declare kind: number;
  declare name: Name;
  declare next: XmlNode | null;
  /** Null in a LEAF: use `firstChild` unless text does not matter. */
  declare first: XmlNode | null;
  declare flags: number;
  /**
   * The value, or the buffer that `start` and `end` are a range of. An element that was read and is no LEAF has other
   * uses for them: `start` gathers the `nameBit` of each element below it, and once it is closed `end` has the rest.
   */
  declare data: Buffer | string;
  declare start: number;
  declare end: number;
  /** The first attribute; the rest follow by `next`. */
  declare attributes: XmlNode | null;
  declare parent: XmlNode | null;
  /** Rises in document order within one tree. */
  declare order: number;
  declare previous: XmlNode | null;
  declare scope: Scope;

  constructor(kind: number, name: Name, parent: XmlNode | null, scope: Scope, order: number) {
    this.kind = kind;
    this.name = name;
    this.next = null;
    this.first = null;
    this.flags = 0;
    this.data = "";
    this.start = 0;
    this.end = 0;
    this.attributes = null;
    this.parent = parent;
    this.order = order;
    this.previous = null;
    this.scope = scope;
  }

  setRange(data: Buffer, start: number, end: number): void {
    this.data = data;
    this.start = start;
    this.end = end;
  }

  /** The constructor does not call this, since V8 lays an object out by what its constructor assigns. */
  reset(kind: number, name: Name, parent: XmlNode, scope: Scope, order: number): void {
    this.kind = kind;
    this.flags = 0;
    this.name = name;
    this.parent = parent;
    this.previous = this.next = this.first = this.attributes = null;
    this.scope = scope;
    this.data = "";
    this.start = this.end = 0;
    this.order = order;
  }
}

/** A node with a value and no parent. */
export function valueNode(kind: number, name: Name, value: string): XmlNode {
  const node = new XmlNode(kind, name, null, Scope.EMPTY, 0);
  node.data = value;
  return node;
}

export function firstChild(node: XmlNode): XmlNode | null {
  if ((node.flags & (LEAF | PIECES)) === 0) return node.first;
  if (node.kind === TEXT) return null;
  const text = new XmlNode(TEXT, NO_NAME, node, node.scope, node.order + (node.flags >>> TEXT_ORDER_SHIFT));
  text.data = node.data;
  text.start = node.start;
  text.end = node.end;
  text.flags = node.flags & (ESCAPED | WIDE);
  node.flags &= ~(LEAF | ESCAPED | WIDE);
  node.data = "";
  node.first = text;
  return text;
}

/** The value that a node holds itself: that of an attribute, a LEAF, a comment, or text that is not in pieces. */
export function ownValue(node: XmlNode): string {
  const data = node.data;
  if (typeof data === "string") return data;
  const { start, end, flags } = node;
  if (flags & ESCAPED) return decodeRange(data, start, end, node.kind === ATTRIBUTE);
  if (flags & WIDE) return data.toString("utf8", start, end);
  return asciiString(data, start, end);
}

/** A call into Buffer costs more than building a short string here. */
export function asciiString(data: Buffer, start: number, end: number): string {
  const length = end - start;
  if (length > 12) return data.toString("latin1", start, end);
  if (length <= 4) return fewCharacters(data, start, length);
  const head = fewCharacters(data, start, 4);
  if (length <= 8) return head + fewCharacters(data, start + 4, length - 4);
  return head + fewCharacters(data, start + 4, 4) + fewCharacters(data, start + 8, length - 8);
}

function fewCharacters(data: Buffer, at: number, count: number): string {
  if (count === 4) return String.fromCharCode(data[at], data[at + 1], data[at + 2], data[at + 3]);
  if (count === 3) return String.fromCharCode(data[at], data[at + 1], data[at + 2]);
  return count === 2 ? String.fromCharCode(data[at], data[at + 1]) : count === 1 ? String.fromCharCode(data[at]) : "";
}

/** XPath's string value. */
export function stringValue(node: XmlNode): string {
  if (node.flags & OPEN) throw PENDING;
  if (node.first === null) return ownValue(node);
  let text = "";
  for (let at: XmlNode | null = node.first; at !== null; at = nextInSubtree(at, node)) {
    if (at.first === null && (at.kind === TEXT || at.kind === ELEMENT)) text += ownValue(at);
  }
  return text;
}

/** The next node in document order below `top`, as stored: a LEAF has no child, and text has its pieces. */
export function nextInSubtree(node: XmlNode, top: XmlNode): XmlNode | null {
  if (node.first !== null) return node.first;
  for (let at = node; at !== top; at = at.parent!) if (at.next !== null) return at.next;
  return null;
}

export function children(node: XmlNode): XmlNode[] {
  if (node.flags & OPEN) throw PENDING;
  const found: XmlNode[] = [];
  for (let child = firstChild(node); child !== null; child = child.next) found.push(child);
  return found;
}

/** The child elements that have arrived. */
export function childElements(node: XmlNode): XmlNode[] {
  const found: XmlNode[] = [];
  for (let child = node.first; child !== null; child = child.next) if (child.kind === ELEMENT) found.push(child);
  return found;
}

export function attributesOf(element: XmlNode): XmlNode[] {
  const found: XmlNode[] = [];
  for (let attribute = element.attributes; attribute !== null; attribute = attribute.next) found.push(attribute);
  return found;
}

export function attributeValue(element: XmlNode, uri: string, local: string): string | undefined {
  for (let attribute = element.attributes; attribute !== null; attribute = attribute.next) {
    if (attribute.name.local === local && attribute.name.uri === uri) return ownValue(attribute);
  }
  return undefined;
}

export function rootOf(node: XmlNode): XmlNode {
  let root = node;
  while (root.parent !== null) root = root.parent;
  return root;
}
