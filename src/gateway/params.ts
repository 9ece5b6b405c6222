/** The values of a stylesheet's parameters. Only those that it declares are worked out. */
import type { Head } from "../soap/head.js";
import { headerText } from "../soap/media.js";
import { childElements, type XmlNode } from "../xml/nodes.js";
import { parseXml } from "../xml/reader.js";
import { serialize } from "../xml/writer.js";
import type { ParamValue, Stylesheet } from "../xslt/stylesheet.js";
import type { Exchange } from "./exchange.js";
import { single } from "./http-headers.js";

/** `head` is that of the message being transformed. */
type Source = (exchange: Exchange, head: Head | undefined) => ParamValue | undefined;

export const BUILT_IN_PARAMS: ReadonlyMap<string, Source> = new Map<string, Source>([
  ["sluice.action", ({ action }) => action],
  ["sluice.requestId", ({ id }) => id],
  ["sluice.service", ({ route }) => route!.service],
  ["sluice.route", ({ route }) => route!.name],
  ["sluice.user", ({ admission }) => admission?.user],
  ["sluice.client", ({ client }) => client],
  ["sluice.soapVersion", ({ version }) => version.name],
  ["sluice.soapNamespace", ({ version }) => version.namespace],
  ["sluice.header", headerOf],
  ["sluice.requestHeader", (exchange) => headerOf(exchange, exchange.head)],
]);

/** A copy in a tree of its own, since the head's tree is unfinished; and without the credentials that were checked. */
function headerOf({ admission, limits }: Exchange, head: Head | undefined): XmlNode[] {
  if (!head?.header) return [];
  const [header] = childElements(parseXml(serialize(head.header), { limits }));
  childElements(header).forEach((block, index) => {
    if (!admission?.blocks?.includes(head.blocks[index])) return;
    if (block.previous === null) header.first = block.next;
    else block.previous.next = block.next;
    if (block.next !== null) block.next.previous = block.previous;
  });
  return [header];
}

function paramValue(name: string, exchange: Exchange, head: Head | undefined): ParamValue | undefined {
  const { route, picked, request } = exchange;
  const builtIn = BUILT_IN_PARAMS.get(name);
  if (builtIn !== undefined) return builtIn(exchange, head);
  const header = route!.headerParams.find(([param]) => param === name)?.[1];
  const sent = header && single(request.headers[header]);
  const given = header === undefined ? picked?.get(name) : sent && headerText(sent);
  return given ?? (Object.hasOwn(route!.params, name) ? route!.params[name] : undefined);
}

export function paramsFor(stylesheet: Stylesheet, exchange: Exchange, head: Head | undefined) {
  if (stylesheet.params.length === 0) return undefined;
  const params: Record<string, ParamValue> = Object.create(null);
  for (const name of stylesheet.params) {
    const value = paramValue(name, exchange, head);
    if (value !== undefined) params[name] = value;
  }
  return params;
}
