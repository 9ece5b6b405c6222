/** Sources of items for a loop that can wait. Each tells release what it has still to give. */

import type { XmlNode } from "../../xml/nodes.js";
import * as nodes from "../../xml/nodes.js";
import type { Demand } from "../analyze/demand.js";
import { type Route, type RouteStep, stepsOf } from "../analyze/routes.js";
import type { NodeTest } from "../types.js";
import type { Item } from "../values/items.js";
import type { Items, PredicateTest } from "./compiled.js";
import type { Context } from "./context.js";
import type { Holder, Marker } from "./marker.js";
import { mayPass } from "./node-tests.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { DOCUMENT, ELEMENT, firstChild, OPEN, PENDING } = nodes;

export abstract class Source implements Holder {
  /** Found and not yet given, from `index` on. */
  protected found: Items = [];
  protected index = 0;
  protected finished = true;

  constructor(readonly demand: Demand) {}

  /** Adds to `found`, or sets `finished`, or throws PENDING. */
  protected abstract search(): void;

  /** Undefined at the end. */
  next(): Item | undefined {
    return this.ahead(1) > 0 ? this.found[this.index++] : undefined;
  }

  /** How many items are still to come, counting no further than it must to reach `most`. */
  ahead(most: number): number {
    while (this.found.length - this.index < most && !this.finished) this.search();
    return this.found.length - this.index;
  }

  get isSpent(): boolean {
    return this.finished && this.index === this.found.length;
  }

  mark(marker: Marker): void {
    for (let index = this.index; index < this.found.length; index++) marker.hold(this.found[index], this.demand);
  }
}

export class List extends Source {
  constructor(items: Items, demand: Demand) {
    super(demand);
    this.found = items;
  }

  protected override search(): void {}
}

/** A node whose children are being tried against some steps. */
interface Level {
  readonly parent: XmlNode;
  steps: readonly RouteStep[];
  /** Set if passing this test is all that it takes to be selected. */
  readonly test: NodeTest | null;
  last: XmlNode | null;
  /** For each predicate of the route, how many of these children it has been tried on. */
  readonly positions: number[];
}

const offsetsByRoute = new WeakMap<Route, Map<RouteStep, number>>();

/** Where each step's predicates start among those of its route. */
function offsetsOf(route: Route): Map<RouteStep, number> {
  let offsets = offsetsByRoute.get(route);
  if (offsets === undefined) {
    offsetsByRoute.set(route, (offsets = new Map()));
    let offset = 0;
    for (const step of stepsOf(route)) {
      offsets.set(step, offset);
      offset += step.predicates.length;
    }
  }
  return offsets;
}

const wantsText = ({ test }: RouteStep): boolean => test.kind !== "element";

const NO_POSITIONS: number[] = [];

/** Follows a route in document order. A node is tried as a whole or not at all, so waiting loses nothing. */
export class Cursor extends Source {
  private levels: Level[] | null = null;
  /** What trying one node has found so far. */
  private selected = false;
  private inner: RouteStep[] | null = null;
  private attributes: XmlNode[] | null = null;
  private readonly tried: number[] = [];

  constructor(
    private readonly context: Context,
    private readonly start: XmlNode | null,
    private readonly route: Route,
    private readonly tests: readonly PredicateTest[],
  ) {
    super(route.result);
    this.finished = start === null;
  }

  /** The usual case, a run of children that are tried against one plain last step, needs none of `search`. */
  override next(): Item | undefined {
    const { levels } = this;
    const level =
      levels !== null && levels.length > 0 && this.index === this.found.length ? levels[levels.length - 1] : null;
    if (level !== null && level.test !== null && level.last !== null) {
      for (let child = level.last.next; child !== null; child = child.next) {
        level.last = child;
        if (mayPass(child, level.test)) return child;
      }
    }
    return super.next();
  }

