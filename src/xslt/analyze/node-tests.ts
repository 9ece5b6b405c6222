/** Reasoning about node tests, and which rules they can reach. */
import { intern } from "../../xml/names.js";
import type { Mode, Rule } from "../ir.js";
import type { NodeTest } from "../types.js";

export const ANY_NODE: NodeTest = { kind: "node", uri: undefined, local: undefined, element: undefined };
export const ANY_ELEMENT: NodeTest = { ...ANY_NODE, kind: "element" };

/** The same test, in one shape and with names that compare by address, for trying on many nodes. */
export function interned(test: NodeTest): NodeTest {
  if (test.kind === "node") return ANY_NODE;
  const { kind, uri, local, element } = test;
  return { kind, uri: uri && intern(uri), local: local && intern(local), element };
}

const agree = (a: string | undefined, b: string | undefined) => a === undefined || b === undefined || a === b;

/** Some node could pass both. */
export function overlaps(a: NodeTest, b: NodeTest): boolean {
  if (a.kind === "none" || b.kind === "none") return false;
  return (
    a.kind === "node" || b.kind === "node" || (a.kind === b.kind && agree(a.uri, b.uri) && agree(a.local, b.local))
  );
}

/** Every node that passes `inner` passes `outer`. */
export function subsumes(outer: NodeTest, inner: NodeTest): boolean {
  if (outer.kind === "node" || inner.kind === "none") return true;
  if (outer.kind !== inner.kind || outer.element !== undefined) return false;
  return (outer.uri ?? inner.uri) === inner.uri && (outer.local ?? inner.local) === inner.local;
}

/** A test that every node of either passes. */
export function either(a: NodeTest, b: NodeTest): NodeTest {
  if (subsumes(a, b)) return a;
  if (subsumes(b, a)) return b;
  return a.kind === b.kind ? { kind: a.kind } : ANY_NODE;
}

export const testKey = (test: NodeTest): string => `${test.kind} ${test.local ?? "*"} ${test.uri ?? "*"}`;

export const isUnconditional = (rule: Rule, test: NodeTest): boolean =>
  rule.pattern.condition === null && subsumes(rule.pattern.test, test);

const knownCandidates = new WeakMap<Mode, Map<string, readonly Rule[]>>();

/** The rules that could be chosen for a node that passes the test, best first. */
export function candidates(mode: Mode, test: NodeTest): readonly Rule[] {
  let byTest = knownCandidates.get(mode);
  if (byTest === undefined) knownCandidates.set(mode, (byTest = new Map()));
  const key = testKey(test);
  if (!byTest.has(key)) byTest.set(key, findCandidates(mode, test));
  return byTest.get(key)!;
}

function findCandidates(mode: Mode, test: NodeTest): Rule[] {
  const found: Rule[] = [];
  const unconditional: NodeTest[] = [];
  for (const rule of mode.rules) {
    if (!overlaps(rule.pattern.test, test)) continue;
    const reach = subsumes(rule.pattern.test, test) ? test : rule.pattern.test;
    if (unconditional.some((better) => subsumes(better, reach))) continue;
    found.push(rule);
    if (rule.pattern.condition === null) unconditional.push(rule.pattern.test);
  }
  return found;
}
