/** One way in which a message breaks its schema. */
export interface Violation {
  /** As `{namespace}name`, or just the name if it has no namespace. */
  readonly element: string;
  /** From the Body or Header down, such as `/SubmitOrders/Order[2]/Placed`. */
  readonly path: string;
  readonly reason: string;
}

export const describeViolations = (violations: readonly Violation[]): string =>
  violations.map(({ element, path, reason }) => `Element ${element} at ${path}: ${reason}`).join(" ");
