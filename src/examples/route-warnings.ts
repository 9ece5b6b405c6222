/** Looks for names in the wrong namespace in each stylesheet that an example's messages pass through. */
import { elementsOf } from "../contract/tree.js";
import type { Route } from "../gateway/model.js";
import { SOAP_11, type SoapVersion } from "../soap/versions.js";
import { decodeText } from "../xml/encodings.js";
import type { Stylesheet } from "../xslt/stylesheet.js";
import { type Example, readPart } from "./example.js";
import { bodyOf, inEnvelope, isSoap, parseMessage, shapeOf, writeMessage } from "./message.js";
import { namespaceWarnings, type Warning } from "./namespace-warnings.js";

/** The stylesheet's output, or nothing if it fails, which the example's own run reports. */
const outputOf = (stylesheet: Stylesheet, input: string, { params, limits }: Route) =>
  new Promise<string>((resolve) => {
    const chunks: Buffer[] = [];
    const sink = {
      write: (chunk: Buffer) => chunks.push(chunk) > 0,
      end: (last: Buffer) => resolve(Buffer.concat([...chunks, last]).toString()),
      fail: () => resolve(""),
      drain() {},
    };
    const options = { params, utf8: true, input: { fragment: true }, cpuTime: limits.cpuTime };
    stylesheet.start(options, sink).end(Buffer.from(input));
  });

async function chainWarnings(route: Route, chain: readonly Stylesheet[], text: string, version: SoapVersion) {
  const content = writeMessage(bodyOf(parseMessage(text, "")));
  let input = route.scope === "body" ? content : shapeOf(text) === version ? text : inEnvelope(content, version);
  const warnings: Warning[] = [];
  for (const [index, stylesheet] of chain.entries()) {
    if (content === "") break;
    warnings.push(...namespaceWarnings({ file: stylesheet.file }, input));
    if (index < chain.length - 1) input = await outputOf(stylesheet, input, route);
  }
  return warnings;
}

export async function routeWarnings(example: Example): Promise<Warning[]> {
  const { route } = example;
  const [request, reply] = (["request", "backendResponse"] as const).map((part) =>
    decodeText(readPart(example, part) ?? Buffer.alloc(0)),
  );
  const shape = shapeOf(request);
  if (shape === "other") return [];
  const version = shape === "bare" ? SOAP_11 : shape;
  const warnings = await chainWarnings(route, route.request, request, version);
  if (shapeOf(reply) === "other") return warnings;
  const [first] = elementsOf(bodyOf(parseMessage(reply, "")));
  const isFault = first !== undefined && isSoap(first, "Fault");
  // A fault in the other version is rebuilt before its stylesheet sees it.
  if (isFault && first.uri !== version.namespace) return warnings;
  return [...warnings, ...(await chainWarnings(route, isFault ? route.fault : route.response, reply, version))];
}
