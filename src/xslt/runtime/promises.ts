/**
 * What the input is promised not to hold, which saves waiting to see. `records` promises that a field which is read
 * while records are arriving does not come after the first of them. Each promise that is relied on is checked.
 */
import { OPEN, PROMISED, type XmlNode } from "../../xml/nodes.js";
import { overlaps } from "../analyze/node-tests.js";
import { type Location, XsltError } from "../errors.js";
import type { RunOptions } from "../stylesheet.js";
import type { NodeTest } from "../types.js";
import { mayPass } from "./node-tests.js";

export function recordTest(name: string): NodeTest {
  const [, uri, local] = /^(?:\{([^}]*)\})?(.*)$/s.exec(name)!;
  return { kind: "element", uri, local };
}

export class Promises {
  /** The parent of the records that are arriving. */
  private holder: XmlNode | null = null;
  /** The reader may use the node again for a later element, if this one led to nothing. */
  private holderOrder = 0;
  /** The document element, once its promised last child has started. */
  private closed: XmlNode | null = null;
  private readonly reliedOn = new WeakMap<XmlNode, Map<NodeTest, Location | undefined>>();

  constructor(
    private readonly record: NodeTest | null,
    private readonly lastChild: RunOptions["lastChild"],
  ) {}

  /** Takes it, if a promise covers it, that no more children of the node will pass the test. */
  cover(node: XmlNode, test: NodeTest, at: Location | undefined): boolean {
    if (test.kind !== "element" || test.local === undefined) return false;
    if (!(node === this.closed && test.uri === this.lastChild!.uri) && !this.isAboveRecords(node, test)) return false;
    node.flags |= PROMISED;
    this.reliedOn.set(node, (this.reliedOn.get(node) ?? new Map()).set(test, at));
    return true;
  }

  private get openHolder(): XmlNode | null {
    const { holder } = this;
    return holder !== null && holder.flags & OPEN && holder.order === this.holderOrder ? holder : null;
  }

  private isAboveRecords(node: XmlNode, test: NodeTest): boolean {
    let above = this.openHolder;
    if (above === null || overlaps(test, this.record!)) return false;
    while (above !== null && above !== node) above = above.parent;
    return above !== null;
  }

  arrived(element: XmlNode): void {
    const parent = element.parent!;
    const { record, lastChild } = this;
    if (parent.flags & PROMISED) this.check(element, parent);
    if (record !== null && this.openHolder === null && mayPass(element, record)) {
      this.holder = parent;
      this.holderOrder = parent.order;
    }
    if (this.closed === null && lastChild !== undefined && parent.parent?.parent === null) {
      if (element.name.local === lastChild.local && element.name.uri === lastChild.uri) this.closed = parent;
    }
  }

  private check(element: XmlNode, parent: XmlNode): void {
    for (const [test, at] of this.reliedOn.get(parent)!) {
      if (!mayPass(element, test)) continue;
      const broken =
        parent === this.closed && test.uri === this.lastChild!.uri
          ? `${this.lastChild!.local}, which must be last`
          : `the first ${this.record!.local}, but \`records\` promises that it comes before`;
      throw new XsltError("SLUC0012", `${element.name.local} comes after ${broken}`, { at });
    }
  }
}
