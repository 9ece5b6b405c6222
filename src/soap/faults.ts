/** Writes a Fault in either version, and reads one in order to write it in the other. */
import { isNCName, type Scope, splitQName, XML_NAMESPACE } from "../xml/names.js";
import { attributeValue, childElements, stringValue, type XmlNode } from "../xml/nodes.js";
import type { XmlLimits } from "../xml/options.js";
import { parseXml } from "../xml/reader.js";
import { isAddressingNamespace } from "./addressing.js";
import { type Blame, FAULT_NAMESPACE, type GatewayError } from "./errors.js";
import { contentOf, type Frame, newFrame } from "./frame.js";
import { attribute, characters, declaration } from "./markup.js";
import type { QualifiedName } from "./names.js";
import { SOAP_11, type SoapVersion, versionOf } from "./versions.js";

interface Fault {
  readonly blame: Blame;
  /** From the most general to the most exact. */
  readonly subcodes: readonly QualifiedName[];
  readonly reason: string;
  readonly language: string;
  readonly node?: string;
  readonly detail?: string;
}

const CODES_11: Record<Blame, string> = {
  Sender: "Client",
  Receiver: "Server",
  VersionMismatch: "VersionMismatch",
  MustUnderstand: "MustUnderstand",
  DataEncodingUnknown: "Client",
};

const blameOf = (code: string): Blame | undefined =>
  (Object.keys(CODES_11) as Blame[]).find((blame) => blame === code || CODES_11[blame] === code);

/** WS-Addressing and WS-Security put their codes in place of Client in 1.1, and under Sender in 1.2. */
const standsAlone = ({ uri }: QualifiedName): boolean =>
  isAddressingNamespace(uri) || uri.startsWith("http://docs.oasis-open.org/wss/");

export const faultStatus = (version: SoapVersion, blamesSender: boolean): number =>
  version !== SOAP_11 && blamesSender ? 400 : 500;

/** The whole envelope for an error. `blocks` are further header blocks. */
export function writeError(error: GatewayError, version: SoapVersion, requestId: string, blocks: string): Buffer {
  const { subcode, detail = "", headerBlocks = "" } = error.options;
  const ours = `<sluice:error xmlns:sluice="${FAULT_NAMESPACE}"${attribute("code", error.code)}${attribute("requestId", requestId)}/>`;
  // Old clients compare a 1.1 faultcode with Client and Server exactly, so ours stay plain.
  const stable = version === SOAP_11 ? [] : [{ uri: FAULT_NAMESPACE, local: error.code }];
  const fault: Fault = {
    blame: error.blame,
    subcodes: subcode === undefined ? stable : [subcode],
    reason: error.message,
    language: "en",
    // Clients pick a typed fault by the detail's first child.
    detail: detail + ours,
  };
  return newFrame(version, headerBlocks + blocks).around(
    `<soap:Fault>${writeFault(fault, version, "soap")}</soap:Fault>`,
  );
}

/** An envelope whose Body holds a Fault of the version `from`, rewritten in a frame of the other. */
export function convertFault(whole: Buffer, from: SoapVersion, frame: Frame, limits: XmlLimits): Buffer {
  const [envelope] = childElements(parseXml(whole, { limits }));
  const [element] = childElements(child(envelope, "Body")!);
  let prefix = "soap";
  for (let uri = frame.scope.lookup(prefix); uri !== undefined && !versionOf(uri); uri = frame.scope.lookup(prefix)) {
    prefix += "x";
  }
  const scope = frame.scope.declare(prefix, from.namespace).declare("", "");
  const fault = from === SOAP_11 ? read11(element, scope) : read12(element, scope);
  const declarations = declaration(prefix, frame.version.namespace) + (frame.scope.lookup("") ? ' xmlns=""' : "");
  return frame.around(`<${prefix}:Fault${declarations}>${writeFault(fault, frame.version, prefix)}</${prefix}:Fault>`);
}

/** By local name alone: some stacks qualify the children of a 1.1 Fault. */
const child = (parent: XmlNode | undefined, local: string): XmlNode | undefined =>
  parent && childElements(parent).find(({ name }) => name.local === local);

