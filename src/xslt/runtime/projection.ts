/** Tells the reader what nothing can ever read, by running the demands over names alone as new ones are met. */
import { intern, type Name, NO_NAME, XML_NAMESPACE } from "../../xml/names.js";
import { ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, PI, TEXT, type XmlNode } from "../../xml/nodes.js";
import { Projection } from "../../xml/projection.js";
import type { Demand, Move } from "../analyze/demand.js";
import type { Escapes } from "../analyze/escapes.js";
import { mayPass } from "./node-tests.js";

type Shape = Pick<XmlNode, "kind" | "name">;

/** All that may apply to a node, including what its children send back up. */
interface Closure {
  needed: boolean;
  whole: boolean;
  /** Its moves to children and attributes. */
  readonly moves: Move[];
}

/** Past this many states, or names for one state, the rest of a message is simply built. */
const MOST_STATES = 1000;
const MOST_NAMES = 512;

export class Projector {
  private readonly states = new Map<string, Projection>();
  private readonly ids = new Map<Move, number>();

  constructor(private readonly escapes: Escapes) {}

  document(demands: Demand[]): Projection {
    const { whole, moves } = this.close({ kind: DOCUMENT, name: NO_NAME }, demands);
    return whole ? Projection.EVERYTHING : this.state(true, moves);
  }

  private close(shape: Shape, start: Demand[]): Closure {
    const closure: Closure = { needed: false, whole: false, moves: [] };
    const seen = new Set<Demand>();
    const sentUp = this.expand(shape, start, seen, closure);
    // What is sent up matters only where something below was built, and that keeps the element anyway.
    const { needed } = closure;
    for (let more = sentUp; more.length > 0; ) more = this.expand(shape, more, seen, closure);
    closure.needed = needed;
    return closure;
  }

  /** Uses up `demands`, and gives what the node's children and attributes would send back up. */
  private expand(shape: Shape, demands: Demand[], seen: Set<Demand>, closure: Closure): Demand[] {
    const sentUp = new Set<Demand>();
    for (let demand = demands.pop(); demand !== undefined; demand = demands.pop()) {
      if (seen.has(demand)) continue;
      seen.add(demand);
      closure.needed ||= demand.need !== "nothing";
      closure.whole ||= demand.need === "subtree";
      for (const other of demand.also) demands.push(other);
      if (demand.tally !== null) demands.push(demand.tally.route.origin);
      for (const step of demand.moves) {
        if (step.axis === "self" || step.axis === "top") {
          if (mayPass(shape, step.test)) demands.push(step.next);
        } else if (step.axis === "parent" || step.axis.endsWith("sibling")) closure.needed = true;
        else if (shape.kind === ELEMENT || shape.kind === DOCUMENT) {
          closure.needed ||= step.axis === "attribute";
          closure.moves.push(step);
          for (const escaped of this.escapes.of(step.next)) sentUp.add(escaped);
        }
      }
    }
    return [...sentUp];
  }

  private element(name: Name, demands: Demand[]): Projection {
    const { needed, whole, moves } = this.close({ kind: ELEMENT, name }, demands);
    return whole ? Projection.EVERYTHING : needed || moves.length > 0 ? this.state(needed, moves) : Projection.NOTHING;
  }

  private state(self: boolean, moves: Move[]): Projection {
    for (const step of moves) if (!this.ids.has(step)) this.ids.set(step, this.ids.size);
    const key = `${self} ${moves.map((step) => this.ids.get(step)!).sort()}`;
    let state = this.states.get(key);
    if (state !== undefined) return state;
    if (this.states.size >= MOST_STATES) return Projection.EVERYTHING;
    const reaching = (shape: Shape) =>
      moves.filter(({ axis, test }) => axis !== "attribute" && mayPass(shape, test)).map(({ next }) => next);
    const needs = (kind: number) => this.close({ kind, name: NO_NAME }, reaching({ kind, name: NO_NAME })).needed;
    const byName = new Map<string, Projection>();
    const child = (name: Name) => {
      const key = `${name.local} ${name.uri}`;
      if (!byName.has(key) && byName.size < MOST_NAMES)
        byName.set(key, this.element(name, reaching({ kind: ELEMENT, name })));
      return byName.get(key) ?? Projection.EVERYTHING;
    };
    state = new Projection({
      self,
      text: needs(TEXT),
      others: needs(COMMENT) || needs(PI),
      attributes: attributeFilter(moves),
      child,
    });
    this.states.set(key, state);
    return state;
  }
}

/** xml:lang, xml:space and xml:base are read without being asked for. */
function attributeFilter(moves: readonly Move[]): ((name: Name) => boolean) | null {
  const tests = moves
    .filter(({ axis, test }) => axis === "attribute" && mayPass({ kind: ATTRIBUTE, name: NO_NAME }, test))
    .map(({ test }) => test);
  if (tests.some(({ local }) => local === undefined)) return null;
  const locals = [...new Set(tests.map(({ local }) => intern(local!)))];
  return (name) => locals.includes(name.local) || name.uri === XML_NAMESPACE;
}
