/**
 * What may still be read from a node, as an automaton over the tree. Release runs it from the nodes that the stylesheet
 * holds, and keeps what it reaches. It must never say less than the truth.
 */
import type { Location } from "../errors.js";
import type { Axis } from "../ir.js";
import type { NodeTest } from "../types.js";
import { ANY_ELEMENT, ANY_NODE, interned } from "./node-tests.js";
import type { Tally } from "./routes.js";

export interface Move {
  /** "later-child" is a child that has not arrived yet. "top" is the node itself, if it is a child of the document. */
  readonly axis:
    | "child"
    | "later-child"
    | "attribute"
    | "self"
    | "top"
    | "parent"
    | "following-sibling"
    | "preceding-sibling";
  readonly test: NodeTest;
  /** Only this many of the nodes that pass, nearest first. A negative limit on children counts from the last. */
  readonly limit: number;
  readonly next: Demand;
}

/** A node that is only passed through is kept just while something below it is. "counted" can go once it is tallied. */
export type Need = "nothing" | "counted" | "node" | "subtree";

export class Demand {
  /** Others that apply to the same node. */
  readonly also: Demand[] = [];
  readonly moves: Move[] = [];
  /** A total that starts at this node, and can be worked out as the nodes go by. */
  tally: Tally | null = null;
  /** Scratch, for whoever walks the automaton. */
  stamp = 0;

  constructor(
    readonly need: Need = "nothing",
    /** The line that does the reading. */
    readonly at: Location | null = null,
  ) {}
}

export function allOf(...demands: Demand[]): Demand {
  if (demands.length === 1) return demands[0];
  const all = new Demand();
  all.also.push(...demands);
  return all;
}

export function move(axis: Move["axis"], test: NodeTest, next: Demand, limit = Infinity): Demand {
  const demand = new Demand();
  demand.moves.push({ axis, test: interned(test), limit, next });
  return demand;
}

/** Applies to the node if it passes the test, and likewise to all that are below it or above it. */
function closure(axis: "child" | "parent", test: NodeTest, next: Demand): Demand {
  const demand = move("self", test, next);
  demand.moves.push({
    axis,
    test: axis === "child" && test.kind === "element" ? ANY_ELEMENT : ANY_NODE,
    limit: Infinity,
    next: demand,
  });
  return demand;
}

export const atRoot = (next: Demand): Demand => closure("parent", { kind: "document" }, next);

/**
 * Applies only to a child of the document. One that has yet to arrive is seen from the document, so that nothing escapes
 * from deeper elements, and nothing is asked of the children that are there already.
 */
export const asDocumentElement = (test: NodeTest, next: Demand): Demand =>
  allOf(move("top", test, next), along("parent", { kind: "document" }, move("later-child", test, next)));

/** The demand of an XPath step. */
export function along(axis: Axis, test: NodeTest, next: Demand, limit = Infinity): Demand {
  switch (axis) {
    case "descendant":
      return move("child", test.kind === "element" ? ANY_ELEMENT : ANY_NODE, closure("child", test, next));
    case "descendant-or-self":
      return closure("child", test, next);
    case "ancestor":
      return move("parent", ANY_NODE, closure("parent", test, next));
    case "ancestor-or-self":
      return closure("parent", test, next);
    case "following":
    case "preceding":
      return atRoot(along("descendant", test, next));
    case "parent":
      return move("parent", ANY_NODE, move("self", test, next));
    case "namespace":
      return move("attribute", ANY_NODE, next);
    default:
      return move(axis, test, next, limit);
  }
}
