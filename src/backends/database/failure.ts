export interface SqlErrorDetails {
  readonly text: string;
  readonly sqlState?: string;
  readonly number?: number;
  /** A procedure raised it on purpose, so its text was written for the client. */
  readonly deliberate: boolean;
}

/** An error that the database server reported about a statement. The connection is still good. */
export class SqlError extends Error {
  override readonly name = "SqlError";

  constructor(readonly details: SqlErrorDetails) {
    super(`${[details.number, details.sqlState].filter(Boolean).join(" ")}: ${details.text}`);
  }
}

export type FailureKind =
  /** No connection could be opened. */
  | "unreachable"
  /** The pool and its queue are full. */
  | "busy"
  /** The connection broke. */
  | "lost"
  /** The server stopped the statement for taking too long. */
  | "timeout"
  /** The work may or may not have been committed. */
  | "unknown"
  /** The route does not fit the procedure. */
  | "mismatch"
  /** A value from the client does not fit its parameter. The message is safe to show. */
  | "argument";

/** Any other reason why a call did not succeed. */
export class DatabaseFailure extends Error {
  override readonly name = "DatabaseFailure";

  constructor(
    readonly kind: FailureKind,
    message: string,
    cause?: unknown,
  ) {
    super(cause === undefined ? message : `${message}: ${describe(cause)}`);
  }
}

/** The cause is not kept, since a driver's error may carry its SQL, its values or its settings into the log. */
function describe(cause: unknown): string {
  if (cause instanceof AggregateError) return cause.errors.map(describe).join("; ");
  return cause instanceof Error ? cause.message : String(cause);
}

export const connectionLost = (cause?: unknown) => new DatabaseFailure("lost", "the connection was lost", cause);
