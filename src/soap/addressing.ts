/** WS-Addressing 1.0, and the 2004 submission that older stacks still send. */
import { randomUUID } from "node:crypto";
import { childElements, stringValue, type XmlNode } from "../xml/nodes.js";
import { GatewayError } from "./errors.js";
import { characters } from "./markup.js";

const WSA = "http://www.w3.org/2005/08/addressing";
const WSA_2004 = "http://schemas.xmlsoap.org/ws/2004/08/addressing";
const ON_THIS_CONNECTION = new Set([`${WSA}/anonymous`, `${WSA}/none`, `${WSA_2004}/role/anonymous`]);

export const isAddressingNamespace = (uri: string): boolean => uri === WSA || uri === WSA_2004;

export const isAddressing = (block: XmlNode): boolean => isAddressingNamespace(block.name.uri);

const addressingValue = (block: XmlNode): string => stringValue(block).trim();

const childNamed = (parent: XmlNode, local: string): XmlNode | undefined =>
  childElements(parent).find(({ name }) => name.local === local);

/** What a request's addressing headers say. */
export class Addressing {
  readonly action: string = "";
  private readonly messageId: string | undefined;
  private readonly replyTo: XmlNode | undefined;

  static of(blocks: readonly XmlNode[]): Addressing | undefined {
    const ours = blocks.filter(isAddressing);
    return ours.length === 0 ? undefined : new Addressing(ours[0].name.uri, ours);
  }

  private constructor(
    private readonly namespace: string,
    blocks: readonly XmlNode[],
  ) {
    for (const block of blocks) {
      const { local } = block.name;
      if (local === "MessageID") this.messageId = addressingValue(block);
      else if (local === "ReplyTo") this.replyTo = block;
      else if (local === "Action") {
        const action = addressingValue(block);
        if (this.action !== "" && action !== this.action) {
          throw new GatewayError("ActionMismatch", "The message has two different wsa:Action headers.");
        }
        this.action = action;
      }
    }
  }

  /** The gateway answers only on the connection: a message's text never becomes a URL that it calls. */
  checkReplyTo(): void {
    const address = this.replyTo && childNamed(this.replyTo, "Address");
    if (address === undefined || ON_THIS_CONNECTION.has(addressingValue(address))) return;
    throw new GatewayError("InvalidEnvelope", "This service can reply only to the anonymous address.", {
      subcode: { uri: this.namespace, local: "OnlyAnonymousAddressSupported" },
    });
  }

  /** The header blocks of a reply that the gateway writes. */
  replyBlocks(action: string): string {
    const block = (local: string, value: string) =>
      `<wsa:${local} xmlns:wsa="${this.namespace}">${characters(value)}</wsa:${local}>`;
    let blocks = block("Action", action) + block("MessageID", `urn:uuid:${randomUUID()}`);
    if (this.messageId !== undefined) blocks += block("RelatesTo", this.messageId);
    // Only the submission requires To.
    if (this.namespace === WSA_2004) blocks += block("To", `${WSA_2004}/role/anonymous`);
    return blocks;
  }

  get faultAction(): string {
    return this.namespace === WSA ? `${WSA}/soap/fault` : `${WSA_2004}/fault`;
  }
}

/** Adds to `edits` a new value for each addressing header of this name that has another. */
export function readdress(
  blocks: readonly XmlNode[],
  local: "Action" | "To",
  value: string | undefined,
  edits: Map<XmlNode, string | null>,
): void {
  if (value === undefined) return;
  for (const block of blocks) {
    if (block.name.local === local && isAddressing(block) && addressingValue(block) !== value) edits.set(block, value);
  }
}
