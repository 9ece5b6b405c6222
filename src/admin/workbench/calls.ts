/** Calls that are composed in the workbench. */
import { randomUUID } from "node:crypto";
import { on, once } from "node:events";
import { createServer, type RequestListener, request } from "node:http";
import type { AddressInfo } from "node:net";
import type { Config } from "../../config/load.js";
import { Samples } from "../../contract/sample/message.js";
import { Schemas } from "../../contract/schemas.js";
import { findExamples, readPart } from "../../examples/example.js";
import { shapeOf, withoutDeclaration } from "../../examples/message.js";
import type { Route } from "../../gateway/model.js";
import { contentTypeOf, quoteAction } from "../../soap/media.js";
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
    return shapeOf(text) === "bare" ? envelope(withoutDeclaration(text)) : text;
  }
  const contract = config.services.find(({ name }) => name === route.service)?.contract;
  if (contract && route.operation) {
    const { headers, body } = new Samples(new Schemas(contract)).of(route.operation.input);
    return envelope(body, headers);
  }
  const { uri, local } = route.element ?? { uri: "", local: "Request" };
  return envelope(local && `<${local} xmlns="${escapeAttribute(uri)}">\n</${local}>`);
}

function envelope(body: string, headers = ""): string {
  const part = (name: string, content: string) =>
    `  <soap:${name}>\n${content.trim().replace(/^(?= *<)/gm, "    ")}\n  </soap:${name}>\n`;
  const parts = (headers && part("Header", headers)) + part("Body", body);
  return `<soap:Envelope xmlns:soap="${SOAP_11.namespace}">\n${parts}</soap:Envelope>\n`;
}

/** Through a port of its own, since the gateway's may want a certificate. Gives the exchange, however it ended. */
export async function send(handler: RequestListener, recorder: Recorder, path: string, call: Call): Promise<Recorded> {
  const { action, body, login } = call;
  const id = randomUUID();
  const version = shapeOf(body) === SOAP_12 ? SOAP_12 : SOAP_11;
  const headers: Record<string, string> = { "content-type": contentTypeOf({ version, charset: "utf-8", action }) };
  if (version === SOAP_11) headers.soapaction = quoteAction(action);
  headers["x-request-id"] = id;

  const server = createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const failure = new AbortController();
  let arrived = false;
  server.once("request", () => (arrived = true));
  try {
    const exchanges = on(recorder, "exchange", { signal: failure.signal });
    const { port } = server.address() as AddressInfo;
    request({ host: "127.0.0.1", port, path, method: "POST", headers, auth: login || undefined, agent: false })
      .on("response", (reply) => reply.on("error", () => {}).resume())
      .on("error", (error) => arrived || failure.abort(error))
      .on("close", () => arrived || failure.abort())
      .end(body);
    for (;;) {
      const [exchange] = (await exchanges.next()).value as [Recorded];
      if (exchange.record.id === id) return exchange;
    }
  } finally {
    failure.abort();
    server.close();
  }
}
