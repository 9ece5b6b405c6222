/** Checks a client's credentials: HTTP Basic, UsernameToken and client certificates. */
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import { attributeValue, childElements, stringValue, type XmlNode } from "../../xml/nodes.js";
import { GatewayError } from "../errors.js";
import { expandedName } from "../names.js";
import { digest, isOurSecurityHeader, PASSWORD_TYPES, WSSE, WSU } from "./header.js";
import { claimNonce } from "./nonces.js";

const CHECKED = new Set([`{${WSSE}}UsernameToken`, `{${WSU}}Timestamp`]);

/** All that a client is told, by WS-Security's fault code. Whether the name or the password was wrong is for the log. */
const REASONS = {
  FailedAuthentication: "The credentials are missing or were not accepted.",
  InvalidSecurity: "The request needs one Security header with a valid UsernameToken.",
  UnsupportedSecurityToken: "The Security header may hold only a UsernameToken and a Timestamp.",
  MessageExpired: "The Security header has expired, or the sender's clock is wrong.",
};

type Users = Readonly<Record<string, string>>;

/** Any one of the methods given admits a client. Times are in milliseconds. */
export interface ClientAuth {
  readonly basic?: { readonly users: Users; readonly realm: string };
  readonly usernameToken?: {
    readonly users: Users;
    readonly password: "any" | "text" | "digest";
    readonly maxAge: number;
    readonly clockSkew: number;
  };
  readonly certificate?: { readonly names: readonly string[] };
  /** Passes the client's credentials on to the back end. */
  readonly forward: boolean;
}

/** A nonce must be remembered for as long as any route would take its token. */
let longestAge = 0;

/** The gateway's Guard. */
export class Authenticator {
  private readonly challenge: string | undefined;

  constructor(private readonly settings: ClientAuth) {
    longestAge = Math.max(longestAge, settings.usernameToken?.maxAge ?? 0);
    this.challenge = settings.basic && `Basic realm="${settings.basic.realm}", charset="UTF-8"`;
  }

  check(request: IncomingMessage, blocks: readonly XmlNode[]) {
    const { basic, usernameToken, certificate, forward } = this.settings;
    const headers = usernameToken ? blocks.filter(isOurSecurityHeader) : [];
    const other = headers.flatMap(childElements).find(({ name }) => !CHECKED.has(expandedName(name)));
    if (other && !forward) {
      throw refusal("UnsupportedSecurityToken", `the Security header has a ${other.name.local}, which is not checked`);
    }
    // Whichever method admits the client, the credentials of the others were meant for the gateway too.
    const admit = (user: string) =>
      forward
        ? { user, understood: other ? [] : headers }
        : { user, understood: headers, blocks: headers, authorization: Boolean(basic) };

    const certified = certificate && certifiedName(request.socket as TLSSocket, certificate.names);
    if (certified !== undefined) return admit(certified);
    const encoded = /^basic +(\S+) *$/i.exec(request.headers.authorization ?? "")?.[1];
    if (basic && encoded !== undefined) return admit(this.checkBasic(basic.users, encoded));
    if (headers.length > 0) return this.checkToken(headers).then(admit);
    if (basic) throw this.unauthorized("the request has no credentials");
    if (usernameToken) throw refusal("InvalidSecurity", "the request has no Security header");
    throw new GatewayError("AuthenticationFailed", REASONS.FailedAuthentication, {
      status: 403,
      cause: "the client has no certificate with a listed name",
    });
  }

  private checkBasic(users: Users, encoded: string): string {
    const pair = decodeCredentials(Buffer.from(encoded, "base64"));
    const colon = pair.indexOf(":");
    const username = pair.slice(0, Math.max(colon, 0));
    const problem = verify(users, username, pair.slice(colon + 1), (password) => password);
    if (problem !== undefined) throw this.unauthorized(problem);
    return username;
  }

  private unauthorized(cause: string): GatewayError {
    const headers = { "www-authenticate": this.challenge! };
    return new GatewayError("AuthenticationFailed", REASONS.FailedAuthentication, { status: 401, headers, cause });
  }

