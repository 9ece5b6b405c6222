/** Calls that are composed in the workbench. */
import { randomUUID } from "node:crypto";
import { on } from "node:events";
import type { RequestListener } from "node:http";
import { finished } from "node:stream/promises";
import type { Config } from "../../config/load.js";
import { Samples } from "../../contract/sample/message.js";
import { Schemas } from "../../contract/schemas.js";
import { findExamples, readPart } from "../../examples/example.js";
import { callOnLoopback } from "../../examples/loopback.js";
import { indentedEnvelope, shapeOf, withoutDeclaration } from "../../examples/message.js";
import type { Route } from "../../gateway/model.js";
import { SOAP_11, SOAP_12 } from "../../soap/versions.js";
import { decodeText } from "../../xml/encodings.js";
import { escapeAttribute } from "../../xml/references.js";
import type { Draft } from "./api.js";
import type { Recorded, Recorder } from "./recorder.js";

export type Call = Omit<Draft, "url">;

/** Something to start from: the route's first example, a sample from its WSDL, or just its element. */
export function firstRequest(config: Config, route: Route): string {
  const example = findExamples(config).find((each) => each.route === route);
  const kept = example && readPart(example, "request");
  if (kept !== undefined) {
    const text = decodeText(kept);
    return shapeOf(text) === "bare" ? indentedEnvelope(SOAP_11, withoutDeclaration(text)) : text;
  }
  const contract = config.services.find(({ name }) => name === route.service)?.contract;
  if (contract && route.operation) {
    const { headers, body } = new Samples(new Schemas(contract)).of(route.operation.input);
    return indentedEnvelope(SOAP_11, body, headers);
  }
  const { uri, local } = route.element ?? { uri: "", local: "Request" };
  return indentedEnvelope(SOAP_11, local && `<${local} xmlns="${escapeAttribute(uri)}">\n</${local}>`);
}

/** Gives the exchange, however it ended. */
export async function send(handler: RequestListener, recorder: Recorder, path: string, call: Call): Promise<Recorded> {
  const { action, body, login } = call;
  const id = randomUUID();
  const version = shapeOf(body) === SOAP_12 ? SOAP_12 : SOAP_11;
  const sent = { path, version, action, body, login: login || undefined, headers: { "x-request-id": id } };
  const exchanges = on(recorder, "exchange");
  try {
    await callOnLoopback(handler, sent, (reply) => finished(reply.resume()));
    for (;;) {
      const [exchange] = (await exchanges.next()).value as [Recorded];
      if (exchange.record.id === id) return exchange;
    }
  } finally {
    await exchanges.return?.();
  }
}
