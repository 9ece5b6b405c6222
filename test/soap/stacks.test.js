/** Real clients call real servers through the gateway, from the WSDL that it serves. */
import { execFile, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import soap from "soap";
import { describe, expect, onTestFinished, test } from "vitest";
import { COPY_RULE, listen, startGateway, stylesheet } from "../support/gateway.js";
import { needs, needsZeep, succeeds } from "../support/needs.js";

const here = (name) => resolve(import.meta.dirname, "stacks", name);
const WSDL = readFileSync(here("quotes.wsdl"), "utf8");
const wsdlFor = (version) => (version === "1.1" ? WSDL : WSDL.replace("wsdl/soap/", "wsdl/soap12/"));
const python = needsZeep();
const hasPhp = needs("PHP with its SOAP extension", succeeds("php", "--re", "soap"));

const script = (command, file) => async (url, version, items) => {
  const env = { ...process.env, no_proxy: "127.0.0.1" };
  return JSON.parse((await promisify(execFile)(command, [here(file), url, version, ...items], { env })).stdout);
};

async function nodeSoap(url, version, items) {
  const client = await soap.createClientAsync(url, { forceSoap12Headers: version === "1.2", disableCache: true });
  const describeFault = ({ root }) => {
    const { faultcode, faultstring, detail, Code, Reason, Detail } = root.Envelope.Body.Fault;
    const item = (detail ?? Detail).UnknownItem?.item ?? null;
    return { code: faultcode ?? Code.Value, reason: faultstring ?? Reason.Text.$value ?? Reason.Text, item };
  };
  return Promise.all(
    items.map((item) => client.GetQuoteAsync({ item, count: 3 }).then(([result]) => result, describeFault)),
  );
}

const CLIENTS = [
  ["node-soap", nodeSoap],
  python && ["zeep", script(python, "client.py")],
  hasPhp && ["PHP's SoapClient", script("php", "client.php")],
].filter(Boolean);

async function startPhp() {
  const php = spawn("php", ["-S", "127.0.0.1:0", here("server.php")], { stdio: ["ignore", "ignore", "pipe"] });
  onTestFinished(() => void php.kill());
  return new Promise((done) => createInterface(php.stderr).on("line", (line) => done(/http:[^)]+/.exec(line)?.[0])));
}

async function startNodeSoap() {
  const server = createServer();
  function GetQuote({ item, count }) {
    if (item !== "unknown") return { item, total: count * 7, inStock: true };
    const detail = { UnknownItem: { attributes: { xmlns: "urn:quotes" }, item } };
    throw { Fault: { faultcode: "soap:Client", faultstring: "No such item", detail, statusCode: 500 } };
  }
  const origin = await listen(server);
  await new Promise((done) => soap.listen(server, "/quotes", { Quotes: { QuotesPort: { GetQuote } } }, WSDL, done));
  return `${origin}/quotes`;
}

const SERVERS = [
  ["node-soap", "1.1", startNodeSoap],
  hasPhp && ["PHP's SoapServer", "1.1", startPhp],
  hasPhp && ["PHP's SoapServer", "1.2", startPhp],
].filter(Boolean);

const files = {
  "request.xsl": stylesheet(
    `${COPY_RULE}<xsl:template match="q:count/text()"><xsl:value-of select=". * 2"/></xsl:template>
    <xsl:template match="q:item[. = 'banned']"><xsl:message terminate="yes"><f:fault code="Sender"><f:reason>Banned</f:reason>
      <f:detail><q:UnknownItem><q:item>banned</q:item></q:UnknownItem></f:detail></f:fault></xsl:message></xsl:template>`,
    'version="1.0" xmlns:q="urn:quotes" xmlns:f="urn:sluice:fault"',
  ),
  "response.xsl": stylesheet(
    `${COPY_RULE}<xsl:template match="q:total/text()"><xsl:value-of select=". + 1"/></xsl:template>`,
    'version="1.0" xmlns:q="urn:quotes"',
  ),
};

describe.each(SERVERS)("%s, speaking %s", (_server, spoken, start) => {
  test.each(CLIENTS)("gives %s its typed results and faults in both versions", async (_client, call) => {
    const routes = { quote: { operation: "GetQuote", backend: "b", request: "request.xsl", response: "response.xsl" } };
    const versions = ["1.1", "1.2"];
    const services = versions.map((version) => [version, { path: `/${version}`, wsdl: `${version}.wsdl`, routes }]);
    const { origin, records } = await startGateway(
      { backends: { b: { http: { url: await start(), soap: spoken } } }, services: Object.fromEntries(services) },
      { ...files, "1.1.wsdl": wsdlFor("1.1"), "1.2.wsdl": wsdlFor("1.2") },
    );
    for (const version of versions) {
      const code = expect.stringMatching(version === "1.1" ? /:Client$/ : /:Sender$/);
      expect(await call(`${origin}/${version}?wsdl`, version, ["Müller & 東京", "unknown", "banned"])).toEqual([
        { item: "Müller & 東京", total: 43, inStock: true },
        { code, reason: "No such item", item: "unknown" },
        { code, reason: "Banned", item: "banned" },
      ]);
      expect(records.findLast(({ route }) => route === "quote").soap).toBe(version);
    }
  });
});
