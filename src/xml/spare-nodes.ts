/**
 * The nodes of one large tree, in the order of their making, for the next large tree to be made of. What makes it fast:
 * V8 copies a node that lasts twice on its way to fresh pages of the old heap, which costs several times what reading it
 * did, and a spare node is there already. V8 also moves nodes in the order of this list, so walking them stays in cache.
 * Between trees they are held weakly, and stay no longer than they would have as garbage.
 */
import type { Name, Scope } from "./names.js";
import { XmlNode } from "./nodes.js";

let offered: WeakRef<SpareNodes> | undefined;

export class SpareNodes {
  private readonly nodes: XmlNode[] = [];
  used = 0;

  /** Nobody else gets them until they are offered again. */
  static claim(): SpareNodes {
    const spare = offered?.deref() ?? new SpareNodes();
    offered = undefined;
    return spare;
  }

  /** Nothing may look at the nodes that were taken again, or trust them as the keys of a cache. */
  offer(): void {
    this.nodes.length = this.used;
    this.used = 0;
    offered = new WeakRef(this);
  }

  /** Just as the constructor would make it. */
  take(kind: number, name: Name, parent: XmlNode, scope: Scope, order: number): XmlNode {
    const { nodes } = this;
    if (this.used === nodes.length) return (nodes[this.used++] = new XmlNode(kind, name, parent, scope, order));
    const node = nodes[this.used++];
    node.reset(kind, name, parent, scope, order);
    return node;
  }

  /** Takes back a node that was taken, and all that were taken after it. */
  giveBack(node: XmlNode): void {
    this.used = this.nodes.lastIndexOf(node, this.used - 1);
  }
}