  protected override search(): void {
    if (this.index === this.found.length) {
      for (; this.index > 0; this.index--) (this.found as Item[]).pop();
    }
    if (this.levels === null) {
      this.reset();
      for (const step of this.route.branches) this.arrive(this.start!, step);
      this.levels = [];
      this.accept(this.start!);
      return;
    }
    const level = this.levels[this.levels.length - 1];
    if (level === undefined) {
      this.finished = true;
      return;
    }
    const { parent, steps, last } = level;
    const child = last !== null ? last.next : steps.some(wantsText) ? firstChild(parent) : parent.first;
    if (child === null) {
      if (
        parent.flags & OPEN &&
        !steps.every(({ axis, test }) => axis === "child" && this.context.settled(parent, test))
      )
        throw PENDING;
      this.levels.pop();
      return;
    }
    if (--this.context.fuel < 0) this.context.refuel();
    this.reset();
    for (const step of steps) {
      if (step.axis !== "child") this.descend(step);
      if (this.passes(child, step, level.positions)) this.arrive(child, step.next);
    }
    if (this.tried.length > 0) this.count(level);
    level.last = child;
    this.accept(child);
  }

  private count(level: Level): void {
    while (this.tried.length > 0) level.positions[this.tried.pop()!]++;
    const isLive = (step: RouteStep) =>
      step.limit === Infinity || level.positions[offsetsOf(this.route).get(step)!] < step.limit;
    if (level.steps.every(isLive)) return;
    level.steps = level.steps.filter(isLive);
    if (level.steps.length === 0) this.levels!.pop();
  }

  private reset(): void {
    this.selected = false;
    this.inner = this.attributes = null;
    while (this.tried.length > 0) this.tried.pop();
  }

  private passes(node: XmlNode, step: RouteStep, positions: number[]): boolean {
    if (!mayPass(node, step.test)) return false;
    if (step.predicates.length === 0) return true;
    const offset = offsetsOf(this.route).get(step)!;
    for (let index = offset; index < offset + step.predicates.length; index++) {
      if (positions !== NO_POSITIONS) this.tried.push(index);
      if (!this.tests[index](this.context, node, (positions[index] ?? 0) + 1)) return false;
    }
    return true;
  }

  private descend(step: RouteStep): void {
    if (this.inner === null) this.inner = [step];
    else if (!this.inner.includes(step)) this.inner.push(step);
  }

  /** The node is the context of this step. */
  private arrive(node: XmlNode, step: RouteStep | null): void {
    if (step === null) this.selected = true;
    else if (step.axis === "attribute") {
      for (let attribute = node.attributes; attribute !== null; attribute = attribute.next) {
        if (this.passes(attribute, step, NO_POSITIONS)) (this.attributes ??= []).push(attribute);
      }
    } else {
      if (step.axis !== "self") this.descend(step);
      if (step.axis.endsWith("self") && this.passes(node, step, NO_POSITIONS)) this.arrive(node, step.next);
    }
  }

  private accept(node: XmlNode): void {
    const found = this.found as Item[];
    if (this.selected) found.push(node);
    if (this.attributes !== null) found.push(...[...new Set(this.attributes)].sort((a, b) => a.order - b.order));
    if (this.inner !== null && (node.kind === ELEMENT || node.kind === DOCUMENT)) {
      const positions = this.tests.length === 0 ? NO_POSITIONS : this.tests.map(() => 0);
      const [{ axis, test, predicates, next }] = this.inner;
      const plain = this.inner.length === 1 && axis === "child" && predicates.length === 0 && next === null;
      this.levels!.push({
        parent: node,
        steps: this.inner,
        test: plain ? test : null,
        last: null,
        positions,
      });
    }
  }

  override mark(marker: Marker): void {
    super.mark(marker);
    if (this.levels === null) marker.hold(this.start, this.route.origin);
    for (const { parent, last, steps } of this.levels ?? []) {
      marker.holdChildren(
        parent,
        last,
        steps.map((step) => step.candidate),
      );
    }
  }
}
