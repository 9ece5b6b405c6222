/**
 * Says whether a stylesheet streams, and what holds memory. A survey lists its reads in order, each read is judged
 * against the loops that it keeps waiting, and the findings become a verdict with reasons.
 */
import type { Analysis } from "../analyze/analysis.js";
import type { Explanation, Reason } from "../stylesheet.js";
import type { NodeTest } from "../types.js";
import { type Finding, Judge } from "./findings.js";
import { isNamed, isWholeMessage, nameOf, type Path, passesThrough, pathKey, startsWith } from "./places.js";
import { survey } from "./survey.js";

export function explain(analysis: Analysis, records: NodeTest | null): Explanation {
  const { reads, isCutShort } = survey(analysis);
  if (isCutShort) {
    const message = "There are too many ways through these rules to follow, so assume that the whole message is kept.";
    return { engine: "native", streaming: "no", reasons: [{ file: analysis.program.file, line: 1, message }] };
  }
  const judge = new Judge(reads, records);
  const findings = reads.flatMap((read) => judge.judge(read) ?? []);
  return { engine: "native", streaming: verdictOf(findings, judge.streamedPaths()), reasons: reasonsOf(findings) };
}

const keptPaths = (findings: Finding[]): Path[] =>
  findings.flatMap(({ keeps }) => (keeps === undefined ? [] : [keeps]));

/** Elements that are all kept may be a small table, if a loop streams others that have nothing to do with them. */
function verdictOf(findings: Finding[], streamed: Path[]): Explanation["streaming"] {
  if (findings.length === 0) return "yes";
  const kept = keptPaths(findings);
  const isApart = (path: Path) =>
    kept.every((other) => other.length > 0 && !passesThrough(other, path) && !passesThrough(path, other));
  return kept.length === 0 || streamed.some(isApart) ? "conditional" : "no";
}

/** The gravest first, without those that another covers. */
function reasonsOf(findings: Finding[]): Reason[] {
  const kept = new Set(keptPaths(findings).map(pathKey));
  const covers = new Map<string, Path>();
  for (const { holds, keeps } of findings) {
    const path = holds ?? keeps;
    if (path !== undefined && isNamed(path) && !isWholeMessage(path)) covers.set(pathKey(path), path);
  }
  const isCovered = ({ read, holds }: Finding) =>
    [...covers].some(([key, cover]) => {
      if (holds === undefined) return startsWith(read.path, cover);
      return startsWith(holds, cover) && (holds.length > cover.length || kept.has(key));
    });

  const isGrave = ({ keeps }: Finding) => keeps !== undefined;
  const reasons = new Map<string, Reason>();
  for (const finding of findings.toSorted((a, b) => Number(isGrave(b)) - Number(isGrave(a)))) {
    const { read, message, remedy, holds } = finding;
    const key = holds === undefined ? message : nameOf(holds);
    if (reasons.has(key) || (!isGrave(finding) && isCovered(finding))) continue;
    reasons.set(key, { file: read.at.file, line: read.at.line, message, ...(remedy && { remedy }) });
  }
  return [...reasons.values()];
}
