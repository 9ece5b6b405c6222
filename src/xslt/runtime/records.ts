/** The `records` promise: a field that is read while records are arriving does not come after the first of them. */
import { OPEN, PROMISED, type XmlNode } from "../../xml/nodes.js";
import { overlaps } from "../analyze/node-tests.js";
import { type Location, XsltError } from "../errors.js";
import type { NodeTest } from "../types.js";
import { mayPass } from "./node-tests.js";

export function recordTest(name: string): NodeTest {
  const [, uri, local] = /^(?:\{([^}]*)\})?(.*)$/s.exec(name)!;
  return { kind: "element", uri, local };
}

export class Records {
  /** The parent of the records that are arriving. */
  private holder: XmlNode | null = null;
  private readonly promises = new WeakMap<XmlNode, Map<NodeTest, Location | undefined>>();

  constructor(private readonly record: NodeTest) {}

  /** Takes it, if the promise covers it, that no more children of the node will pass the test. */
  promise(node: XmlNode, test: NodeTest, at: Location | undefined): boolean {
    if (test.kind !== "element" || test.local === undefined || overlaps(test, this.record)) return false;
    let above = this.holder;
    if (above === null || !(above.flags & OPEN)) return false;
    while (above !== null && above !== node) above = above.parent;
    if (above === null) return false;
    node.flags |= PROMISED;
    this.promises.set(node, (this.promises.get(node) ?? new Map()).set(test, at));
    return true;
  }

  readonly arrived = (element: XmlNode): void => {
    const parent = element.parent!;
    if (parent.flags & PROMISED) {
      for (const [test, at] of this.promises.get(parent)!) {
        if (!mayPass(element, test)) continue;
        const message = `${element.name.local} comes after the first ${this.record.local}, but \`records\` promises that it comes before`;
        throw new XsltError("SLUC0012", message, { at });
      }
    }
    if (parent !== this.holder && !(this.holder !== null && this.holder.flags & OPEN) && mayPass(element, this.record))
      this.holder = parent;
  };
}
