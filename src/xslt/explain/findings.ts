/** Judges each read: what it makes the engine hold, and how to say so. */
import { overlaps } from "../analyze/node-tests.js";
import type { NodeTest } from "../types.js";
import { anchorOf, hasPassed, waitsFor } from "./loops.js";
import {
  isInHeader,
  isNamed,
  isWholeMessage,
  nameOf,
  type Path,
  passesThrough,
  pathKey,
  startsWith,
} from "./places.js";
import type { Read } from "./reads.js";

export interface Finding {
  readonly read: Read;
  readonly message: string;
  readonly remedy?: string;
  /** The repeated elements of the message as a whole that are all kept. Empty for the message itself. */
  readonly keeps?: Path;
  /** The element that is held, which covers whatever is read inside it. */
  readonly holds?: Path;
}

export class Judge {
  private readonly loops: readonly Read[];
  /** The paths whose first node is searched for. That search has a finding, which covers the node's content. */
  private readonly searched: ReadonlySet<string>;

  constructor(
    reads: readonly Read[],
    private readonly records: NodeTest | null,
  ) {
    this.loops = reads.filter(({ kind }) => kind === "loop");
    this.searched = new Set(reads.filter(({ kind }) => kind === "first").map(({ path }) => pathKey(path)));
  }

  /** Undefined for a read that holds nothing. */
  judge(read: Read): Finding | undefined {
    if (read.kind === "whole") return this.whole(read);
    if (read.kind === "gather") return this.gathered(read);
    const waiting = this.loops.filter((loop) => waitsFor(loop, read));
    if (waiting.length === 0) return this.unhindered(read);
    return this.restarted(read, waiting) ?? this.readTwice(read, waiting) ?? this.readAhead(read, waiting);
  }

  /** The paths of the loops that stream the repeated elements of the message as a whole. */
  streamedPaths(): Path[] {
    return this.loops
      .filter((loop) => isNamed(loop.path) && this.growsWithMessage(anchorOf(loop), loop.path))
      .map(({ path }) => path);
  }

  /** Whether a larger message has more of the nodes at `path` below one `anchor`. */
  private growsWithMessage(anchor: Path, path: Path): boolean {
    if (isInHeader(path) || isWholeMessage(path)) return false;
    if (isWholeMessage(anchor)) return true;
    const { records } = this;
    const child = path[anchor.length]?.test;
    return records !== null && child?.local === records.local && overlaps(child, records);
  }

  /** Keeping every node at `keeps` is grave for the message's records. Inside one element, it only holds that one. */
  private keepsAll(read: Read, keeps: Path, why: string, remedy?: string): Finding {
    const anchor = anchorOf(read);
    if (this.growsWithMessage(anchor, keeps)) {
      return { read, keeps, remedy, message: `Every ${nameOf(keeps)} is kept, because ${why}.` };
    }
    return held(read, isWholeMessage(anchor) && !isWholeMessage(keeps) ? keeps : anchor, why);
  }

  private whole(read: Read): Finding | undefined {
    const { path, guarded } = read;
    const why = "this needs all of it at once";
    if (!isWholeMessage(path)) return this.searched.has(pathKey(path)) ? undefined : held(read, path, why);
    if (guarded && path.length > 0 && !isNamed(path)) {
      return held(read, path, `${why}, wherever the test lets it be reached`);
    }
    return keepsMessage(read, why, "Select only the part that is needed.");
  }

  private gathered(read: Read): Finding {
    const cause = read.cause!;
    if (isWholeMessage(read.path)) {
      return { read, keeps: [], message: `All that is read of the message is kept, because ${cause}.` };
    }
    const remedy = cause.startsWith("last") ? "`position() = last()` needs only the next one." : undefined;
    return this.keepsAll(read, read.path, cause, remedy);
  }

  /** A read that keeps no loop waiting. */
  private unhindered(read: Read): Finding | undefined {
    const { kind, path } = read;
    const anchor = anchorOf(read);
    const name = nameOf(path);
    // Some loop is going over that parent's children, though rules that recurse hide which.
    if (anchor.at(-1)?.above !== undefined) return held(read, anchor, `${name} is read from it`);
    const isInsideSearch = read.within.some(
      (outer) => outer.path.at(-1)!.gap && outer.path.length === read.anchor && outer.anchor < read.anchor,
    );
    if (isInsideSearch) return held(read, anchor, "the search goes on inside it afterwards");
    if (kind === "total") return read.countsOnly ? undefined : held(read, path, "its number is read");
    if (!this.loops.some((loop) => hasPassed(loop, read))) {
      if (kind === "loop") return undefined;
      if (!isWholeMessage(anchor)) return held(read, anchor, `${name} is read from it`);
    }
    const [which, what] = kind === "first" ? ["The first", "it"] : ["Every", "together they"];
    return { read, message: `${which} ${name} is kept until it is read: ${what} must be small.` };
  }

