/** The first half of release: runs demands over the input tree, and marks what they reach. */
import { NO_NAME } from "../../xml/names.js";
import * as nodes from "../../xml/nodes.js";
import { XmlNode } from "../../xml/nodes.js";
import { type Demand, type Move, move } from "../analyze/demand.js";
import type { Escapes } from "../analyze/escapes.js";
import { ANY_NODE } from "../analyze/node-tests.js";
import type { Location } from "../errors.js";
import type { Context } from "./context.js";
import { mayPass } from "./node-tests.js";
import { sizeOf } from "./sweep.js";
import { type Total, totalAt } from "./totals.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { ATTRIBUTE, COMMENT, KEPT, KEPT_WHOLE, LARGE, LEAF, NAMESPACE, nextInSubtree, OPEN, PI, ROOTED, rootOf, TEXT } =
  nodes;

/** Something that the stylesheet has in hand, which knows what it will still read. */
export interface Holder {
  mark(marker: Marker): void;
}

let stamps = 0;
const nextStamp = (): number => ++stamps;

const SOME_TEXT = { kind: TEXT, name: NO_NAME };

export class Marker {
  /** Moves up or sideways wait here, since they can come back to a node. */
  private readonly queue: { node: XmlNode; demands: Demand[] }[] = [];
  /** Those of the queue's entries that a demand for the same node may yet join. Only a large node is worth that. */
  private readonly joinable = new Map<XmlNode, Demand[]>();
  private readonly seen = new Map<Demand | Move, { last: XmlNode | null; nodes: Set<XmlNode> }>();
  private readonly allSiblings = new Map<Move, Demand>();
  private readonly totals = new Set<Total>();

  /** `blame`, if given, gathers how many bytes each line holds. */
  constructor(
    private readonly context: Context,
    private readonly escapes: Escapes,
    private readonly blame: Map<Location, number> | null,
  ) {}

  /** Takes any value; only the input's nodes matter. */
  hold(value: unknown, demand: Demand): void {
    if (Array.isArray(value)) for (const item of value) this.hold(item, demand);
    else if (value instanceof XmlNode && rootOf(value) === this.context.input) {
      if (value.kind === ATTRIBUTE || value.kind === NAMESPACE) {
        this.keep(value.parent!);
        this.visit(value.parent!, [...this.escapes.of(demand)]);
      } else {
        this.keep(value);
        this.visit(value, [demand]);
      }
    }
  }

  /** For a walk over `parent`'s children that has got as far as `last`. */
  holdChildren(parent: XmlNode, last: XmlNode | null, demands: readonly Demand[]): void {
    if (rootOf(parent) !== this.context.input) return;
    this.keep(last ?? parent);
    this.children(
      parent,
      last,
      demands.map((next) => ({ axis: "child", test: ANY_NODE, limit: Infinity, next })),
    );
  }

  finish(): void {
    for (const { node, demands } of this.queue) {
      if (node.flags & (OPEN | LARGE)) this.joinable.delete(node);
      this.visit(node, demands);
    }
    // A total that nothing reached is either not wanted, or has all its nodes and can start again.
    const { totals } = this.context;
    for (const [start, fromStart] of totals ?? []) {
      const reached = fromStart.map((total) => (this.totals.has(total!) ? total : undefined));
      if (reached.some((total) => total !== undefined)) totals!.set(start, reached);
      else totals!.delete(start);
    }
  }

  private keep(node: XmlNode): void {
    for (let at: XmlNode | null = node; at !== null && !(at.flags & KEPT); at = at.parent) at.flags |= KEPT;
  }

  private firstTime(key: Demand | Move, node: XmlNode): boolean {
    let seen = this.seen.get(key);
    if (seen === undefined) this.seen.set(key, (seen = { last: null, nodes: new Set() }));
    if (seen.last === node) return false;
    seen.last = node;
    return seen.nodes.size !== seen.nodes.add(node).size;
  }

  private later(node: XmlNode, demand: Demand): void {
    if (!this.firstTime(demand, node)) return;
    const large = node.flags & (OPEN | LARGE);
    const waiting = large ? this.joinable.get(node) : undefined;
    if (waiting !== undefined) waiting.push(demand);
    else {
      const demands = [demand];
      this.queue.push({ node, demands });
      if (large) this.joinable.set(node, demands);
    }
  }

  /** Uses up `demands`. */
  private visit(node: XmlNode, demands: Demand[]): void {
    const stamp = nextStamp();
    let downward: Move[] | null = null;
    let totals: Total[] | null = null;
    for (let demand = demands.pop(); demand !== undefined; demand = demands.pop()) {
      if (demand.stamp === stamp) continue;
      demand.stamp = stamp;
      if (demand.need === "node" || demand.need === "subtree") this.need(node, demand);
      for (const other of demand.also) demands.push(other);
      const { tally } = demand;
      if (tally !== null) {
        const total = totalAt(this.context, tally.id, node);
        if (total === undefined) demands.push(tally.route.origin);
        else (totals ??= []).push(total);
      }
      for (const step of demand.moves) {
        const { axis, test, next } = step;
        if (axis === "self") {
          if (mayPass(node, test)) demands.push(next);
        } else if (axis === "top") {
          if (node.parent === this.context.input) demands.push(next);
        } else if (axis === "child" || axis === "later-child") {
          if (node.kind !== TEXT) (downward ??= []).push(step);
        } else if (axis === "attribute") {
          let attribute = node.attributes;
          while (attribute !== null && !mayPass(attribute, test)) attribute = attribute.next;
          if (attribute === null && test !== ANY_NODE) continue;
          this.keep(node);
          demands.push(...this.escapes.of(next));
        } else if (node.parent !== null) {
          // What is read from here is read only if this node is found, so it has to stay.
          this.keep(node);
          if (axis === "parent") this.later(node.parent, next);
          else this.siblings(node, step);
        }
      }
    }
    for (const total of totals ?? []) this.total(total);
    if (downward !== null) this.children(node, null, downward);
  }

