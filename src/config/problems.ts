import { describeLocation, sourceFrame } from "../xslt/describe.js";
import { XsltError } from "../xslt/errors.js";
import type { Problem } from "./place.js";

function formatProblem(problem: Problem): string {
  const { severity, message, hint, cause } = problem;
  const headline = `${describeLocation(problem)}: ${severity === "warning" ? "warning: " : ""}${message}`;
  // The config's own lines are never shown, since they can hold secrets and this goes to the log.
  const frame = cause instanceof XsltError ? sourceFrame(problem) : "";
  return [headline, frame, hint && `  ${hint}`].filter(Boolean).join("\n");
}

export const formatProblems = (problems: readonly Problem[]): string => problems.map(formatProblem).join("\n");

export class ConfigError extends Error {
  override readonly name = "ConfigError";

  constructor(readonly problems: readonly Problem[]) {
    super(formatProblems(problems));
  }
}
