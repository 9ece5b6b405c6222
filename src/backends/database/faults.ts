/** Decides what the client is told about a call that failed. */
import { FAULT_NAMESPACE, GatewayError } from "../../soap/errors.js";
import { attribute } from "../../soap/markup.js";
import type { QualifiedName } from "../../soap/names.js";
import { LimitError } from "../../xml/errors.js";
import { XsltError } from "../../xslt/errors.js";
import { DatabaseFailure, SqlError } from "./failure.js";

export interface ErrorRule {
  readonly blame: "Sender" | "Receiver";
  readonly subcode?: QualifiedName;
  readonly reason?: string;
}

/** By error number, SQLSTATE, or class of SQLSTATE such as `23*`. */
export type ErrorRules = ReadonlyMap<string, ErrorRule>;

/** Earlier `rules` win. */
export function toFault(cause: unknown, rules: readonly ErrorRules[]): GatewayError {
  if (cause instanceof SqlError) return fromSqlError(cause, rules);
  if (cause instanceof DatabaseFailure) return fromFailure(cause);
  if (cause instanceof LimitError) return new GatewayError("LimitExceeded", cause.message, { cause });
  if (cause instanceof XsltError) {
    return new GatewayError("TransformFailed", "The arguments could not be read from the request.", { cause });
  }
  return new GatewayError("InternalError", "The gateway failed.", { cause });
}

function fromSqlError(cause: SqlError, rules: readonly ErrorRules[]): GatewayError {
  const { number, sqlState, deliberate, text } = cause.details;
  const keys = [number, sqlState, sqlState && `${sqlState.slice(0, 2)}*`].filter((key) => key !== undefined);
  const rule = rules.flatMap((each) => keys.map((key) => each.get(String(key)))).find((found) => found !== undefined);
  if (rule === undefined && !deliberate) {
    return new GatewayError("BackendFailed", "The database could not complete the call.", { cause });
  }
  const attributes = Object.entries({ sqlState, number })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => attribute(name, String(value)));
  return new GatewayError("BackendFault", rule?.reason ?? text, {
    blame: rule?.blame,
    subcode: rule?.subcode,
    detail: `<sluice:DatabaseError xmlns:sluice="${FAULT_NAMESPACE}"${attributes.join("")}/>`,
    cause,
  });
}

function fromFailure(cause: DatabaseFailure): GatewayError {
  switch (cause.kind) {
    case "argument":
      return new GatewayError("InvalidArgument", cause.message);
    case "unreachable":
      return new GatewayError("BackendUnavailable", "The database cannot be reached.", { cause });
    case "busy":
      return new GatewayError("Overloaded", "The database has too many calls waiting.", {
        status: 503,
        headers: { "retry-after": "1" },
        cause,
      });
    case "timeout":
      return new GatewayError("BackendTimeout", "The database did not answer in time.", { cause });
    case "unknown":
      return new GatewayError("OutcomeUnknown", "The outcome is unknown: the call may have been committed.", { cause });
    case "lost":
      return new GatewayError("BackendFailed", "The connection to the database was lost.", { cause });
    case "mismatch":
      return new GatewayError("BackendFailed", "The database could not complete the call.", { cause });
  }
}
