/** WS-Security's header, as both directions know it. */
import { createHash } from "node:crypto";
import { attributeValue, type XmlNode } from "../../xml/nodes.js";
import { SOAP_11, SOAP_12, ULTIMATE_RECEIVER } from "../versions.js";

const OASIS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401";
export const WSSE = `${OASIS}-wss-wssecurity-secext-1.0.xsd`;
export const WSU = `${OASIS}-wss-wssecurity-utility-1.0.xsd`;
export const PASSWORD_TYPES = {
  text: `${OASIS}-wss-username-token-profile-1.0#PasswordText`,
  digest: `${OASIS}-wss-username-token-profile-1.0#PasswordDigest`,
};
export const BASE64_BINARY = `${OASIS}-wss-soap-message-security-1.0#Base64Binary`;
const OUR_ROLES = new Set(["", SOAP_11.nextRole, SOAP_12.nextRole, ULTIMATE_RECEIVER]);

/** Whether a header block is a Security header aimed at the gateway, rather than at some named role. */
export function isOurSecurityHeader(block: XmlNode): boolean {
  if (block.name.local !== "Security" || block.name.uri !== WSSE) return false;
  const envelope = block.parent?.name.uri ?? "";
  const role = attributeValue(block, envelope, "actor") ?? attributeValue(block, envelope, "role") ?? "";
  return OUR_ROLES.has(role.trim());
}

/** UsernameToken Profile 1.1, section 3.1. */
export const digest = (nonce: Buffer, created: string, password: string) =>
  createHash("sha1").update(nonce).update(created).update(password).digest("base64");
