/** Says whether a stylesheet streams, and what holds memory, from the order in which it reads. */
import type { Analysis } from "../analyze/analysis.js";
import { overlaps } from "../analyze/node-tests.js";
import type { Explanation, Reason } from "../stylesheet.js";
import type { NodeTest } from "../types.js";
import { isInHeader, isWholeMessage, nameOf, type Path, passesThrough, pathKey, startsWith } from "./places.js";
import type { Read } from "./reads.js";
import { Survey } from "./survey.js";

interface Finding {
  readonly read: Read;
  readonly message: string;
  readonly remedy?: string;
  /** The repeated elements of the message as a whole that are all kept. */
  readonly keeps?: Path;
  /** The element that is held, which covers whatever is read inside it. */
  readonly holds?: Path;
}

const anchorOf = ({ path, anchor }: Read): Path => path.slice(0, anchor);
const sharesAnchor = (path: Path, read: Read): boolean =>
  startsWith(path, read.path, Math.min(read.anchor, read.path.length));

function exclusive(a: Read, b: Read): boolean {
  for (const [choice, index] of a.choices) if ((b.choices.get(choice) ?? index) !== index) return true;
  return false;
}

const isNamed = ({ path }: Read): boolean => path.at(-1)?.test.local !== undefined;

/** The element of a loop's path that repeats beside what is read. */
function recordOf(loop: Read, { path }: Read): string | null {
  const fork = loop.path.findIndex(({ test }, index) => path[index] === undefined || !overlaps(test, path[index].test));
  const record = fork < 0 || isWholeMessage(loop.path.slice(0, fork + 1)) ? loop.path : loop.path.slice(0, fork + 1);
  return isWholeMessage(record) ? null : (record.at(-1)!.test.local ?? null);
}

export function explain(analysis: Analysis, records: NodeTest | null): Explanation {
  const { reads, isCutShort } = new Survey(analysis);
  if (isCutShort) {
    const message = "There are too many ways through these rules to follow, so assume that the whole message is kept.";
    return { engine: "native", streaming: "no", reasons: [{ file: analysis.program.file, line: 1, message }] };
  }
  const loops = reads.filter(({ kind }) => kind === "loop");
  const isMessage = (path: Path, next: Path) =>
    !isInHeader(next) &&
    (isWholeMessage(path) ||
      (records !== null &&
        next[path.length]?.test.local === records.local &&
        overlaps(next[path.length].test, records)));

  const found = new Set(reads.filter(({ kind }) => kind === "first").map(({ path }) => pathKey(path)));

  const findings = reads.flatMap((read): Finding[] => {
    if (read.kind === "whole" && found.has(pathKey(read.path)) && !isWholeMessage(read.path)) return [];
    if (read.kind === "whole" || read.kind === "gather") return [judge(read, [], false, isMessage, records)!];
    // Loops that are stopped, or still to come, while this read goes on.
    const waiting = loops.filter((loop) => {
      if (loop.order > read.order)
        return (
          (sharesAnchor(loop.path, read) || sharesAnchor(read.path, loop)) &&
          !loop.within.includes(read) &&
          !exclusive(loop, read)
        );
      if (!read.within.includes(loop)) return false;
      // There is only one document element, so a loop over it does not come round again.
      return (loop.path.length !== 1 || loop.path[0].gap) && read.anchor < loop.path.length;
    });
    const earlier = loops.some(
      (loop) =>
        loop.order < read.order &&
        loop.anchor <= read.anchor &&
        sharesAnchor(loop.path, read) &&
        !read.within.includes(loop) &&
        !exclusive(loop, read),
    );
    const finding = judge(read, waiting, earlier, isMessage, records);
    return finding === null ? [] : [finding];
  });

  const kept = findings.flatMap(({ keeps }) => (keeps === undefined ? [] : [keeps]));
  const others = loops.filter(
    (loop) => isNamed(loop) && isMessage(anchorOf(loop), loop.path) && !isWholeMessage(loop.path),
  );
  const streamsOthers = others.some(({ path }) =>
    kept.every((held) => held.length > 0 && !passesThrough(held, path) && !passesThrough(path, held)),
  );
  const streaming = findings.length === 0 ? "yes" : kept.length > 0 && !streamsOthers ? "no" : "conditional";
  return { engine: "native", streaming, reasons: reasonsOf(findings) };
}

