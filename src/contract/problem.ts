import { closest, distance } from "fastest-levenshtein";
import type { Location } from "../xslt/errors.js";

export interface ContractProblem {
  readonly message: string;
  /** The place inside a WSDL or schema, when the problem is there. */
  readonly at?: Location;
  readonly hint?: string;
}

export class ContractError extends Error {
  override readonly name = "ContractError";

  constructor(readonly problems: readonly ContractProblem[]) {
    super(
      problems
        .map(({ at, message, hint }) => `${at ? `${at.file}:${at.line}: ` : ""}${message}${hint ? `\n  ${hint}` : ""}`)
        .join("\n"),
    );
  }
}

/** A hint that names the likeliest of `known`, if any is near enough to be a slip of the hand. */
export function didYouMean(wrong: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined;
  const best = known.find((name) => name.toLowerCase() === wrong.toLowerCase()) ?? closest(wrong, known);
  const near = distance(wrong.toLowerCase(), best.toLowerCase()) <= Math.max(2, wrong.length / 3);
  return near ? `Did you mean "${best}"?` : undefined;
}
