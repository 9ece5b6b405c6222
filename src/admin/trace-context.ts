/** W3C Trace Context, when no spans are exported. */
import type { IncomingHttpHeaders } from "node:http";
import type { Observer } from "../gateway/observer.js";

export interface TraceParent {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
}

/** Section 3.2: a later version may add fields, version ff is invalid, and so is an id of zeros. */
const TRACEPARENT = /^(?!ff)([\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(-.*)?$/;

export function traceParentOf({ traceparent }: IncomingHttpHeaders): TraceParent | undefined {
  const parts = typeof traceparent === "string" ? TRACEPARENT.exec(traceparent) : null;
  if (parts === null || (parts[1] === "00" && parts[5] !== undefined)) return undefined;
  return { traceId: parts[2], spanId: parts[3], traceFlags: Number.parseInt(parts[4], 16) };
}

/** Passes the client's context on as it is, which also puts its trace id in the log. */
export const passTraceOn: Observer = {
  trace: (headers) => traceParentOf(headers) && { traceparent: headers.traceparent as string },
  end() {},
};
