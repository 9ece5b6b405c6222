/** Turns whatever was thrown into the one error that a client may see, by where it came from. */
import { FAULT_NAMESPACE, GatewayError, MessageError } from "../soap/errors.js";
import { contentOf } from "../soap/frame.js";
import type { QualifiedName } from "../soap/names.js";
import { LimitError, XmlError } from "../xml/errors.js";
import { Scope, splitQName } from "../xml/names.js";
import { attributeValue, childElements, stringValue, type XmlNode } from "../xml/nodes.js";
import { XsltError } from "../xslt/errors.js";

const FIELD_AFTER_RECORDS = "SLUC0012";

export const isBadMessage = (error: unknown): error is XmlError | MessageError =>
  error instanceof XmlError || error instanceof MessageError;

export function fromRequest(error: unknown): GatewayError {
  if (error instanceof XmlError) {
    if (error.kind === "doctype") return new GatewayError("DoctypeRefused", "A SOAP message must not have a DTD.");
    return new GatewayError("MalformedMessage", `The request is not well-formed XML: ${error.message}.`);
  }
  if (error instanceof XsltError && error.code === FIELD_AFTER_RECORDS) {
    const reason = "The request has a field after its repeated elements that must come ahead of them.";
    return new GatewayError("InvalidRequest", reason, { cause: error });
  }
  if (!(error instanceof LimitError)) return fromAnywhere(error);
  return new GatewayError("LimitExceeded", `The request was refused: ${error.message}.`, {
    cause: error,
    blame: error.limit === "cpuTime" ? "Receiver" : "Sender",
    status: error.limit === "bodySize" ? 413 : undefined,
  });
}

export function fromReply(error: unknown): GatewayError {
  if (isBadMessage(error)) {
    return new GatewayError("BadBackendReply", "The back end's reply could not be read.", { cause: error });
  }
  if (!(error instanceof LimitError)) return fromAnywhere(error);
  return new GatewayError("LimitExceeded", `The reply was refused: ${error.message}.`, {
    cause: error,
    blame: "Receiver",
  });
}

/** For an error in reading what a stylesheet wrote, which is no peer's fault. */
export function fromOutput(error: unknown, file: string): unknown {
  if (!isBadMessage(error)) return error;
  return transformFailed(new Error(`the output of ${file} cannot be used: ${error.message}`));
}

export const transformFailed = (cause: unknown): GatewayError =>
  new GatewayError("TransformFailed", "The message could not be transformed.", { cause });

function fromAnywhere(error: unknown): GatewayError {
  if (error instanceof GatewayError) return error;
  if (error instanceof XsltError) return raisedFault(error) ?? transformFailed(error);
  return new GatewayError("InternalError", "The gateway failed.", { cause: error });
}

const ours = (parent: XmlNode, local: string): XmlNode | undefined =>
  childElements(parent).find(({ name }) => name.local === local && name.uri === FAULT_NAMESPACE);

/** A stylesheet's words reach the client only if it put them in the gateway's namespace for faults. */
function raisedFault(cause: XsltError): GatewayError | undefined {
  const { content, namespace } = cause.details;
  const fault = content && ours(content, "fault");
  if (fault !== undefined) {
    const reason = ours(fault, "reason");
    const detail = ours(fault, "detail");
    return new GatewayError("StylesheetFault", reason ? stringValue(reason).trim() : REFUSED, {
      cause,
      blame: /^(Sender|Client)$/.test(attributeValue(fault, "", "code") ?? "") ? "Sender" : "Receiver",
      subcode: subcodeOf(fault),
      detail: detail && contentOf(detail, Scope.EMPTY),
    });
  }
  if (namespace === FAULT_NAMESPACE) {
    const [general, ...exact] = cause.code.split(".");
    return new GatewayError("StylesheetFault", cause.message, {
      cause,
      blame: general === "Sender" ? "Sender" : "Receiver",
      subcode: exact.length === 0 ? undefined : { uri: FAULT_NAMESPACE, local: exact.join(".") },
    });
  }
  return content && new GatewayError("StylesheetFault", REFUSED, { cause });
}

const REFUSED = "The message was refused.";

function subcodeOf(fault: XmlNode): QualifiedName | undefined {
  const text = attributeValue(fault, "", "subcode")?.trim();
  if (!text) return undefined;
  const [prefix, local] = splitQName(text) ?? ["", text];
  const bound = prefix === "" ? undefined : fault.scope.lookup(prefix);
  return { uri: attributeValue(fault, "", "namespace") ?? bound ?? "", local };
}

/** For a reply whose status is not a success and whose body is not a Fault. It never quotes the body. */
export function fromStatus(status: number, relayed: GatewayError["options"]["headers"], cause?: unknown): GatewayError {
  const detail = new Error(`the back end answered HTTP ${status} with no SOAP fault`, { cause });
  if (relayed === undefined) return new GatewayError("BackendFailed", "The back end failed.", { cause: detail });
  const reason = status === 401 ? "The back end wants credentials." : "The back end is busy.";
  const blame = status === 401 ? "Sender" : "Receiver";
  return new GatewayError("BackendRefused", reason, { cause: detail, blame, status, headers: relayed });
}
