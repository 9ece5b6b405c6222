/** An envelope as far as the Body's first element, which is all that routing and header rules need. */
import { childElements, stringValue, type XmlNode } from "../xml/nodes.js";
import type { Watcher } from "../xml/options.js";
import { MessageError } from "./errors.js";
import { EMPTY } from "./stage.js";
import { SOAP_11, SOAP_12, type SoapVersion, versionOf } from "./versions.js";

export const NO_BLOCKS: readonly XmlNode[] = [];

const UPGRADE =
  `<u:Upgrade xmlns:u="${SOAP_12.namespace}">` +
  `<u:SupportedEnvelope qname="v:Envelope" xmlns:v="${SOAP_12.namespace}"/>` +
  `<u:SupportedEnvelope qname="v:Envelope" xmlns:v="${SOAP_11.namespace}"/></u:Upgrade>`;

export const invalidEnvelope = (reason: string): MessageError => new MessageError("InvalidEnvelope", reason);

/** Offsets are in the message's UTF-8 form. */
export class Head implements Watcher {
  readonly depth = 4;
  version!: SoapVersion;
  envelope!: XmlNode;
  header: XmlNode | null = null;
  blocks = NO_BLOCKS;
  body!: XmlNode;
  first: XmlNode | null = null;
  /** The version of the Fault that the Body holds, if it holds one. */
  fault: SoapVersion | undefined = undefined;
  /** It is a 1.2 Fault whose code is Sender. */
  blamesSender = false;
  /** What the message is in, and the name to give that in a Content-Type. */
  encoding = "utf-8";
  charset = "utf-8";
  /** Just past the start tags of the Envelope and the Body. */
  envelopeOffset = 0;
  bodyOffset = 0;
  bodyIsEmptyTag = false;
  /** How much had to be read, or 0 until that is known. */
  size = 0;
  /** The start of the message in UTF-8: at least `size` bytes. */
  bytes = EMPTY;

  start(element: XmlNode, depth: number, offset: number, empty: boolean): "build" | "stop" {
    if (this.size > 0) return "stop";
    if (depth === 1) this.startEnvelope(element, offset);
    else if (depth === 2) this.startSection(element, offset, empty);
    else if (depth === 3 && this.bodyOffset > 0) {
      this.first = element;
      if (element.name.local === "Fault") this.fault = versionOf(element.name.uri);
      // The HTTP status of a 1.2 fault depends on its code.
      if (this.fault === SOAP_12) return "build";
      this.size = offset;
      return "stop";
    }
    return "build";
  }

  end(element: XmlNode, depth: number, offset: number): void {
    if (this.size > 0) return;
    if (depth === 1) throw invalidEnvelope("The Envelope has no Body.");
    if (element === this.header) this.blocks = childElements(element);
    else if (element === this.body || element === this.first) this.size = offset;
    else if (element.parent === this.first && element.name.local === "Code") {
      const [value] = childElements(element);
      this.blamesSender = value !== undefined && /(^|:)Sender$/.test(stringValue(value).trim());
      this.size = offset;
    }
  }

  private startEnvelope(element: XmlNode, offset: number): void {
    if (element.name.local !== "Envelope") throw invalidEnvelope("The message is XML, but not a SOAP Envelope.");
    const version = versionOf(element.name.uri);
    if (version === undefined) {
      const reason = "The Envelope's namespace is that of neither SOAP 1.1 nor SOAP 1.2.";
      throw new MessageError("VersionMismatch", reason, { headerBlocks: UPGRADE });
    }
    this.version = version;
    this.envelope = element;
    this.envelopeOffset = offset;
  }

  private startSection(element: XmlNode, offset: number, empty: boolean): void {
    const local = element.name.uri === this.version.namespace ? element.name.local : "";
    if (local === "Header" && this.header === null) this.header = element;
    else if (local === "Body") {
      this.body = element;
      this.bodyOffset = offset;
      this.bodyIsEmptyTag = empty;
    } else throw invalidEnvelope("The Envelope must hold at most one Header and then a Body, in its own namespace.");
  }
}

/** SOAP 1.1 allows elements after the Body. A second Body or a late Header would get past routing and header rules. */
export function checkTrailer(uri: string, version: SoapVersion): void {
  if (version !== SOAP_11 || versionOf(uri) !== undefined) throw invalidEnvelope("An element follows the Body.");
}

/** Applies `checkTrailer` for a reader that takes the whole envelope. */
export class TrailerWatcher implements Watcher {
  readonly depth = 2;
  private pastBody = false;

  constructor(private readonly version: SoapVersion) {}

  start({ name }: XmlNode, depth: number): "build" {
    if (this.pastBody) checkTrailer(name.uri, this.version);
    else this.pastBody = depth === 2 && name.local === "Body";
    return "build";
  }
}
