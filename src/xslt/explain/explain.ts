import type { Analysis } from "../analyze/analysis.js";
import type { Explanation } from "../stylesheet.js";
import type { NodeTest } from "../types.js";

export function explain(_analysis: Analysis, _records: NodeTest | null): Explanation {
  return { engine: "native", streaming: "no", reasons: [] };
}