  private async checkToken(headers: readonly XmlNode[]): Promise<string> {
    const { users, password: allowed, maxAge, clockSkew } = this.settings.usernameToken!;
    if (headers.length > 1) throw invalid("the request has several Security headers for this receiver");
    const token = only(headers[0], WSSE, "UsernameToken");
    if (!token) throw invalid("the Security header has no UsernameToken");

    const username = textOf(token, WSSE, "Username")?.trim();
    const password = only(token, WSSE, "Password");
    if (username === undefined || !password) throw invalid("the UsernameToken lacks a Username or a Password");
    const type = attributeValue(password, "", "Type") ?? attributeValue(password, WSSE, "Type") ?? PASSWORD_TYPES.text;
    const kind = type === PASSWORD_TYPES.digest ? "digest" : type === PASSWORD_TYPES.text ? "text" : undefined;
    if (kind === undefined) throw invalid("the Password is of an unknown Type");
    if (allowed !== "any" && allowed !== kind) throw invalid(`the Password is ${kind}, and ${allowed} is required`);

    const nonce = Buffer.from(textOf(token, WSSE, "Nonce") ?? "", "base64");
    const created = textOf(token, WSU, "Created")?.trim();
    if (kind === "digest" && (nonce.length === 0 || created === undefined)) {
      throw invalid("a password digest needs a Nonce and a Created time, or it could be replayed");
    }
    const problem =
      kind === "digest"
        ? verify(users, username, stringValue(password).trim(), (known) => digest(nonce, created!, known))
        : verify(users, username, stringValue(password), (known) => known);
    if (problem !== undefined) throw refusal("FailedAuthentication", problem);

    const now = Date.now();
    const createdAt = created === undefined ? now : parseTime(created);
    if (createdAt > now + clockSkew) throw refusal("MessageExpired", "the token is dated in the future");
    if (createdAt < now - maxAge) throw refusal("MessageExpired", "the token is older than maxAge");
    const timestamp = only(headers[0], WSU, "Timestamp");
    const expires = timestamp && textOf(timestamp, WSU, "Expires");
    if (expires !== undefined && parseTime(expires.trim()) < now - clockSkew) {
      throw refusal("MessageExpired", "the Timestamp has expired");
    }

    // Claimed last, so that only those who know a password can take up room. The digest does not cover the name,
    // so the key leaves it out too: two users who share a password must not lend each other's tokens a second life.
    if (nonce.length > 0 && !(await claimNonce(sha256(nonce).toString("latin1", 0, 16), createdAt + longestAge))) {
      throw refusal("FailedAuthentication", `the token of ${JSON.stringify(username)} is a replay`);
    }
    return username;
  }
}

const sha256 = (value: string | Buffer) => createHash("sha256").update(value).digest();
const refusal = (local: keyof typeof REASONS, cause: string) =>
  new GatewayError("AuthenticationFailed", REASONS[local], { subcode: { uri: WSSE, local }, cause });
const invalid = (message: string) => refusal("InvalidSecurity", message);

/** Says what is wrong, if anything. An unknown name costs the same time, and is not quoted: it may be a password. */
function verify(users: Users, username: string, given: string, expect: (password: string) => string) {
  const known = Object.hasOwn(users, username);
  const matches = timingSafeEqual(sha256(given), sha256(expect(known ? users[username] : "")));
  if (!known) return "the user is unknown";
  return matches ? undefined : `the password of ${JSON.stringify(username)} is wrong`;
}

/** Older stacks, .NET Framework among them, send Latin-1 whatever the challenge says. */
function decodeCredentials(bytes: Buffer): string {
  const text = bytes.toString("utf8");
  return text.includes("\uFFFD") ? bytes.toString("latin1") : text;
}

function certifiedName(socket: TLSSocket, names: readonly string[]): string | undefined {
  const certificate = socket.authorized ? socket.getPeerX509Certificate() : undefined;
  if (certificate === undefined) return undefined;
  // Node escapes the subject's values as RFC 2253 section 2.4 does, so that "Shop, Inc" has a backslash.
  const subject = certificate.subject?.split("\n").map((line) => line.replace(/\\([,+"\\<>;# ])/g, "$1")) ?? [];
  const alternatives = certificate.subjectAltName?.split(", ") ?? [];
  return names.find(
    (name) => subject.includes(`CN=${name}`) || ["DNS", "URI"].some((kind) => alternatives.includes(`${kind}:${name}`)),
  );
}

/** A second element of the name is refused: the next receiver might believe the other one. */
function only(parent: XmlNode, uri: string, local: string): XmlNode | undefined {
  const found = childElements(parent).filter(({ name }) => name.local === local && name.uri === uri);
  if (found.length > 1) throw invalid(`${parent.name.local} has more than one ${local}`);
  return found[0];
}

function textOf(parent: XmlNode, uri: string, local: string): string | undefined {
  const element = only(parent, uri, local);
  return element && stringValue(element);
}

/** A time with no zone is UTC, as WS-Security requires; Date.parse would take it as local. */
function parseTime(text: string): number {
  const parts = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/.exec(text);
  const time = parts === null ? Number.NaN : Date.parse(parts[1] === undefined ? `${text}Z` : text);
  if (Number.isNaN(time)) throw invalid("a time in the Security header is not an xs:dateTime");
  return time;
}
