/** How logs, metrics, tracing and the workbench see exchanges. */
import type { IncomingHttpHeaders } from "node:http";
import type { Headers } from "../backends/backend.js";
import type { FaultCode } from "../soap/errors.js";
import type { Location } from "../xslt/errors.js";

export interface Observer {
  /** Called as an exchange starts. The result's `traceparent` goes to the back end; without one, the client's does. */
  trace?(headers: IncomingHttpHeaders): TraceContext | undefined;
  /** Asks for the first so many bytes of each of the four messages. */
  readonly capture?: number;
  /** An xsl:message, a validation report, or a header that had to be dropped. */
  notice?(notice: Notice): void;
  /** Called exactly once for every exchange. */
  end(record: ExchangeRecord): void;
}

export interface TraceContext {
  readonly traceparent: string;
}

export interface Notice {
  readonly kind: "message" | "validation" | "header";
  readonly level: "info" | "warn";
  readonly message: string;
  readonly id: string;
  readonly service: string;
  readonly route: string;
  readonly at?: Location;
}

/**
 * "fault": the back end or a stylesheet answered with one. "rejected": the gateway blamed the client. "error": it blamed
 * itself or the back end. "aborted": the client left, or the connection was cut because the reply had begun.
 */
export type Outcome = "success" | "fault" | "rejected" | "error" | "aborted";

export interface ExchangeRecord {
  readonly id: string;
  /** Names from the config, or "" when the exchange ended before they were known. */
  readonly service: string;
  readonly route: string;
  readonly backend: string;
  /** These come from the client: never use them as labels. */
  readonly action: string;
  readonly client: string | undefined;
  readonly user: string | undefined;
  readonly soap: "1.1" | "1.2";
  readonly outcome: Outcome;
  readonly code: FaultCode | undefined;
  /** 0 when none was sent. */
  readonly status: number;
  /** Usually a GatewayError, whose `cause` has the detail. */
  readonly error: Error | undefined;
  /** On the clock of `performance.now()`. All times are in milliseconds. */
  readonly started: number;
  readonly duration: number;
  /** Until the request was passed on; from then until the reply began; and from then to the end. 0 if not reached. */
  readonly requestTime: number;
  readonly backendTime: number;
  readonly responseTime: number;
  /** Body bytes from the client, to the back end, from the back end and to the client. */
  readonly requestBytes: number;
  readonly backendRequestBytes: number;
  readonly backendResponseBytes: number;
  readonly responseBytes: number;
  readonly peakRetained: number;
  readonly trace: TraceContext | undefined;
  /** Present when an observer asks to capture. Credentials are not masked. */
  readonly messages: CapturedMessages | undefined;
}

export interface CapturedMessage {
  readonly headers: Headers;
  /** After decompression. */
  readonly body: Buffer;
  readonly truncated: boolean;
}

export type CapturedMessages = Partial<
  Record<"request" | "backendRequest" | "backendResponse" | "response", CapturedMessage>
>;
