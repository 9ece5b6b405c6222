/** A reason not to start that the user can put right. Its message is all that they need to see. */
export class StartError extends Error {
  override readonly name = "StartError";

  constructor(
    message: string,
    readonly status: 1 | 2 = 1,
  ) {
    super(message);
  }
}

/** Prints a StartError and gives its exit status. Any other error is thrown on. */
export function reportStartError(error: unknown): number {
  if (!(error instanceof StartError)) throw error;
  console.error(error.message.trimEnd());
  return error.status;
}