const textOf = (element: XmlNode | undefined): string | undefined => element && stringValue(element);

const languageOf = (element: XmlNode | undefined): string =>
  (element && attributeValue(element, XML_NAMESPACE, "lang")) || "en";

/** Real codes are not always names ("500"), nor their prefixes always declared. */
function codeOf(element: XmlNode | undefined): QualifiedName {
  const text = textOf(element)?.trim() ?? "";
  const [prefix, local] = splitQName(text) ?? ["", text];
  return { uri: element?.scope.lookup(prefix) ?? "", local };
}

function read11(fault: XmlNode, scope: Scope): Fault {
  const code = codeOf(child(fault, "faultcode"));
  const [general, ...exact] = code.local.split(".");
  const blame = code.uri === "" || versionOf(code.uri) ? blameOf(general) : undefined;
  const subcodes = blame === undefined ? [code] : [{ uri: "", local: exact.join(".") }];
  const reason = child(fault, "faultstring");
  const detail = child(fault, "detail");
  return {
    blame: blame ?? (standsAlone(code) || blameOf(general) === "Sender" ? "Sender" : "Receiver"),
    subcodes: subcodes.filter(({ local }) => local !== ""),
    reason: textOf(reason) ?? "",
    language: languageOf(reason),
    node: textOf(child(fault, "faultactor")),
    detail: detail && contentOf(detail, scope),
  };
}

function read12(fault: XmlNode, scope: Scope): Fault {
  const code = child(fault, "Code");
  const subcodes: QualifiedName[] = [];
  for (let at = child(code, "Subcode"); at !== undefined; at = child(at, "Subcode")) {
    subcodes.push(codeOf(child(at, "Value")));
  }
  const reason = child(child(fault, "Reason"), "Text") ?? child(fault, "Reason");
  const detail = child(fault, "Detail");
  return {
    blame: blameOf(codeOf(child(code, "Value")).local) ?? "Receiver",
    subcodes,
    reason: textOf(reason) ?? "",
    language: languageOf(reason),
    node: textOf(child(fault, "Node") ?? child(fault, "Role")),
    detail: detail && contentOf(detail, scope),
  };
}

const asName = (text: string): string => (isNCName(text) ? text : `_${text.replace(/[^\w.-]/g, "_")}`);

function codeElement(name: string, { uri, local }: QualifiedName): string {
  if (uri === "") return `<${name}>${asName(local)}</${name}>`;
  const prefix = uri === FAULT_NAMESPACE ? "sluice" : "code";
  return `<${name}${declaration(prefix, uri)}>${prefix}:${asName(local)}</${name}>`;
}

const element = (name: string, content: string | undefined): string =>
  content === undefined ? "" : `<${name}>${content}</${name}>`;

/** The content of the Fault element. */
function writeFault(fault: Fault, version: SoapVersion, prefix: string): string {
  const { blame, subcodes, detail } = fault;
  const reason = characters(fault.reason);
  const node = fault.node && characters(fault.node);
  if (version === SOAP_11) {
    const dotted = [CODES_11[blame], ...subcodes.map(({ local }) => asName(local))].join(".");
    const alone = subcodes.length > 0 && standsAlone(subcodes[0]);
    const code = alone ? codeElement("faultcode", subcodes[0]) : element("faultcode", `${prefix}:${dotted}`);
    return code + element("faultstring", reason) + element("faultactor", node) + element("detail", detail);
  }
  const nested = subcodes.reduceRight(
    (inner, subcode) => element(`${prefix}:Subcode`, codeElement(`${prefix}:Value`, subcode) + inner),
    "",
  );
  return (
    element(`${prefix}:Code`, element(`${prefix}:Value`, `${prefix}:${blame}`) + nested) +
    element(`${prefix}:Reason`, `<${prefix}:Text${attribute("xml:lang", fault.language)}>${reason}</${prefix}:Text>`) +
    element(`${prefix}:Node`, node) +
    element(`${prefix}:Detail`, detail)
  );
}
