/** Adding items to a result, and results that are sequences rather than trees. */
import { TreeBuilder } from "../../xml/builder.js";
import { OutputError } from "../../xml/errors.js";
import { isNCName, Name, NO_NAME, Scope, XML_NAMESPACE, XMLNS_NAMESPACE } from "../../xml/names.js";
import {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  NAMESPACE,
  ownValue,
  PI,
  RAW,
  stringValue,
  TEXT,
  valueNode,
  XmlNode,
} from "../../xml/nodes.js";
import { copyNode, type Receiver } from "../../xml/receiver.js";
import type { Item } from "../values/items.js";
import { compatItemString, itemString } from "../values/sequences.js";
import { fail } from "./sequences.js";

/** Gathers items. Nodes that are made at its top level have no parent. */
export class SequenceBuilder implements Receiver {
  readonly items: Item[] = [];
  private tree: TreeBuilder | null = null;
  private depth = 0;

  get isAtTop(): boolean {
    return this.tree === null;
  }

  private enter(): TreeBuilder {
    this.depth++;
    return (this.tree ??= new TreeBuilder());
  }

  private add(kind: number, name: Name, value: string): true {
    name.refresh();
    this.items.push(valueNode(kind, name, value));
    return true;
  }

  startDocument(): void {
    this.enter().startDocument();
  }

  endDocument(): void {
    this.tree!.endDocument();
    if (--this.depth > 0) return;
    this.items.push(this.tree!.finish());
    this.tree = null;
  }

  startElement(name: Name, namespaces: Scope): void {
    this.enter().startElement(name, namespaces);
  }

  endElement(): void {
    this.tree!.endElement();
    if (--this.depth > 0) return;
    const element = this.tree!.finish().first!;
    element.parent = null;
    this.items.push(element);
    this.tree = null;
  }

  namespace(prefix: string, uri: string): boolean {
    return this.tree?.namespace(prefix, uri) ?? this.add(NAMESPACE, new Name("", "", prefix), uri);
  }

  attribute(name: Name, value: string): boolean {
    if (this.tree !== null) return this.tree.attribute(name, value);
    return this.add(
      ATTRIBUTE,
      name.uri !== "" && name.prefix === "" ? new Name("ns0", name.uri, name.local) : name,
      value,
    );
  }

  attributeOf(name: Name, node: XmlNode): boolean {
    return this.attribute(name, ownValue(node));
  }

  text(value: string): void {
    if (this.tree === null) this.add(TEXT, NO_NAME, value);
    else this.tree.text(value);
  }

  textOf(node: XmlNode): void {
    this.text(ownValue(node));
  }

  raw(value: string): void {
    if (this.tree !== null) this.tree.raw(value);
    else this.items.push(Object.assign(valueNode(TEXT, NO_NAME, value), { flags: RAW }));
  }

  atomic(value: string): void {
    this.tree!.atomic(value);
  }

  comment(value: string): void {
    if (this.tree === null) this.add(COMMENT, NO_NAME, value);
    else this.tree.comment(value);
  }

  pi(target: string, value: string): void {
    if (this.tree === null) this.add(PI, new Name("", "", target), value);
    else this.tree.pi(target, value);
  }
}

export function misplaced(): never {
  fail("XTDE0410", "an attribute or namespace comes after an element's content, or has no element to go on");
}

/** As in libxslt, the binding that an element already has for the prefix wins. */
function copyUnlessClashing(namespace: XmlNode, out: Receiver): void {
  try {
    copyNode(namespace, out, true);
  } catch (error) {
    if (!(error instanceof OutputError && error.kind === "namespace")) throw error;
  }
}

export function copyItem(item: Item, out: Receiver, namespaces: boolean, lenient: boolean, compat: boolean): void {
  if (item instanceof XmlNode) {
    if (item.kind === TEXT && item.first !== null && out instanceof SequenceBuilder && out.isAtTop)
      out.text(stringValue(item));
    else if (item.kind === NAMESPACE && lenient) copyUnlessClashing(item, out);
    else if (!copyNode(item, out, namespaces) && !lenient) misplaced();
  } else if (out instanceof SequenceBuilder && out.isAtTop) out.items.push(item);
  else if (compat) out.text(compatItemString(item));
  else out.atomic(itemString(item));
}

/** xsl:sequence. */
export function addItem(item: Item, out: Receiver): void {
  if (out instanceof SequenceBuilder && out.isAtTop) out.items.push(item);
  else copyItem(item, out, true, false, false);
}

/** Starts an xsl:copy of an element or a document, and says which; gives 0 for anything else. */
export function startCopy(item: Item, out: Receiver, namespaces: boolean): number {
  if (!(item instanceof XmlNode)) return 0;
  if (item.kind === ELEMENT) out.startElement(item.name, namespaces ? item.scope : Scope.EMPTY);
  else if (item.kind === DOCUMENT) out.startDocument();
  else return 0;
  return item.kind;
}

/** Its string value is one range of the input. */
const isRange = (node: XmlNode): boolean => typeof node.data !== "string";

/** Writes the string value of a node, as bytes where it can. */
export function writeText(node: XmlNode, out: Receiver): void {
  if (isRange(node)) out.textOf(node);
  else out.text(stringValue(node));
}

export function writeAttribute(name: Name, node: XmlNode | null, out: Receiver): boolean {
  if (node === null) return out.attribute(name, "");
  return isRange(node) ? out.attributeOf(name, node) : out.attribute(name, stringValue(node));
}

export const commentText = (text: string): string => text.replace(/-(?=-|$)/g, "- ");

export const piText = (text: string): string => text.replace(/^[ \t\r\n]+/, "").replaceAll("?>", "? >");

export function addNamespace(given: string, uri: string, out: Receiver): void {
  const prefix = given.trim();
  if (prefix === "xmlns" || (prefix !== "" && !isNCName(prefix))) fail("XTDE0920", `"${prefix}" cannot be a prefix`);
  if ((prefix === "xml") !== (uri === XML_NAMESPACE))
    fail("XTDE0925", "the prefix xml belongs to the XML namespace alone");
  if (uri === "") fail("XTDE0930", "a namespace node cannot be empty");
  if (uri === XMLNS_NAMESPACE) fail("XTDE0905", `the namespace ${uri} is reserved`);
  if (!out.namespace(prefix, uri)) misplaced();
}
