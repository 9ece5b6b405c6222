export interface SoapVersion {
  readonly name: "1.1" | "1.2";
  readonly namespace: string;
  readonly body: { readonly uri: string; readonly local: string };
  readonly mediaType: string;
  /** The Content-Type of a UTF-8 message. */
  readonly contentType: string;
  /** The attribute that aims a header block at a node, and its value for "whoever reads this next". */
  readonly roleAttribute: "actor" | "role";
  readonly nextRole: string;
}

const NAMESPACE_11 = "http://schemas.xmlsoap.org/soap/envelope/";
const NAMESPACE_12 = "http://www.w3.org/2003/05/soap-envelope";

export const SOAP_11: SoapVersion = {
  name: "1.1",
  namespace: NAMESPACE_11,
  body: { uri: NAMESPACE_11, local: "Body" },
  mediaType: "text/xml",
  contentType: "text/xml; charset=utf-8",
  roleAttribute: "actor",
  nextRole: "http://schemas.xmlsoap.org/soap/actor/next",
};

export const SOAP_12: SoapVersion = {
  name: "1.2",
  namespace: NAMESPACE_12,
  body: { uri: NAMESPACE_12, local: "Body" },
  mediaType: "application/soap+xml",
  contentType: "application/soap+xml; charset=utf-8",
  roleAttribute: "role",
  nextRole: "http://www.w3.org/2003/05/soap-envelope/role/next",
};

export const ULTIMATE_RECEIVER = `${SOAP_12.namespace}/role/ultimateReceiver`;

export function versionOf(namespace: string): SoapVersion | undefined {
  if (namespace === SOAP_11.namespace) return SOAP_11;
  return namespace === SOAP_12.namespace ? SOAP_12 : undefined;
}
