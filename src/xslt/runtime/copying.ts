/** Copies a node, or writes its string value, while it is still arriving. */
import { DOCUMENT, ELEMENT, firstChild, LARGE, OPEN, stringValue, TEXT, XmlNode } from "../../xml/nodes.js";
import { copyNode, copyStartTag, type Receiver } from "../../xml/receiver.js";
import { Demand } from "../analyze/demand.js";
import { NO_SIZE } from "../analyze/focus-use.js";
import type { Item } from "../values/items.js";
import type { Routine } from "./compiled.js";
import { copyItem, writeText } from "./construction.js";
import type { Machine } from "./machine.js";
import type { Holder, Marker } from "./marker.js";
import type { Body } from "./routines.js";

const EVERYTHING = [new Demand("subtree")];

/** A walk over a node's children, or over the pieces of a text node. */
class Children implements Holder {
  last: XmlNode | null = null;

  constructor(private readonly parent: XmlNode) {}

  get following(): XmlNode | null {
    if (this.last !== null) return this.last.next;
    return this.parent.kind === TEXT ? this.parent.first : firstChild(this.parent);
  }

  mark(marker: Marker): void {
    marker.holdChildren(this.parent, this.last, EVERYTHING);
  }
}

/** `namespaces` is null to write only the text. */
function* stream(machine: Machine, node: XmlNode, out: Receiver, namespaces: boolean | null, nested = false): Routine {
  if (namespaces !== null && node.kind === ELEMENT) copyStartTag(node, out, namespaces, nested);
  else if (namespaces !== null && node.kind === DOCUMENT) out.startDocument();
  const children = new Children(node);
  machine.holds.push(children);
  for (;;) {
    const child = children.following;
    if (child === null) {
      if (!(node.flags & OPEN)) break;
      yield "wait";
      continue;
    }
    children.last = child;
    machine.progress++;
    if (child.flags & (OPEN | LARGE)) yield stream(machine, child, out, namespaces, node.kind === ELEMENT);
    else if (namespaces !== null) copyNode(child, out, namespaces, node.kind === ELEMENT);
    else if (child.kind === TEXT && child.first === null) out.textOf(child);
    else if (child.kind === TEXT || child.kind === ELEMENT) out.text(stringValue(child));
    if (machine.mustPause) yield "pause";
  }
  machine.holds.pop();
  if (namespaces !== null && node.kind === ELEMENT) out.endElement();
  else if (namespaces !== null && node.kind === DOCUMENT) out.endDocument();
  return undefined;
}

// biome-ignore lint/correctness/useYield: the loop that runs it wants a routine
function* atOnce(action: () => void): Routine {
  action();
  return undefined;
}

function streaming(machine: Machine, out: Receiver, namespaces: boolean | null, plain: (item: Item) => void): Body {
  const resume = (item: Item) =>
    item instanceof XmlNode && item.flags & (OPEN | LARGE)
      ? stream(machine, item, out, namespaces)
      : atOnce(() => plain(item));
  return { sizeUse: NO_SIZE, plain, resume };
}

/** The body of xsl:copy-of and xsl:sequence. */
export const copying = (
  machine: Machine,
  out: Receiver,
  namespaces: boolean,
  lenient: boolean,
  compat: boolean,
): Body => streaming(machine, out, namespaces, (item) => copyItem(item, out, namespaces, lenient, compat));

/** The body of an xsl:value-of that selects one node. */
export const writingText = (machine: Machine, out: Receiver): Body =>
  streaming(machine, out, null, (item) => writeText(item as XmlNode, out));
