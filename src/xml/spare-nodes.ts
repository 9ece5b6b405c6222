/**
 * The nodes of one large tree, in the order of their making, for the next large tree to be made of. What makes it fast:
 * V8 copies a node that lasts twice on its way to fresh pages of the old heap, which costs several times what reading it
 * did, and a spare node is there already. V8 also moves nodes in the order of this list, so walking them stays in cache.
 * Short values are packed into slabs that are used again too, so that the input's chunks can die young.
 */
import type { Name, Scope } from "./names.js";
import { XmlNode } from "./nodes.js";

const SLAB_BYTES = 256 * 1024;
const LONGEST_PACKED = 128;

/** Milliseconds after which nodes that nobody has claimed are let go. */
const PATIENCE = 10_000;

let offered: SpareNodes | undefined;
let expiry: NodeJS.Timeout | undefined;

function withdraw(): void {
  offered = undefined;
  clearTimeout(expiry);
}

export class SpareNodes {
  private readonly nodes: XmlNode[] = [];
  used = 0;
  private readonly slabs: Buffer[] = [];
  private slabsUsed = 0;
  private packed = SLAB_BYTES;

  /** Nobody else gets them until they are offered again. */
  static claim(): SpareNodes {
    const spare = offered ?? new SpareNodes();
    withdraw();
    return spare;
  }

  /** Nothing may look at the nodes that were taken again, or trust them as the keys of a cache. */
  offer(): void {
    this.used = this.slabsUsed = 0;
    this.packed = SLAB_BYTES;
    withdraw();
    offered = this;
    expiry = setTimeout(withdraw, PATIENCE).unref();
  }

  /** Just as the constructor would make it. */
  take(kind: number, name: Name, parent: XmlNode, scope: Scope, order: number): XmlNode {
    const { nodes } = this;
    if (this.used === nodes.length) return (nodes[this.used++] = new XmlNode(kind, name, parent, scope, order));
    const node = nodes[this.used++];
    node.reset(kind, name, parent, scope, order);
    return node;
  }

  /** Gives a node of the same tree its value. */
  fill(node: XmlNode, data: Buffer, start: number, end: number): void {
    if (end - start > LONGEST_PACKED) {
      node.setRange(data, start, end);
      return;
    }
    if (this.packed + LONGEST_PACKED > SLAB_BYTES) {
      this.slabs[this.slabsUsed++] ??= Buffer.alloc(SLAB_BYTES);
      this.packed = 0;
    }
    const slab = this.slabs[this.slabsUsed - 1];
    const from = this.packed;
    let to = from;
    for (let at = start; at < end; at++) slab[to++] = data[at];
    this.packed = to;
    node.setRange(slab, from, to);
  }

  /** Takes back a node that was taken, and all that were taken after it. */
  giveBack(node: XmlNode): void {
    this.used = this.nodes.lastIndexOf(node, this.used - 1);
  }
}
