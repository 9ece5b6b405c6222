/** Tells the reader what nothing can ever read, by running the demands over names alone as new ones are met. */
import { type Name, NO_NAME } from "../../xml/names.js";
import { COMMENT, DOCUMENT, ELEMENT, PI, TEXT, type XmlNode } from "../../xml/nodes.js";
import { Projection } from "../../xml/projection.js";
import type { Demand, Move } from "../analyze/demand.js";
import type { Escapes } from "../analyze/escapes.js";
import { mayPass } from "./node-tests.js";

type Shape = Pick<XmlNode, "kind" | "name">;

/** Past this many states, or names for one state, the rest of a message is simply built. */
const MOST_STATES = 1000;
const MOST_NAMES = 256;

export class Projector {
  private readonly states = new Map<string, Projection>();
  private readonly ids = new Map<Move, number>();

  constructor(private readonly escapes: Escapes) {}

  document(demands: Demand[]): Projection {
    const projection = this.project({ kind: DOCUMENT, name: NO_NAME }, demands);
    return projection === Projection.NOTHING ? this.state([]) : projection;
  }

  /** All that may apply to a node, including what its children send back up. */
  private close(shape: Shape, start: Demand[]): { needed: boolean; whole: boolean; moves: Move[] } {
    const all = new Set(start);
    const moves: Move[] = [];
    let needed = false;
    let whole = false;
    const hasChildren = shape.kind === ELEMENT || shape.kind === DOCUMENT;
    for (const demand of all) {
      needed ||= demand.need !== "nothing";
      whole ||= demand.need === "subtree";
      for (const other of demand.also) all.add(other);
      if (demand.tally !== null) all.add(demand.tally.route.origin);
      for (const step of demand.moves) {
        if (step.axis === "self") {
          if (mayPass(shape, step.test)) all.add(step.next);
        } else if (step.axis === "parent" || step.axis.endsWith("sibling")) needed = true;
        else if (hasChildren) {
          needed = true;
          if (step.axis !== "attribute") moves.push(step);
          for (const escaped of this.escapes.of(step.next)) all.add(escaped);
        }
      }
    }
    return { needed, whole, moves };
  }

  private project(shape: Shape, demands: Demand[]): Projection {
    const { needed, whole, moves } = this.close(shape, demands);
    return whole ? Projection.EVERYTHING : needed ? this.state(moves) : Projection.NOTHING;
  }

  private state(moves: Move[]): Projection {
    for (const step of moves) if (!this.ids.has(step)) this.ids.set(step, this.ids.size);
    const key = moves
      .map((step) => this.ids.get(step)!)
      .sort()
      .join();
    let state = this.states.get(key);
    if (state !== undefined) return state;
    if (this.states.size >= MOST_STATES) return Projection.EVERYTHING;
    const reaching = (shape: Shape) => moves.filter(({ test }) => mayPass(shape, test)).map(({ next }) => next);
    const needs = (kind: number) => this.close({ kind, name: NO_NAME }, reaching({ kind, name: NO_NAME })).needed;
    const byName = new Map<Name, Projection>();
    const decide = (name: Name) => {
      let child = byName.get(name);
      if (child !== undefined) return child;
      if (byName.size >= MOST_NAMES) return Projection.EVERYTHING;
      const shape = { kind: ELEMENT, name };
      byName.set(name, (child = this.project(shape, reaching(shape))));
      return child;
    };
    this.states.set(key, (state = new Projection(needs(TEXT), needs(COMMENT) || needs(PI), decide)));
    return state;
  }
}
