/** The one error that ends an exchange. Its message is shown to the client; its cause goes only to the log. */
import type { QualifiedName } from "./names.js";

/** The namespace of the gateway's own fault codes and detail. */
export const FAULT_NAMESPACE = "urn:sluice:fault";

export type Blame = "Sender" | "Receiver" | "VersionMismatch" | "MustUnderstand" | "DataEncodingUnknown";

/** Every stable code, and who is to blame for it unless the error says otherwise. docs/faults.md explains each. */
export const FAULT_CODES = {
  NotFound: "Sender",
  MethodNotAllowed: "Sender",
  UnsupportedMediaType: "Sender",
  MalformedMessage: "Sender",
  DoctypeRefused: "Sender",
  InvalidEnvelope: "Sender",
  VersionMismatch: "VersionMismatch",
  MustUnderstand: "MustUnderstand",
  NoRoute: "Sender",
  ActionMismatch: "Sender",
  AttachmentsRefused: "Sender",
  LimitExceeded: "Sender",
  ClientTimeout: "Sender",
  ClientGone: "Sender",
  AuthenticationFailed: "Sender",
  InvalidRequest: "Sender",
  InvalidArgument: "Sender",
  StylesheetFault: "Receiver",
  TransformFailed: "Receiver",
  InvalidResponse: "Receiver",
  BackendUnavailable: "Receiver",
  BackendTimeout: "Receiver",
  BackendFailed: "Receiver",
  BackendRefused: "Receiver",
  BadBackendReply: "Receiver",
  BackendFault: "Receiver",
  OutcomeUnknown: "Receiver",
  Overloaded: "Receiver",
  InternalError: "Receiver",
} as const satisfies Record<string, Blame>;

export type FaultCode = keyof typeof FAULT_CODES;

export interface FaultOptions {
  readonly blame?: Blame;
  /** Shown as the fault's code in place of the stable one, which stays in the detail. */
  readonly subcode?: QualifiedName;
  /** Well-formed XML elements for the fault's detail. */
  readonly detail?: string;
  /** Well-formed SOAP header blocks. */
  readonly headerBlocks?: string;
  /** The HTTP status, where it is not the one that SOAP gives the fault. */
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string | string[]>>;
  readonly cause?: unknown;
}

export class GatewayError extends Error {
  override readonly name = "GatewayError";
  readonly blame: Blame;

  constructor(
    readonly code: FaultCode,
    reason: string,
    readonly options: FaultOptions = {},
  ) {
    super(reason, options.cause === undefined ? undefined : { cause: options.cause });
    this.blame = options.blame ?? FAULT_CODES[code];
  }
}

/** A message that is not what SOAP or MIME allows. It reads as the client's fault until its source is known. */
export class MessageError extends GatewayError {}
