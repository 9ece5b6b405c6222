import { readFileSync } from "node:fs";
import { afterAll, beforeAll } from "vitest";
import { atRoot, envelope, open, post, SOAP, startGateway, stylesheet, TYPE } from "../support/gateway.js";

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

/** Starts a server for the enclosing suite. What it gives is filled in before the first test. */
export function useServer(start) {
  const server = {};
  beforeAll(async () => void Object.assign(server, await start()));
  afterAll(() => server.close?.());
  return server;
}

const fault = `<f:Fault xmlns:f="${SOAP[1.1]}"><faultcode>f:Client</faultcode><faultstring>No</faultstring></f:Fault>`;

const FILES = {
  "count.xsl": atRoot('<count><xsl:value-of select="count(*)"/></count>'),
  "text.xsl": atRoot('<text><xsl:value-of select="."/></text>'),
  "stop.xsl": atRoot('<xsl:if test="*"><xsl:message terminate="yes">stop</xsl:message></xsl:if>'),
  "fault.xsl": atRoot(fault),
  "explain.xsl": stylesheet(
    `<xsl:template match="/*"><xsl:copy><xsl:copy-of select="faultcode"/>
       <faultstring>Sorry: <xsl:value-of select="faultstring"/></faultstring>
     </xsl:copy></xsl:template>`,
  ),
};

export const configFor = ({ kind, url, password, settings }, route, backend) => ({
  version: 1,
  backends: { db: { [kind]: { url, password, ...settings, ...backend } } },
  services: { s: { path: "/s", routes: { "*": { backend: "db", ...route } } } },
});

/** A gateway whose one route calls a procedure. A reply's `body` is the content of its Body. */
export async function startProcedure(server, route, backend, files) {
  const started = await startGateway(configFor(server, route, backend), { ...FILES, ...files });
  const url = `${started.origin}/s`;
  return {
    ...started,
    state: () => started.gateway.plan.backends[0].state(),
    async call(body = "<r/>", options = {}) {
      const reply = await post(url, envelope(body, options), { "content-type": TYPE[options.version ?? "1.1"] });
      return { ...reply, body: /:Body\b[^>]*>(.*)<\/\w+:Body>/s.exec(reply.text)?.[1] ?? "" };
    },
    /** A call that the test can leave. */
    begin(body) {
      const { request, reply } = open(url);
      request.end(envelope(body));
      return { request, reply, leave: () => request.destroy() };
    },
  };
}

export const ADD_NOTE = { procedure: "add_note", arguments: { note: "/add", outcome: "/add/@outcome" } };

let notes = 0;

/** A note that no other test uses, and the request that adds it. */
export function newNote(outcome = "fine") {
  const note = `note ${++notes}`;
  return { note, request: `<add outcome="${outcome}">${note}</add>` };
}
