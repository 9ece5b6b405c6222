/** Counting nodes, for xsl:number and `count(preceding-sibling::x)`. Counts are remembered, so numbering a list is linear. */
import { NO_NAME } from "../../xml/names.js";
import { ELEMENT, GAP, TEXT, type XmlNode } from "../../xml/nodes.js";
import type { NodeTest } from "../types.js";
import { backwards, isChild } from "./axes.js";
import type { Context } from "./context.js";
import { mayPass } from "./node-tests.js";
import { gaps } from "./sweep.js";

type Matcher = (node: XmlNode) => boolean;
type Counts = WeakMap<XmlNode, number>;

/** A count is remembered when finding it took more steps than this, and at this interval along the way. */
const STRIDE = 8;

/** Adds up `weight` over the chain from `node`, which ends where `previous` gives null. */
function countBack(
  context: Context,
  node: XmlNode,
  previous: (node: XmlNode) => XmlNode | null,
  weight: (node: XmlNode) => number,
  counts: Counts | null,
): number {
  const waypoints: [node: XmlNode, countedAfter: number][] = [];
  let count = 0;
  let steps = 0;
  for (let at: XmlNode | null = node; at !== null; at = previous(at)) {
    const known = counts?.get(at);
    if (known !== undefined) {
      count += known;
      break;
    }
    if (counts !== null && steps++ % STRIDE === 0) waypoints.push([at, count]);
    count += weight(at);
    context.spend(1);
  }
  if (steps > STRIDE) for (const [waypoint, countedAfter] of waypoints) counts!.set(waypoint, count - countedAfter);
  return count;
}

const previousSibling = (node: XmlNode) => node.previous;

function countsFor(context: Context, site: object, key: string): Counts {
  const byKey = context.cache(site, () => new Map<string, Counts>());
  if (!byKey.has(key)) byKey.set(key, new WeakMap());
  return byKey.get(key)!;
}

/** The node's place among the siblings that pass, counting released ones too, and itself if it passes. */
function placeByName(context: Context, node: XmlNode, test: NodeTest, counts: Counts): number {
  const weight = (sibling: XmlNode) => {
    let count = mayPass(sibling, test) ? 1 : 0;
    if (sibling.flags & GAP)
      for (const [name, released] of gaps.get(sibling)!)
        if (mayPass({ kind: name === NO_NAME ? TEXT : ELEMENT, name }, test)) count += released;
    return count;
  };
  return countBack(context, node, previousSibling, weight, counts);
}

export function siblingCount(context: Context, node: XmlNode | null, test: NodeTest): number {
  if (node === null || !isChild(node)) return 0;
  return placeByName(context, node, test, countsFor(context, test, "")) - (mayPass(node, test) ? 1 : 0);
}

export interface Numbering {
  readonly level: "single" | "multiple" | "any";
  /** Set if `count` is nothing but a test of elements. */
  readonly test: NodeTest | null;
  /** The patterns use no local variable, so counts stay true. */
  readonly constant: boolean;
  readonly compat: boolean;
}

export function numbers(
  context: Context,
  site: Numbering,
  node: XmlNode,
  count: Matcher | null,
  from: Matcher | null,
): bigint[] {
  const { uri, local } = node.name;
  const counted: Matcher = count ?? ((other) => other.kind === node.kind && other.name.equals(node.name));
  const counts = site.constant ? countsFor(context, site, count === null ? `${node.kind} ${local} ${uri}` : "") : null;
  const weight = (other: XmlNode) => (counted(other) ? 1 : 0);
  if (site.level === "any") {
    const total = countBack(context, node, (at) => (from?.(at) ? null : backwards(at)), weight, counts);
    return total === 0 && !site.compat ? [] : [BigInt(total)];
  }
  const test: NodeTest | null =
    site.test ??
    (count !== null
      ? null
      : node.kind === ELEMENT
        ? { kind: "element", uri, local }
        : node.kind === TEXT
          ? { kind: "text" }
          : null);
  const places: bigint[] = [];
  for (let at: XmlNode | null = node; at !== null; at = at.parent) {
    // 1.0 looks only at the ancestors below the one that `from` matches.
    if (site.compat && from?.(at)) break;
    if (counted(at)) {
      const place =
        test === null
          ? countBack(context, at, previousSibling, weight, counts)
          : placeByName(context, at, test, counts ?? new WeakMap());
      places.unshift(BigInt(place));
      if (site.level === "single") break;
    }
    if (from?.(at)) break;
  }
  return places;
}