  /** A loop that starts again from above, each time that a loop around it comes round. */
  private restarted(read: Read, waiting: Read[]): Finding | undefined {
    if (read.kind !== "loop" || isWholeMessage(read.path)) return undefined;
    const outer = waiting.find((loop) => read.within.includes(loop) && !isOverParts(loop));
    if (outer === undefined) return undefined;
    const why = `this path starts outside the loop on line ${outer.at.line}, which may come round and read them again`;
    return this.keepsAll(read, read.path, why, "Start the path from the context node.");
  }

  /** A read that goes to the end of the very nodes that a waiting loop needs. */
  private readTwice(read: Read, waiting: Read[]): Finding | undefined {
    const { kind, path } = read;
    if (kind === "first") return undefined;
    const crossed = waiting.findLast(
      (loop) => (isNamed(loop.path) || kind !== "all") && !isWholeMessage(loop.path) && passesThrough(path, loop.path),
    );
    const takesThemToo = (loop: Read) =>
      !isNamed(loop.path) && !isInHeader(path) && (passesThrough(path, loop.path) || startsWith(loop.path, path));
    const other = crossed ?? (kind === "all" ? undefined : waiting.find(takesThemToo));
    if (other === undefined) return undefined;
    const why = `this reads ${nameOf(path)} to the end before line ${other.at.line} has finished its loop`;
    const remedy =
      kind === "total"
        ? "Write the total after the loop, where it is kept as the elements pass."
        : "Read them once, in one loop.";
    if (crossed !== undefined) return this.keepsAll(read, crossed.path, why, remedy);
    if (isWholeMessage(path) && isWholeMessage(anchorOf(read))) return keepsMessage(read, why, remedy);
    return this.keepsAll(read, path, why, remedy);
  }

  /** A field beside the nodes of a waiting loop, which are held until the field is settled. */
  private readAhead(read: Read, waiting: Read[]): Finding {
    const { records } = this;
    const anchor = anchorOf(read);
    const name = nameOf(read.path);
    const loop = waiting.find(isOverParts) ?? waiting.at(-1)!;
    if (!isWholeMessage(anchor) && (this.isInRecord(read) || !isNamed(loop.path))) {
      return held(read, anchor, `${name} is read from it`);
    }
    const record = recordBeside(read.path, loop.path);
    const bulk = record === undefined ? "the bulk of the message" : `the first ${record}`;
    const ahead = `${name} must be small, and come ahead of ${bulk}`;
    if (records !== null && (record === undefined || this.namesRecords(loop.path))) {
      return { read, message: `${ahead}, as \`records\` promises.` };
    }
    const declare = record === undefined ? "Declare `records`" : `Declare \`records\` as ${record}`;
    if (read.kind === "first") {
      const remedy = `${declare} if ${name} may be absent.`;
      return { read, message: `${ahead}: what arrives before it is held.`, remedy };
    }
    const otherwise = `without it, all is held until it is certain that no other ${name} comes`;
    return { read, message: `${ahead}, and \`records\` must be declared: ${otherwise}.`, remedy: `${declare}.` };
  }

  private namesRecords(path: Path): boolean {
    const { records } = this;
    return records !== null && path.some(({ test }) => test.local === records.local);
  }

  /** Whether a read starts inside a declared record, or inside a part of the message that a loop around it repeats. */
  private isInRecord(read: Read): boolean {
    const entersPart = ({ path, anchor }: Read) =>
      path.slice(anchor, read.anchor).some((_, index) => !isWholeMessage(path.slice(0, anchor + index + 1)));
    return this.namesRecords(anchorOf(read)) || read.within.some((outer) => isNamed(outer.path) && entersPart(outer));
  }
}

const held = (read: Read, holds: Path, why: string): Finding => ({
  read,
  holds,
  message: `Each ${nameOf(holds)} is held whole, because ${why}: it must be small.`,
});

const keepsMessage = (read: Read, why: string, remedy: string): Finding => ({
  read,
  keeps: [],
  message: `The whole message is kept, because ${why}.`,
  remedy,
});

/** Whether a loop names its elements, and they are less than the message. */
const isOverParts = ({ path }: Read): boolean => isNamed(path) && !isWholeMessage(path);

/** The name of the element in a loop's path that repeats beside a field. */
function recordBeside(field: Path, looped: Path): string | undefined {
  const fork = looped.findIndex(({ test }, index) => index >= field.length || !overlaps(test, field[index].test));
  const beside = looped.slice(0, fork + 1);
  const record = fork < 0 || isWholeMessage(beside) ? looped : beside;
  return isWholeMessage(record) ? undefined : record.at(-1)!.test.local;
}
