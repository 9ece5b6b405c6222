/** The reads that a survey finds, in order, each with the loops and choices that lead to it. */
import type { Location } from "../errors.js";
import { elementPath, type Path, type Place, pathKey } from "./places.js";

export type Kind =
  /** Takes the nodes as they come. */
  | "loop"
  /** A loop that needs its nodes all at once. */
  | "gather"
  /** Counts or adds the nodes as they pass. */
  | "total"
  /** An expression that needs every node. */
  | "all"
  /** An expression that needs one. */
  | "first"
  /** Needs the content of a node that is already in hand. */
  | "whole";

interface Details {
  /** For "gather": what makes it so. */
  readonly cause?: string;
  /** For "total": the nodes' content does not matter. */
  readonly countsOnly?: boolean;
}

export interface Read extends Place, Details {
  readonly kind: Kind;
  /** Its place among all the reads. */
  readonly order: number;
  readonly at: Location;
  /** The loops around it, outermost first. */
  readonly within: readonly Read[];
  /** The alternative taken at each choice on the way here. */
  readonly choices: ReadonlyMap<object, number>;
  /** It is made only if some test holds. */
  readonly guarded: boolean;
}

/** Templates are followed this deep, and an expression to this many places. */
const MOST_DEPTH = 40;
export const MOST_PLACES = 8;
const MOST_REPEATS = 3;
/** Judging compares each read with each loop, and a server does it at start, so a survey has limits. */
const MOST_COMPARISONS = 40_000_000;
const MOST_CHOICES = 200_000;

/** Places that end in the same few levels are of one kind. */
const kindOf = (paths: readonly Path[]): string => paths.map((path) => pathKey(path.slice(-4))).join();

interface Visit {
  readonly context: readonly Path[];
  repeats: number;
}

/** Where a survey has got to, and the reads that it has noted on the way. */
export class Trail {
  readonly reads: Read[] = [];
  /** Why loops here cannot stream, if they cannot. */
  gathering: string | null = null;
  private within: readonly Read[] = [];
  private choices = new Map<object, number>();
  private guarded = false;
  private isSecondPass = false;
  private readonly visits = new Map<object, Map<string, Visit>>();
  private readonly active: object[] = [];
  private loopCount = 0;
  private choiceCount = 0;

  constructor(public at: Location) {}

  /** It has stopped following templates, so its reads may not be all. */
  get isCutShort(): boolean {
    return this.reads.length * this.loopCount > MOST_COMPARISONS || this.choiceCount > MOST_CHOICES;
  }

  note(kind: Kind, { path, anchor }: Place, { cause, countsOnly }: Details = {}): Read {
    const { reads, at, within, choices, guarded } = this;
    const order = reads.length;
    reads.push({ kind, path: elementPath(path), anchor, order, at, within, choices, guarded, cause, countsOnly });
    if (kind === "loop") this.loopCount++;
    return reads[order];
  }

  inside(loop: Read, follow: () => void): void {
    const { within } = this;
    this.within = [...within, loop];
    follow();
    this.within = within;
  }

  /** Follows one of a choice's alternatives, which exclude each other. */
  choosing(choice: object, index: number, follow: () => void): void {
    if (this.isCutShort) return;
    this.choiceCount++;
    const { choices } = this;
    this.choices = new Map(choices).set(choice, index);
    follow();
    this.choices = choices;
  }

  guardedly(follow: () => void): void {
    const { guarded } = this;
    this.guarded = true;
    follow();
    this.guarded = guarded;
  }

  /** Follows something whose result is needed all at once. */
  gathered(cause: string, follow: () => void): void {
    const { gathering, at } = this;
    this.gathering = cause;
    follow();
    this.gathering = gathering;
    this.at = at;
  }

  /** Follows something that may run many times over the same input. A second pass shows that its loops do. */
  repeatedly(follow: () => void): void {
    const { loopCount } = this;
    follow();
    if (this.loopCount === loopCount || this.isSecondPass) return;
    this.isSecondPass = true;
    follow();
    this.isSecondPass = false;
  }

  /**
   * Follows something that can recurse: once for each kind of place and loop that it is reached from, and a few times
   * more for the very same context nodes, which it then reads again. `given` is where its parameters' nodes are.
   */
  visit(owner: object, context: readonly Path[], given: readonly Path[], follow: () => void): void {
    if (this.active.length > MOST_DEPTH) return;
    const visits = this.visits.get(owner) ?? new Map<string, Visit>();
    const key = `${kindOf(context)} ${kindOf(given)} ${this.gathering} ${this.within[0]?.order}`;
    const earlier = visits.get(key);
    if (earlier === undefined) {
      if (visits.size > MOST_PLACES || this.active.includes(owner)) return;
      this.visits.set(owner, visits.set(key, { context, repeats: 0 }));
    } else if (context.some((path, index) => path !== earlier.context[index]) || ++earlier.repeats > MOST_REPEATS) {
      return;
    }
    const { at } = this;
    this.active.push(owner);
    follow();
    this.active.pop();
    this.at = at;
  }
}
