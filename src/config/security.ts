/** The `auth` keys: who may call a service, and who the gateway says it is to a back end. */
import { z } from "zod";
import type { Credentials } from "../gateway/model.js";
import { Authenticator } from "../soap/security/inbound.js";
import { basicAuthorization, securityHeader } from "../soap/security/outbound.js";
import type { Place } from "./place.js";
import { duration, flag, oneOrMore, text } from "./values.js";

const password = text.pipe(z.string().min(1, "expected a password that is not empty"));
const users = z
  .record(z.string().min(1), password)
  .refine((entries) => Object.keys(entries).length > 0, "expected at least one user")
  .describe("Each user's password, best read from the environment.");
const basicName = z.string().regex(/^[^:]+$/, "expected a name with no colon");

const clientAuth = z.strictObject({
  basic: z
    .strictObject({
      users,
      realm: z
        .string()
        .regex(/^[ !#-[\]-~]+$/, "expected ASCII with no quote or backslash")
        .default("sluice"),
    })
    .optional()
    .describe("HTTP Basic."),
  usernameToken: z
    .strictObject({
      users,
      password: z.enum(["any", "text", "digest"]).default("any").describe("The form that a password must have."),
      maxAge: duration.default(300_000).describe("How old a token may be. Its nonce is remembered for as long."),
      clockSkew: duration.default(60_000).describe("How far ahead a client's clock may be."),
    })
    .optional()
    .describe("WS-Security UsernameToken."),
  certificate: z
    .strictObject({ names: oneOrMore(z.string().min(1)).describe("Common names, or DNS or URI alternative names.") })
    .optional()
    .describe("A client certificate signed by `tls.ca`."),
  forward: flag.default(false).describe("Passes the client's credentials on to the back end."),
});

export const securityKeys = {
  auth: z
    .union([clientAuth, z.literal("none")])
    .optional()
    .describe('Who may call. Any one method admits a client. On a route, "none" lifts the service\'s.'),
};

export const credentialKeys = {
  auth: z
    .strictObject({
      basic: z.strictObject({ username: basicName, password }).optional().describe("HTTP Basic."),
      usernameToken: z
        .strictObject({
          username: z.string().min(1),
          password,
          type: z.enum(["text", "digest"]).default("text"),
          timestamp: flag.default(false).describe("Adds a wsu:Timestamp, which WCF requires."),
        })
        .optional()
        .describe("WS-Security UsernameToken."),
    })
    .optional()
    .describe("The credentials that the gateway presents."),
};

export function loadGuard({ auth }: z.output<z.ZodObject<typeof securityKeys>>, place: Place) {
  if (auth === undefined || auth === "none") return undefined;
  if (!auth.basic && !auth.usernameToken && !auth.certificate) {
    return place
      .at("auth")
      .problem("names no method", "Add basic, usernameToken or certificate, or write `auth: none`.");
  }
  return new Authenticator(auth);
}

export function loadCredentials(
  { auth, soap }: z.output<z.ZodObject<typeof credentialKeys>> & { readonly soap?: string },
  place: Place,
): Credentials | undefined {
  if (auth === undefined) return undefined;
  const { basic, usernameToken } = auth;
  if (!basic && !usernameToken) return place.at("auth").problem("names no method", "Add basic or usernameToken.");
  if (usernameToken && soap === "none") {
    return place.at("auth", "usernameToken").problem("needs an envelope, and this back end takes plain XML");
  }
  return {
    authorization: basic && basicAuthorization(basic),
    headerBlock: usernameToken && ((version) => securityHeader(usernameToken, version)),
  };
}
