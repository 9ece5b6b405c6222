/** Where in the input an expression's nodes may be, as far as names can tell. */
import { ANY_ELEMENT, overlaps, subsumes, testKey } from "../analyze/node-tests.js";
import type { Axis } from "../ir.js";
import type { NodeTest } from "../types.js";

interface Level {
  readonly test: NodeTest;
  /** Unknown elements may stand between this level and the one above. */
  readonly gap: boolean;
  /** For an unknown element that was reached from below: the name of its child. */
  readonly above?: string;
}

export type Path = readonly Level[];

export interface Place {
  readonly path: Path;
  /** How much of the path leads to the node that the search started down from, and so may have to wait for the end of. */
  readonly anchor: number;
}

const keys = new WeakMap<Path, string>();

export function pathKey(path: Path): string {
  let key = keys.get(path);
  if (key === undefined)
    keys.set(path, (key = path.map(({ test, gap }) => `${gap ? "//" : "/"}${testKey(test)}`).join("")));
  return key;
}

const sameLevel = (a: Level, b: Level): boolean =>
  a === b ||
  (a.test.local === b.test.local && a.gap === b.gap && a.test.kind === b.test.kind && a.test.uri === b.test.uri);

function parentOf(path: Path): Path {
  return path.at(-1)?.gap ? path.with(-1, { test: ANY_ELEMENT, gap: true, above: nameOf(path) }) : path.slice(0, -1);
}

export function stepFrom({ path, anchor }: Place, axis: Axis, test: NodeTest): Place {
  const down = (from: Path, gap: boolean): Place => ({
    path: [...from, { test, gap }],
    anchor: Math.min(anchor, from.length),
  });
  const up = (to: Path): Place => ({ path: to, anchor: Math.min(anchor, to.length) });
  switch (axis) {
    case "self":
      return { path, anchor };
    case "attribute":
    case "namespace":
      return { path: [...path, { test: { kind: "attribute" }, gap: false }], anchor };
    case "child":
      return down(path, false);
    case "descendant":
    case "descendant-or-self":
      return down(path, true);
    case "parent":
      return up(parentOf(path));
    case "ancestor":
    case "ancestor-or-self": {
      const known = path.findLastIndex((level) => test.local !== undefined && level.test.local === test.local);
      return known >= 0 ? up(path.slice(0, known + 1)) : { path: [{ test, gap: true }], anchor: 1 };
    }
    case "following-sibling":
    case "preceding-sibling":
      return down(parentOf(path), false);
    case "following":
    case "preceding":
      return down([], true);
  }
}

/** Without a final attribute, which comes with its element. */
export const elementPath = (path: Path): Path => (path.at(-1)?.test.kind === "attribute" ? path.slice(0, -1) : path);

/** The place of a node that has been found already. */
export const inHand = (path: Path): Place => ({ path, anchor: path.length });

/** Whether its nodes are below the one that it starts from, and so may have yet to arrive. */
export const isSearch = ({ path, anchor }: Place): boolean => elementPath(path).length > anchor;

export const isNamed = (path: Path): boolean => path.at(-1)?.test.local !== undefined;

/** The message as a whole: the document, its element, a SOAP Body, or that Body's child. */
export function isWholeMessage(path: Path): boolean {
  if (path.length === 0 || (path.length === 1 && !path[0].gap)) return true;
  const last = path.at(-1)!;
  const isBody = (level: Level | undefined) => level?.test.local === "Body";
  if (last.test.local === "Envelope" || isBody(last) || (!last.gap && isBody(path.at(-2)))) return true;
  // `/*/*/Name` steps over an envelope without naming it.
  return (
    path.length === 3 &&
    path.every(({ gap }) => !gap) &&
    path[1].test.local === undefined &&
    last.test.local !== undefined
  );
}

export const isInHeader = (path: Path): boolean =>
  path.some(
    ({ test }, index) =>
      test.local === "Header" && (path[index - 1]?.test.local === "Envelope" || /soap/i.test(test.uri ?? "")),
  );

/** Whether it starts with the first `length` levels of the prefix. */
export function startsWith(path: Path, prefix: Path, length = prefix.length): boolean {
  if (path.length < length) return false;
  for (let index = length - 1; index >= 0; index--) if (!sameLevel(path[index], prefix[index])) return false;
  return true;
}

/** Whether reading `path` goes to, or through, the elements that `looped` selects. */
export function passesThrough(path: Path, looped: Path): boolean {
  const { test } = looped.at(-1)!;
  if (path.some(({ gap }) => gap) || looped.some(({ gap }) => gap)) {
    const from = path.findIndex((level, index) => index >= looped.length - 1 || !sameLevel(level, looped[index]));
    return from >= 0 && path.slice(from).some((level) => level.test.kind !== "attribute" && subsumes(test, level.test));
  }
  return (
    looped.every((level, index) => index < path.length && overlaps(level.test, path[index].test)) &&
    subsumes(test, path[looped.length - 1].test)
  );
}

export function nameOf(path: Path): string {
  const last = path.at(-1);
  if (last === undefined) return "the message";
  if (last.test.local !== undefined) return last.test.local;
  if (last.above !== undefined) return `parent of ${last.above}`;
  if (last.test.kind !== "text") return last.test.kind === "element" ? "element" : "node";
  return !last.gap && path.at(-2)?.test.local !== undefined ? nameOf(path.slice(0, -1)) : "text node";
}
