import type { Location } from "../xslt/errors.js";

export interface ContractProblem {
  readonly message: string;
  /** The place inside a WSDL or schema, when the problem is there. */
  readonly at?: Location;
  readonly hint?: string;
  /** A file that could not be read, or that does not exist yet. A change to it may mend the problem. */
  readonly unread?: string;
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
