/** Which header blocks are the gateway's business (SOAP 1.2 part 1, sections 2.2 to 2.7). */
import { attributeValue, type XmlNode } from "../xml/nodes.js";
import { isAddressing } from "./addressing.js";
import { GatewayError } from "./errors.js";
import { type Head, invalidEnvelope } from "./head.js";
import { attribute, declaration } from "./markup.js";
import { expandedName } from "./names.js";
import { SOAP_12, type SoapVersion, ULTIMATE_RECEIVER } from "./versions.js";

/** The part that the gateway plays on one route. */
export interface Part {
  /** Roles that it plays besides `next`. */
  readonly roles: ReadonlySet<string>;
  /** Header blocks that count as understood, each as `{namespace}name`. */
  readonly understands: ReadonlySet<string>;
}

const roleOf = (block: XmlNode, version: SoapVersion): string =>
  attributeValue(block, version.namespace, version.roleAttribute)?.trim() || ULTIMATE_RECEIVER;

function isSet(block: XmlNode, version: SoapVersion, name: string): boolean {
  const value = attributeValue(block, version.namespace, name)?.trim() ?? "0";
  if (value === "1" || value === "true") return true;
  if (value === "0" || value === "false") return false;
  throw invalidEnvelope(`The ${name} attribute of the header ${expandedName(block.name)} is not a boolean.`);
}

/** Throws if a block that is aimed at the gateway must be understood and is not. `ultimate`: no SOAP node follows. */
export function checkUnderstood(head: Head, part: Part, ultimate: boolean, processed: readonly XmlNode[]): void {
  const { version } = head;
  const missed = head.blocks.filter((block) => {
    const role = roleOf(block, version);
    const ours = role === ULTIMATE_RECEIVER ? ultimate : role === version.nextRole || part.roles.has(role);
    if (!ours || !isSet(block, version, "mustUnderstand")) return false;
    return !isAddressing(block) && !processed.includes(block) && !part.understands.has(expandedName(block.name));
  });
  if (missed.length === 0) return;
  const names = missed.map(({ name }) => expandedName(name)).join(", ");
  throw new GatewayError("MustUnderstand", `These mandatory headers are not understood: ${names}.`, {
    headerBlocks: version === SOAP_12 ? missed.map(notUnderstood).join("") : undefined,
  });
}

function notUnderstood({ name }: XmlNode): string {
  const qname =
    name.uri === "" ? attribute("qname", name.local) : ` qname="h:${name.local}"${declaration("h", name.uri)}`;
  return `<soap:NotUnderstood${qname}/>`;
}

/** A block for a role that the route names ends here, unless it was ignored and asks to be relayed. */
export function endsHere(block: XmlNode, version: SoapVersion, part: Part): boolean {
  if (part.roles.size === 0 || !part.roles.has(roleOf(block, version))) return false;
  return part.understands.has(expandedName(block.name)) || version !== SOAP_12 || !isSet(block, version, "relay");
}
