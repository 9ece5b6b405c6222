/** All of an envelope but the Body's content: kept as it came, edited, converted, or written new. */
import { Scope } from "../xml/names.js";
import { attributesOf, children, ownValue, type XmlNode } from "../xml/nodes.js";
import { serialize } from "../xml/writer.js";
import type { Head } from "./head.js";
import { attribute, characters, declaration, XML_DECLARATION } from "./markup.js";
import { SOAP_11, SOAP_12, type SoapVersion, ULTIMATE_RECEIVER } from "./versions.js";

const DECLARATION_BYTES = Buffer.from(XML_DECLARATION);

export class Frame {
  constructor(
    readonly version: SoapVersion,
    /** Up to and including the Body's start tag, in UTF-8. */
    readonly opening: Buffer,
    /** The namespaces that content written for it may rely on. */
    readonly scope: Scope,
    private readonly bodyName: string,
    private readonly envelopeName: string,
  ) {}

  closing(trailer = ""): Buffer {
    return Buffer.from(`</${this.bodyName}>${trailer}</${this.envelopeName}>`);
  }

  around(content: string): Buffer {
    return Buffer.concat([this.opening, Buffer.from(content), this.closing()]);
  }
}

export interface Edits {
  readonly version: SoapVersion;
  /** Header blocks to give new text, or with null to leave out. */
  readonly blocks?: ReadonlyMap<XmlNode, string | null>;
  readonly added?: string;
}

export const changes = (head: Head, edits: Edits): boolean =>
  edits.version !== head.version || Boolean(edits.blocks?.size) || Boolean(edits.added);

const SCOPES = new Map([SOAP_11, SOAP_12].map((version) => [version, Scope.of([["soap", version.namespace]])]));

export function newFrame(version: SoapVersion, blocks: string): Frame {
  const header = blocks === "" ? "" : `<soap:Header>${blocks}</soap:Header>`;
  const opening = `${XML_DECLARATION}<soap:Envelope xmlns:soap="${version.namespace}">${header}<soap:Body>`;
  return new Frame(version, Buffer.from(opening), SCOPES.get(version)!, "soap:Body", "soap:Envelope");
}

/**
 * A message's own frame. Conversion binds the envelope's prefixes to the other version's namespace, so that the Body's
 * content can stay as it is.
 */
export function frameOf(head: Head, edits: Edits): Frame {
  const { bytes, body, envelope } = head;
  const opening =
    changes(head, edits) || head.bodyIsEmptyTag
      ? Buffer.from(writeOpening(head, edits))
      : Buffer.concat([
          DECLARATION_BYTES,
          bytes.subarray(bytes.lastIndexOf(0x3c, head.envelopeOffset - 1), head.bodyOffset),
        ]);
  return new Frame(edits.version, opening, body.scope, body.name.qualified, envelope.name.qualified);
}

function writeOpening(head: Head, edits: Edits): string {
  const { envelope, body, version } = head;
  const header = writeHeader(head, edits);
  return XML_DECLARATION + startTag(envelope, version, edits.version) + header + startTag(body, version, edits.version);
}

function writeHeader({ envelope, header, blocks, version }: Head, edits: Edits): string {
  let content = "";
  for (const block of blocks) {
    const text = edits.blocks?.get(block);
    if (text === null) continue;
    const inside = text === undefined ? contentOf(block, block.scope) : characters(text);
    content += `${startTag(block, version, edits.version, true)}${inside}</${block.name.qualified}>`;
  }
  content += edits.added ?? "";
  if (header !== null) return `${startTag(header, version, edits.version)}${content}</${header.name.qualified}>`;
  const name = envelope.name.qualified.replace(/Envelope$/, "Header");
  return content === "" ? "" : `<${name}>${content}</${name}>`;
}

export const contentOf = (element: XmlNode, embedIn: Scope): string =>
  children(element)
    .map((child) => serialize(child, embedIn))
    .join("");

function startTag(element: XmlNode, from: SoapVersion, to: SoapVersion, isBlock = false): string {
  let tag = `<${element.name.qualified}`;
  const outer = element.parent!.scope;
  const bindings = element.scope.bindings();
  if (!bindings.has("")) bindings.set("", "");
  for (const [prefix, uri] of bindings) {
    if (outer.lookup(prefix) !== uri) tag += declaration(prefix, uri === from.namespace ? to.namespace : uri);
  }
  for (const each of attributesOf(element)) {
    const { uri, prefix, local, qualified } = each.name;
    if (from === to || (uri !== from.namespace && uri !== to.namespace)) tag += attribute(qualified, ownValue(each));
    // One that is already in the other version's namespace meant nothing, and must not start to.
    else if (uri === from.namespace && isBlock) tag += convertAttribute(prefix, local, ownValue(each).trim(), from, to);
  }
  return `${tag}>`;
}

function convertAttribute(prefix: string, local: string, value: string, from: SoapVersion, to: SoapVersion): string {
  if (local === from.roleAttribute) {
    if (value === "" || value === ULTIMATE_RECEIVER) return "";
    return attribute(`${prefix}:${to.roleAttribute}`, value === from.nextRole ? to.nextRole : value);
  }
  if (local === "mustUnderstand") {
    const spelling = to === SOAP_11 ? { true: "1", false: "0" }[value] : { 1: "true", 0: "false" }[value];
    return attribute(`${prefix}:${local}`, typeof spelling === "string" ? spelling : value);
  }
  return local === "encodingStyle" ? attribute(`${prefix}:${local}`, value) : "";
}
