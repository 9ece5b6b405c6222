/** The second half of release: unlinks what was not marked, and measures the rest. */
import type { Name } from "../../xml/names.js";
import type { XmlNode } from "../../xml/nodes.js";
import * as nodes from "../../xml/nodes.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { TEXT, ELEMENT, GAP, KEPT, KEPT_WHOLE, nextInSubtree, OPEN, ownValue } = nodes;

/** For a node flagged GAP: how many elements of each name, and text nodes (NO_NAME), were released between it and the sibling before it. */
export const gaps = new WeakMap<XmlNode, Map<Name, number>>();

const valueSize = (node: XmlNode): number => (typeof node.data === "string" ? node.data.length : node.end - node.start);

/** About how many bytes of input the node itself took. */
export function sizeOf(node: XmlNode): number {
  let size =
    valueSize(node) + (node.kind === ELEMENT ? 2 * node.name.qualified.length + 5 : node.name.qualified.length + 1);
  for (let attribute = node.attributes; attribute !== null; attribute = attribute.next) {
    size += attribute.name.qualified.length + 4 + valueSize(attribute);
  }
  return size;
}

/** What is left, in bytes and in nodes, and how many subtrees went. */
interface Outcome {
  kept: number;
  nodes: number;
  dropped: number;
}

export function sweep(document: XmlNode, countGaps: boolean): Outcome {
  const outcome = { kept: 0, nodes: 0, dropped: 0 };
  sweepBelow(document, countGaps, false, outcome);
  return outcome;
}

/** The reader appends after an open node's last child, so that one always stays. */
function sweepBelow(node: XmlNode, countGaps: boolean, inWhole: boolean, outcome: Outcome): void {
  const whole = inWhole || (node.flags & KEPT_WHOLE) !== 0;
  node.flags &= ~(KEPT | KEPT_WHOLE);
  outcome.kept += sizeOf(node);
  for (let attribute = node.attributes; attribute !== null; attribute = attribute.next) outcome.nodes++;
  outcome.nodes++;
  let kept: XmlNode | null = null;
  let gap: Map<Name, number> | null = null;
  for (let child = node.first, next: XmlNode | null; child !== null; child = next) {
    next = child.next;
    if (whole || child.flags & KEPT || (next === null && node.flags & OPEN)) {
      if (kept === null) node.first = child;
      else kept.next = child;
      child.previous = kept;
      kept = child;
      if (gap !== null) {
        gaps.set(child, withGapOf(child, gap));
        child.flags |= GAP;
        gap = null;
      }
      sweepBelow(child, countGaps, whole, outcome);
      continue;
    }
    outcome.dropped++;
    if (countGaps) {
      gap = withGapOf(child, gap ?? new Map());
      if (child.kind === ELEMENT || child.kind === TEXT) gap.set(child.name, (gap.get(child.name) ?? 0) + 1);
    }
    // A stale reference to one released node must not hold on to all the others.
    child.next = child.previous = null;
  }
  if (kept === null) node.first = null;
  else kept.next = null;
}

function withGapOf(node: XmlNode, gap: Map<Name, number>): Map<Name, number> {
  if (node.flags & GAP) for (const [name, count] of gaps.get(node)!) gap.set(name, (gap.get(name) ?? 0) + count);
  return gap;
}

function detachValue(node: XmlNode): void {
  if (typeof node.data !== "string" && 2 * (node.end - node.start) < node.data.length) node.data = ownValue(node);
}

/** Copies small values out of their chunks, which a few kept nodes would otherwise hold whole. */
export function detach(document: XmlNode): void {
  for (let node: XmlNode | null = document; node !== null; node = nextInSubtree(node, document)) {
    detachValue(node);
    for (let attribute = node.attributes; attribute !== null; attribute = attribute.next) detachValue(attribute);
  }
}
