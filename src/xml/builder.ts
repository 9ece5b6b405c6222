/** Builds a tree from nodes that are sent to it. */
import { Name, NO_NAME, Scope } from "./names.js";
import {
  ATTRIBUTE,
  attributesOf,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  ownValue,
  PI,
  PIECES,
  RAW,
  TEXT,
  XmlNode,
} from "./nodes.js";
import { attributeName, copyNode, elementScope, type Receiver, withNamespace } from "./receiver.js";

export class TreeBuilder implements Receiver {
  private readonly document = new XmlNode(DOCUMENT, NO_NAME, null, Scope.EMPTY, 0);
  private parent = this.document;
  private last: XmlNode | null = null;
  private lastPiece: XmlNode | null = null;
  private order = 1;
  private afterAtomic = false;

  startDocument(): void {
    this.afterAtomic = false;
  }

  endDocument(): void {
    this.afterAtomic = false;
  }

  startElement(name: Name, namespaces: Scope = Scope.EMPTY): void {
    const outer = this.parent.scope;
    name.refresh();
    const element = this.append(ELEMENT, name, "");
    const settled =
      (namespaces.parent === null || namespaces === outer.covers) && outer.lookup(name.prefix) === name.uri;
    if (!settled) element.scope = elementScope(outer, name, namespaces);
    this.parent = element;
    this.last = null;
  }

  endElement(): void {
    this.last = this.parent;
    this.parent = this.parent.parent!;
    this.afterAtomic = false;
  }

  private get inTag(): boolean {
    return this.last === null && this.parent.kind === ELEMENT;
  }

  namespace(prefix: string, uri: string): boolean {
    if (!this.inTag) return false;
    const element = this.parent;
    const names = [element, ...attributesOf(element)].map((node) => node.name);
    element.scope = withNamespace(element.parent!.scope, element.scope, names, prefix, uri);
    return true;
  }

  attribute(given: Name, value: string): boolean {
    if (!this.inTag) return false;
    const element = this.parent;
    const name = attributeName(element.scope, given);
    name.refresh();
    if (name.uri !== "" && element.scope.lookup(name.prefix) === undefined) {
      element.scope = element.scope.declare(name.prefix, name.uri);
    }
    let previous: XmlNode | null = null;
    for (let other = element.attributes; other !== null; other = other.next) {
      if (!other.name.equals(name)) previous = other;
      else if (previous === null) element.attributes = other.next;
      else previous.next = other.next;
    }
    const attribute = new XmlNode(ATTRIBUTE, name, element, element.scope, this.order++);
    attribute.data = value;
    if (previous === null) element.attributes = attribute;
    else previous.next = attribute;
    return true;
  }

  attributeOf(name: Name, node: XmlNode): boolean {
    return this.attribute(name, ownValue(node));
  }

  text(value: string): void {
    this.addText(value, 0);
  }

  textOf(node: XmlNode): void {
    this.addText(ownValue(node), 0);
  }

  raw(value: string): void {
    this.addText(value, RAW);
  }

  atomic(value: string): void {
    this.addText(this.afterAtomic ? ` ${value}` : value, 0);
    this.afterAtomic = true;
  }

  /** Adjacent text is one node, in pieces where only some of it has escaping disabled. */
  private addText(value: string, flags: number): void {
    this.afterAtomic = false;
    if (value === "") return;
    const text = this.last;
    if (text === null || text.kind !== TEXT) this.append(TEXT, NO_NAME, value).flags = flags;
    else if (text.flags === flags) text.data = (text.data as string) + value;
    else {
      if (text.flags !== PIECES) {
        text.first = this.lastPiece = this.node(TEXT, NO_NAME, text, text.data as string);
        text.first.flags = text.flags;
        text.flags = PIECES;
        text.data = "";
      }
      this.lastPiece = this.lastPiece!.next = this.node(TEXT, NO_NAME, text, value);
      this.lastPiece.flags = flags;
    }
  }

  comment(value: string): void {
    this.append(COMMENT, NO_NAME, value);
  }

  pi(target: string, value: string): void {
    this.append(PI, new Name("", "", target), value);
  }

  copy(node: XmlNode): void {
    copyNode(node, this, true);
  }

  finish(): XmlNode {
    return this.document;
  }

  private node(kind: number, name: Name, parent: XmlNode, value: string): XmlNode {
    const node = new XmlNode(kind, name, parent, parent.scope, this.order++);
    node.data = value;
    return node;
  }

  private append(kind: number, name: Name, value: string): XmlNode {
    const node = this.node(kind, name, this.parent, value);
    if (this.last === null) this.parent.first = node;
    else this.last.next = node;
    node.previous = this.last;
    this.afterAtomic = false;
    return (this.last = node);
  }
}
