import type { Exchange } from "./exchange.js";
import type { CapturedMessages, ExchangeRecord, Outcome } from "./observer.js";

function outcomeOf({ error, cut, isFault }: Exchange): Outcome {
  if (cut) return "aborted";
  if (isFault || error?.code === "StylesheetFault" || error?.code === "BackendFault") return "fault";
  if (error === undefined) return "success";
  return error.blame === "Receiver" ? "error" : "rejected";
}

function messagesOf({ captures }: Exchange): CapturedMessages | undefined {
  return captures && Object.fromEntries([...captures].map(([name, capture]) => [name, capture.message]));
}

/** A record holds none of the exchange's sockets or stages, so an observer may keep it. */
export function recordOf(exchange: Exchange): ExchangeRecord {
  const { route, backend, error, started, response, inbound, reply } = exchange;
  const now = performance.now();
  const answeredAt = backend?.answeredAt || now;
  const sentAt = Math.min(backend?.sentAt || now, answeredAt);
  return {
    id: exchange.id,
    service: exchange.service?.name ?? "",
    route: route?.name ?? "",
    backend: route?.backend.name ?? "",
    action: exchange.action,
    client: exchange.client,
    user: exchange.admission?.user,
    soap: exchange.version.name,
    outcome: outcomeOf(exchange),
    code: error?.code ?? (exchange.isFault ? faultSource(exchange) : undefined),
    status: response.headersSent ? response.statusCode : 0,
    error,
    started,
    duration: now - started,
    requestTime: sentAt - started,
    backendTime: answeredAt - sentAt,
    responseTime: now - answeredAt,
    requestBytes: inbound.size,
    backendRequestBytes: backend?.sent ?? 0,
    backendResponseBytes: reply?.size ?? 0,
    responseBytes: exchange.responseBytes,
    peakRetained: Math.max(exchange.peakRetained, inbound.peakRetained, reply?.peakRetained ?? 0),
    trace: exchange.trace,
    messages: messagesOf(exchange),
  };
}

const faultSource = ({ reply }: Exchange) => (reply?.cameAsFault ? "BackendFault" : "StylesheetFault");
