/** Which HTTP headers cross the gateway. */
import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import type { Headers } from "../backends/backend.js";
import type { HeaderRules } from "./model.js";

/** They belong to one connection (RFC 9110 section 7.6.1), or frame the body. No route may set them. */
export const RESERVED_HEADERS: ReadonlySet<string> = new Set([
  "connection",
  "keep-alive",
  "proxy-connection",
  "proxy-authenticate",
  "proxy-authorization",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
  "http2-settings",
  "expect",
  "content-length",
  "content-encoding",
]);

/** Those, and the ones that describe bytes or a peer that the other side will not see. */
const NOT_PASSED = new Set([
  ...RESERVED_HEADERS,
  "host",
  "content-type",
  "soapaction",
  "accept-encoding",
  "content-md5",
  "digest",
  "content-digest",
  "repr-digest",
  "etag",
  "range",
  "content-range",
  "accept-ranges",
  "alt-svc",
  "persistent-auth",
  "__proto__",
]);

/** These schemes authenticate the socket, which the next caller would inherit from the pool. */
const PER_SOCKET = /^\s*(ntlm|negotiate|kerberos)(\s|$)/i;

export const single = (value: string | string[] | undefined): string | undefined =>
  Array.isArray(value) ? value.join(", ") : value;

export function endToEnd(headers: Headers, rules: HeaderRules): Headers {
  const passed: Headers = {};
  const { connection } = headers;
  const named =
    connection === undefined || connection === "keep-alive"
      ? undefined
      : single(connection)!
          .toLowerCase()
          .split(/\s*,\s*/);
  for (const name in headers) {
    if (!NOT_PASSED.has(name) && !rules.drop.has(name) && !named?.includes(name)) passed[name] = headers[name];
  }
  return passed;
}

export const schemeOf = (request: IncomingMessage): string =>
  (request.socket as TLSSocket).encrypted ? "https" : "http";

export function addForwarding(headers: Headers, request: IncomingMessage, client: string | undefined): void {
  const earlier = headers["x-forwarded-for"];
  if (client !== undefined) headers["x-forwarded-for"] = earlier === undefined ? client : `${earlier}, ${client}`;
  headers["x-forwarded-proto"] = schemeOf(request);
  headers["x-forwarded-host"] = request.headers.host;
  const offered = request.headers["accept-encoding"]?.match(/\b(gzip|deflate)\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/gi);
  if (offered) headers["accept-encoding"] = offered.join(", ");
}

export function applyRules(headers: Headers, rules: HeaderRules): Headers {
  for (const name of rules.drop) delete headers[name];
  return Object.assign(headers, rules.set);
}

export const authenticatesSocket = (authorization: Headers[string]): boolean =>
  typeof authorization === "string" && PER_SOCKET.test(authorization);

/** A WWW-Authenticate header's challenges, less those that authenticate the socket; undefined if it has none of those. */
export function withoutSocketChallenges(header: string | string[]): string[] | undefined {
  const challenges: string[] = [];
  for (const [item] of single(header)!.matchAll(/(?:"(?:[^"\\]|\\.)*"|[^,])+/g)) {
    // A comma parts challenges, and also the parameters of one.
    if (/^\s*[^\s=]+\s*=/.test(item) && challenges.length > 0) challenges[challenges.length - 1] += `,${item}`;
    else challenges.push(item.trim());
  }
  const kept = challenges.filter((challenge) => !PER_SOCKET.test(challenge));
  return kept.length === challenges.length ? undefined : kept;
}