function judge(
  read: Read,
  waiting: Read[],
  afterLoop: boolean,
  isMessage: (path: Path, next: Path) => boolean,
  records: NodeTest | null,
): Finding | null {
  const { kind, path } = read;
  const anchor = anchorOf(read);
  const name = nameOf(path);
  const held = (why: string, holds = anchor): Finding => ({
    read,
    holds,
    message: `Each ${nameOf(holds)} is held whole, because ${why}: it must be small.`,
  });
  const keepsAll = (keeps: Path, why: string, remedy?: string): Finding =>
    isMessage(anchor, keeps) && !isWholeMessage(keeps)
      ? { read, keeps, remedy, message: `Every ${nameOf(keeps)} is kept, because ${why}.` }
      : held(why, isWholeMessage(anchor) && !isWholeMessage(keeps) ? keeps : anchor);

  if (kind === "whole") {
    if (!isWholeMessage(path)) return held("this needs all of it at once", path);
    if (read.guarded && path.length > 0 && !isNamed(read))
      return held("this needs all of it at once, wherever the test lets it be reached", path);
    return {
      read,
      keeps: [],
      message: "The whole message is kept, because this needs all of it at once.",
      remedy: "Select only the part that is needed.",
    };
  }
  if (kind === "gather") {
    if (isWholeMessage(path))
      return { read, keeps: [], message: `All that is read of the message is kept, because ${read.cause}.` };
    return keepsAll(
      path,
      read.cause!,
      read.cause!.startsWith("last") ? "`position() = last()` needs only the next one." : undefined,
    );
  }

  const outer = waiting.find((loop) => read.within.includes(loop) && (isWholeMessage(loop.path) || !isNamed(loop)));
  if (kind === "loop" && outer !== undefined && !isWholeMessage(path)) {
    const why = `this path starts outside the loop on line ${outer.at.line}, which may come round and read them again`;
    return keepsAll(path, why, "Start the path from the context node.");
  }

  const crossed =
    kind === "first"
      ? undefined
      : waiting.findLast(
          (loop) => (isNamed(loop) || kind !== "all") && !isWholeMessage(loop.path) && passesThrough(path, loop.path),
        );
  const swallowed =
    kind === "total" || kind === "loop"
      ? waiting.find(
          (loop) =>
            !isNamed(loop) && !isInHeader(path) && (passesThrough(path, loop.path) || startsWith(loop.path, path)),
        )
      : undefined;
  const twice = crossed ?? swallowed;
  if (twice !== undefined) {
    const why = `this reads ${name} to the end before line ${twice.at.line} has finished its loop`;
    const remedy =
      kind === "total"
        ? "Write the total after the loop, where it is kept as the elements pass."
        : "Read them once, in one loop.";
    if (crossed === undefined && isWholeMessage(path) && isWholeMessage(anchor))
      return { read, keeps: [], message: `The whole message is kept, because ${why}.`, remedy };
    return keepsAll(crossed?.path ?? path, why, remedy);
  }

  const repeated = waiting.find((loop) => isNamed(loop) && !isWholeMessage(loop.path)) ?? waiting.at(-1);
  if (repeated === undefined) {
    const nested = read.within.some(
      (outer) => outer.path.at(-1)!.gap && outer.path.length === read.anchor && outer.anchor < read.anchor,
    );
    if (nested) return held("the search goes on inside it afterwards");
    if ((kind === "loop" && !afterLoop) || (kind === "total" && read.countsOnly)) return null;
    if (kind === "total") return held("its number is read", path);
    if (!isWholeMessage(anchor) && !afterLoop) return held(`${name} is read from it`);
    return {
      read,
      message: `${kind === "first" ? "The first" : "Every"} ${name} is kept until it is read: ${kind === "first" ? "it" : "together they"} must be small.`,
    };
  }
  const inRecord =
    anchor.some(({ test }) => records !== null && test.local === records.local) ||
    read.within.some(
      (outer) =>
        isNamed(outer) &&
        outer.path
          .slice(outer.anchor, read.anchor)
          .some((_, index) => !isWholeMessage(outer.path.slice(0, outer.anchor + index + 1))),
    );
  if ((inRecord || !isNamed(repeated)) && !isWholeMessage(anchor)) return held(`${name} is read from it`);
  const record = recordOf(repeated, read);
  const ahead = `${name} must be small, and come ahead of ${record === null ? "the bulk of the message" : `the first ${record}`}`;
  if (records !== null && (record === null || repeated.path.some(({ test }) => test.local === records.local)))
    return { read, message: `${ahead}, as \`records\` promises.` };
  const declare = `Declare \`records\`${record === null ? "" : ` as ${record}`}`;
  return kind === "first"
    ? { read, message: `${ahead}: what arrives before it is held.`, remedy: `${declare} if ${name} may be absent.` }
    : {
        read,
        message: `${ahead}, and \`records\` must be declared: without it, all is held until it is certain that no other ${name} comes.`,
        remedy: `${declare}.`,
      };
}

/** The gravest first, without those that another covers. */
function reasonsOf(findings: Finding[]): Reason[] {
  const covered = new Map<string, Path>();
  for (const { holds, keeps } of findings) {
    const path = holds ?? keeps;
    if (path !== undefined && !isWholeMessage(path) && path.at(-1)!.test.local !== undefined)
      covered.set(pathKey(path), path);
  }
  const kept = new Set(findings.flatMap(({ keeps }) => (keeps === undefined ? [] : [pathKey(keeps)])));
  const reasons = new Map<string, Reason>();
  for (const { read, message, remedy, holds, keeps } of findings.toSorted(
    (a, b) => Number(b.keeps !== undefined) - Number(a.keeps !== undefined),
  )) {
    const key = holds === undefined ? message : nameOf(holds);
    if (reasons.has(key)) continue;
    const inside = [...covered.values()].some(
      (path) =>
        startsWith(holds ?? read.path, path) &&
        (holds === undefined || holds.length > path.length || kept.has(pathKey(path))),
    );
    if (keeps !== undefined || !inside)
      reasons.set(key, { file: read.at.file, line: read.at.line, message, ...(remedy && { remedy }) });
  }
  return [...reasons.values()];
}
