/** The credentials that the gateway presents to a back end. */
import { randomBytes } from "node:crypto";
import { escapeText } from "../../xml/references.js";
import type { SoapVersion } from "../versions.js";
import { BASE64_BINARY, digest, PASSWORD_TYPES, WSSE, WSU } from "./header.js";

interface Login {
  readonly username: string;
  readonly password: string;
}

/** The value of an Authorization header. */
export const basicAuthorization = ({ username, password }: Login): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;

/** A Security header block with a fresh nonce, which declares every prefix that it uses. */
export function securityHeader(
  login: Login & { readonly type: "text" | "digest"; readonly timestamp?: boolean },
  version: SoapVersion,
): string {
  const { username, password, type, timestamp } = login;
  const nonce = randomBytes(16);
  const now = Date.now();
  const created = `<wsu:Created>${new Date(now).toISOString()}</wsu:Created>`;
  const expires = `<wsu:Expires>${new Date(now + 300_000).toISOString()}</wsu:Expires>`;
  const secret = type === "digest" ? digest(nonce, new Date(now).toISOString(), password) : escapeText(password);
  return (
    `<wsse:Security xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}" xmlns:soap="${version.namespace}" soap:mustUnderstand="1">` +
    (timestamp ? `<wsu:Timestamp>${created}${expires}</wsu:Timestamp>` : "") +
    `<wsse:UsernameToken><wsse:Username>${escapeText(username)}</wsse:Username>` +
    `<wsse:Password Type="${PASSWORD_TYPES[type]}">${secret}</wsse:Password>` +
    `<wsse:Nonce EncodingType="${BASE64_BINARY}">${nonce.toString("base64")}</wsse:Nonce>` +
    `${created}</wsse:UsernameToken></wsse:Security>`
  );
}
