import type { IncomingMessage } from "node:http";
import { schemeOf } from "./http-headers.js";
import type { Service } from "./model.js";

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;

/** The contract's document that a GET asks for, if any. */
export function publishedDocument(service: Service, request: IncomingMessage & { baseUrl?: string }) {
  const url = request.url!;
  const mark = url.indexOf("?");
  if (service.contract === undefined || mark < 0) return undefined;
  const { localAddress = "localhost", localPort } = request.socket;
  const own = `${localAddress.includes(":") ? `[${localAddress}]` : localAddress}:${localPort}`;
  const { host = "" } = request.headers;
  // Express gives the path that it mounted the handler at as `baseUrl`.
  const address = `${schemeOf(request)}://${HOST.test(host) ? host : own}${request.baseUrl ?? ""}${service.path}`;
  return service.contract.publish(url.slice(mark + 1), service.publicUrl ?? address);
}
