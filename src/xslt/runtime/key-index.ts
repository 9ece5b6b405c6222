/** One key's index of one tree. It can be built a part at a time, so the input's is built while its nodes are in cache. */
import { OPEN, PENDING, stringValue, XmlNode } from "../../xml/nodes.js";
import { Demand } from "../analyze/demand.js";
import { XsltError } from "../errors.js";
import { atomicKey } from "../values/compare.js";
import type { Item } from "../values/items.js";
import { compatItemString } from "../values/sequences.js";
import { nextDescendant, nextNonText } from "./axes.js";
import type { CompiledKey } from "./compiled.js";
import type { Context } from "./context.js";
import type { Holder, Marker } from "./marker.js";
import { fail } from "./sequences.js";

const NO_NODES: readonly XmlNode[] = [];
const THE_NODE = new Demand("node");

export class KeyIndex implements Holder {
  isComplete = false;
  private readonly byValue = new Map<unknown, XmlNode[]>();
  /** The last node that was tried in full. */
  private last: XmlNode | null = null;
  private building = false;
  /** No more can be built until this node is closed. */
  private awaited: XmlNode | null = null;
  private lastAdded: XmlNode | null = null;
  private hasSeveralValues = false;
  private leaders: Set<XmlNode> | null = null;

  constructor(
    private readonly key: CompiledKey,
    private readonly root: XmlNode,
  ) {}

  find(item: Item): readonly XmlNode[] {
    return this.byValue.get(this.valueOf(item)) ?? NO_NODES;
  }

  /** Whether the node has a value, and no node before it shares one. */
  leads(node: XmlNode): boolean {
    return (this.leaders ??= this.findLeaders()).has(node);
  }

  /** For a tree that is closed. */
  complete(context: Context): void {
    this.extend(context);
    this.isComplete = true;
  }

  /** Takes in what has arrived. An error waits for `complete`, which comes to the same node again. */
  catchUp(context: Context): void {
    if (this.awaited !== null && this.awaited.flags & OPEN) return;
    this.awaited = null;
    try {
      this.extend(context);
    } catch (error) {
      if (error !== PENDING && !(error instanceof XsltError)) throw error;
      const node = this.following()!;
      this.awaited = node.flags & OPEN ? node : this.root;
    }
  }

  /** The stylesheet's own demands keep the nodes that match. */
  mark(marker: Marker): void {
    marker.hold(this.last, THE_NODE);
    marker.hold(this.awaited, THE_NODE);
  }

  private valueOf(item: Item): unknown {
    if (typeof item === "string") return item;
    return item instanceof XmlNode ? stringValue(item) : this.key.compat ? compatItemString(item) : atomicKey(item);
  }

  private following(): XmlNode | null {
    const { last, key, root } = this;
    if (last === null) return root;
    return key.reach === "elements" ? nextNonText(last, root, key.names) : nextDescendant(last, root);
  }

  private extend(context: Context): void {
    const { key } = this;
    // Not a field: V8 puts a function that is assigned to one in the old heap, from where it keeps the whole tree.
    const add = (item: Item, node: XmlNode) => this.add(item, node);
    if (this.building) fail("XTDE0640", "a key depends on itself");
    this.building = true;
    try {
      for (let node = this.following(); node !== null; node = this.following()) {
        key.index(context, node, add);
        if (key.reach === "attributes")
          for (let attribute = node.attributes; attribute !== null; attribute = attribute.next)
            key.index(context, attribute, add);
        this.last = node;
      }
    } finally {
      this.building = false;
    }
  }

  /** Nodes come in document order, but one that had to wait comes again, and so do the attributes before it. */
  private add(item: Item, node: XmlNode): void {
    const value = this.valueOf(item);
    if (typeof item === "number" && Number.isNaN(item) && !this.key.compat) return;
    const nodes = this.byValue.get(value);
    if (nodes === undefined) this.byValue.set(value, [node]);
    else if (node.order > nodes[nodes.length - 1].order) nodes.push(node);
    else return;
    this.hasSeveralValues ||= node === this.lastAdded;
    this.lastAdded = node;
  }

  private findLeaders(): Set<XmlNode> {
    const leaders = new Set<XmlNode>();
    for (const [first] of this.byValue.values()) leaders.add(first);
    if (this.hasSeveralValues)
      for (const nodes of this.byValue.values()) for (const node of nodes.slice(1)) leaders.delete(node);
    return leaders;
  }
}

/** Extends the input's indexes over what has just been read. One that may write a message is left to the stylesheet. */
export function catchUp(context: Context): void {
  context.inAdvance(() => {
    for (const [key, index] of context.keyIndexes!) if (key.quiet) index.catchUp(context);
  });
}