  private need(node: XmlNode, { need, at }: Demand): void {
    const whole = need === "subtree";
    if (this.blame !== null && at !== null && !(node.flags & (whole ? KEPT_WHOLE : KEPT))) {
      let bytes = sizeOf(node);
      for (let below = whole ? node.first : null; below !== null; below = nextInSubtree(below, node))
        bytes += sizeOf(below);
      this.blame.set(at, (this.blame.get(at) ?? 0) + bytes);
    }
    this.keep(node);
    if (whole) node.flags |= KEPT_WHOLE;
  }

  private total(total: Total): void {
    if (this.totals.has(total)) return;
    this.totals.add(total);
    total.advance();
    total.mark(this);
  }

  /** What an unseen child may read from its parent. */
  private unseen(parent: XmlNode, demand: Demand): void {
    for (const escaped of this.escapes.of(demand)) this.later(parent, escaped);
  }

  private children(parent: XmlNode, last: XmlNode | null, moves: readonly Move[]): void {
    if (parent.flags & KEPT_WHOLE) {
      for (const { next } of moves) this.unseen(parent, next);
      return;
    }
    if (parent.flags & LEAF) {
      for (const { test, next } of moves) {
        if (!mayPass(SOME_TEXT, test)) continue;
        if (this.readsText(next)) {
          this.keep(parent);
          // A total may yet give it a text node of its own before the sweep.
          parent.flags |= KEPT_WHOLE;
        }
        this.unseen(parent, next);
      }
      return;
    }
    const wanted = moves.map(({ axis, limit }) => (axis === "child" && limit > 0 ? limit : 0));
    let end = last;
    for (let child = last === null ? parent.first : last.next; child !== null; child = child.next) {
      let demands: Demand[] | null = null;
      for (let index = 0; index < moves.length; index++) {
        if (wanted[index] <= 0 || !mayPass(child, moves[index].test)) continue;
        wanted[index]--;
        (demands ??= []).push(moves[index].next);
      }
      if (demands !== null) this.visit(child, demands);
      end = child;
    }
    for (let index = 0; index < moves.length; index++) {
      const { limit, test, next, axis } = moves[index];
      for (let child = end, left = -limit; child !== null && left > 0; child = child.previous) {
        if (!mayPass(child, test)) continue;
        left--;
        this.later(child, next);
      }
      if (!(parent.flags & OPEN) || (axis === "child" && limit > 0 && wanted[index] <= 0)) continue;
      if (!(parent.flags & ROOTED)) this.unseen(parent, next);
      else if (test.kind !== "element") this.afterRoot(parent, end, test, next);
    }
  }

  /** Whether the demand, placed on a text node, needs it or looks beyond it. */
  private readsText(start: Demand): boolean {
    const stamp = nextStamp();
    const demands = [start];
    for (let demand = demands.pop(); demand !== undefined; demand = demands.pop()) {
      if (demand.stamp === stamp) continue;
      demand.stamp = stamp;
      if (demand.need !== "nothing") return true;
      demands.push(...demand.also);
      if (demand.tally !== null) demands.push(demand.tally.route.origin);
      for (const { axis, test, next } of demand.moves) {
        if (axis === "self" && mayPass(SOME_TEXT, test)) demands.push(next);
        else if (axis === "parent" || axis.endsWith("sibling")) return true;
      }
    }
    return false;
  }

  /** Only comments and processing instructions can follow the document element, so stand-ins for them are exact. */
  private afterRoot(document: XmlNode, last: XmlNode | null, test: Move["test"], next: Demand): void {
    for (const kind of [COMMENT, PI]) {
      const standIn = new XmlNode(kind, NO_NAME, document, document.scope, 0);
      standIn.previous = last;
      if (mayPass(standIn, test)) this.visit(standIn, [next]);
    }
  }

  private siblings(node: XmlNode, step: Move): void {
    const { axis, test, limit, next } = step;
    const parent = node.parent!;
    if (limit === Infinity) {
      if (!this.allSiblings.has(step)) this.allSiblings.set(step, move("child", test, next));
      this.later(parent, this.allSiblings.get(step)!);
      return;
    }
    const forward = axis === "following-sibling";
    let left = limit;
    for (let at = forward ? node.next : node.previous; at !== null && left > 0; at = forward ? at.next : at.previous) {
      if (limit === 1 && !this.firstTime(step, at)) return;
      if (!mayPass(at, test)) continue;
      left--;
      this.later(at, next);
    }
    if (forward && left > 0 && parent.flags & OPEN) this.unseen(parent, next);
  }
}
