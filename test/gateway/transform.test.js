import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { answer, COPY_RULE, envelope, SOAP, standIn, startRoute, stylesheet, TYPE } from "../support/gateway.js";
import { meaning } from "../support/meaning.js";
import { needs, succeeds } from "../support/needs.js";

const workload = resolve(import.meta.dirname, "../../bench/workload");
const XSI = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema"';
const rename = (from, to) =>
  stylesheet(`${COPY_RULE}<xsl:template match="${from}"><${to}><xsl:apply-templates/></${to}></xsl:template>`);
const fault11 = (code = "s:Server") =>
  envelope(`<s:Fault><faultcode>${code}</faultcode><faultstring>No</faultstring></s:Fault>`);

describe.runIf(needs("xsltproc", succeeds("xsltproc", "--version")))("the workload", () => {
  test.each(["rename", "map", "group"])("%s.xsl runs natively both ways, and agrees with xsltproc", async (name) => {
    const file = `${workload}/${name}.xsl`;
    const route = (side) => ({ action: side, scope: "envelope", engine: "native", [side]: file });
    const { call } = await startRoute({ routes: { request: route("request"), response: route("response") } });
    for (const count of ["2", "180", "1200"]) {
      const input = execFileSync(process.execPath, [`${workload}/orders.mjs`, count]);
      const expected = meaning(execFileSync("xsltproc", [file, "-"], { input, encoding: "utf8" }));
      for (const soapaction of ["request", "response"]) {
        expect(meaning((await call(input, { soapaction })).text)).toEqual(expected);
      }
    }
  });
});

describe("body scope", () => {
  test("keeps the envelope, its headers, every Body child, what follows the Body and prefixes used in values", async () => {
    const { call } = await startRoute({ route: { request: "identity.xsl", response: "identity.xsl" } });
    const body = '<op><v href="#1"/></op><multiRef id="1" xsi:type="xsd:string">x</multiRef>';
    const text = envelope(body, { declare: XSI, header: "<h:H xmlns:h='urn:h'  a='1'/>" }).replace(
      "</s:Body>",
      '</s:Body><t:After xmlns:t="urn:t">y</t:After>',
    );
    const reply = await call(text);
    expect(meaning(reply.text)).toEqual(meaning(text));
    expect(reply.text).toContain("<h:H xmlns:h='urn:h'  a='1'/>");
  });

  test.each(["<s:Body/>", "<s:Body></s:Body>", "<s:Body>\n</s:Body>"])("%s is a message", async (body) => {
    const files = {
      "fill.xsl": stylesheet('<xsl:template match="/"><n><xsl:value-of select="count(node())"/></n></xsl:template>'),
    };
    const { call } = await startRoute({ files, route: { request: "fill.xsl" } });
    const reply = await call(`<s:Envelope xmlns:s="${SOAP[1.1]}">${body}</s:Envelope>`);
    expect(meaning(reply.text)).toEqual(meaning(envelope("<n>0</n>")));
  });

  test("ignores the stylesheet's declaration and encoding, and a default namespace on the Envelope", async () => {
    const output =
      '<xsl:output encoding="iso-8859-1" doctype-system="x"/><xsl:template match="/"><plain>é€</plain></xsl:template>';
    const { call } = await startRoute({ files: { "a.xsl": stylesheet(output) }, route: { request: "a.xsl" } });
    const reply = await call(`<Envelope xmlns="${SOAP[1.1]}"><Body><a xmlns=""/></Body></Envelope>`);
    expect(meaning(reply.text)).toEqual(meaning(envelope("<plain>é€</plain>")));
  });

  test("XML escaped in a string can be opened, with its declaration, and escaped again", async () => {
    const files = {
      "open.xsl": stylesheet(
        '<xsl:template match="/"><xsl:value-of select="r" disable-output-escaping="yes"/></xsl:template>',
      ),
      "both.xsl": stylesheet(
        '<xsl:template match="/"><r><xsl:value-of select="serialize(parse-xml(r)/a/b)"/></r></xsl:template>',
        'version="3.0"',
      ),
    };
    const routes = { open: { action: "open", response: "open.xsl" }, both: { action: "both", response: "both.xsl" } };
    const { call } = await startRoute({ files, routes });
    const text = envelope('<r>&lt;?xml version="1.0" encoding="utf-16"?>&lt;a>&lt;b>1&lt;/b>&lt;/a></r>');
    expect(meaning((await call(text, { soapaction: "open" })).text)).toEqual(meaning(envelope("<a><b>1</b></a>")));
    expect((await call(text, { soapaction: "both" })).text).toContain("&lt;b&gt;1&lt;/b&gt;</r>");
  });
});

test.each(["request", "response"])(
  "an envelope that a %s stylesheet writes as text is declared as what it is",
  async (side) => {
    const files = { "text.xsl": stylesheet('<xsl:output method="text"/>') };
    const { call } = await startRoute({ files, route: { scope: "envelope", [side]: "text.xsl" } });
    const inner = envelope("<a>é</a>");
    const reply = await call(envelope(`<x><![CDATA[<?xml version="1.0" encoding="iso-8859-1"?>${inner}]]></x>`));
    expect(reply.text).toBe(`<?xml version="1.0" encoding="utf-8"?>${inner}`);
  },
);

test("in envelope scope, a look at the Header does not hold the Body", async () => {
  const copy = stylesheet(
    '<xsl:template match="/s:Envelope"><s:Envelope><xsl:copy-of select="s:Header"/><xsl:copy-of select="s:Body"/></s:Envelope></xsl:template>',
    `version="1.0" xmlns:s="${SOAP[1.1]}"`,
  );
  const route = { scope: "envelope", request: "copy.xsl", response: "copy.xsl", limits: { retained: "400KB" } };
  const { call } = await startRoute({ files: { "copy.xsl": copy }, route });
  expect(await call(envelope("<row>text</row>".repeat(100_000), { header: "<h/>" }))).toMatchObject({
    status: 200,
    whole: true,
  });
});

test.each(["body", "envelope"])("a chain runs in order in %s scope", async (scope) => {
  const files = { "ab.xsl": rename("a", "b"), "bc.xsl": rename("b", "c"), "cd.xsl": rename("c", "d") };
  const { call, backend } = await startRoute({
    files,
    route: { scope, request: ["ab.xsl", "bc.xsl"], response: "cd.xsl" },
  });
  expect(meaning((await call(envelope("<a>1</a><a>2</a>"))).text)).toEqual(meaning(envelope("<d>1</d><d>2</d>")));
  expect(meaning(backend.calls[0].text)).toEqual(meaning(envelope("<c>1</c><c>2</c>")));
});

describe.each(["native", "saxon"])("on the %s engine", (engine) => {
  test("parameters come from the route, the call, its headers and the request", async () => {
    const names = [
      "tenant",
      "agent",
      "absent",
      "order",
      "sluice.action",
      "sluice.requestId",
      "sluice.route",
      "sluice.soapVersion",
    ];
    const show = stylesheet(
      `${names.map((name) => `<xsl:param name="${name}" select="'unset'"/>`).join("")}
      <xsl:param name="sluice.header"/><xsl:param name="sluice.requestHeader"/>
      <xsl:template match="/"><seen>${names.map((name) => `<xsl:value-of select="$${name}"/>|`).join("")}<xsl:value-of
        select="concat($sluice.header/*, '|', $sluice.requestHeader/*)"/></seen></xsl:template>`,
    );
    const route = {
      engine,
      response: "show.xsl",
      fault: "show.xsl",
      params: { tenant: "acme" },
      headerParams: { agent: "X-Agent", absent: "X-Absent" },
      pick: { order: "o:Order/@id" },
      namespaces: { o: "urn:o" },
    };
    const { call, backend } = await startRoute({ files: { "show.xsl": show }, route });
    const text = envelope('<Order xmlns="urn:o" id="7"/>', { header: "<H>asked</H>" });
    const headers = { soapaction: "urn:a", "x-agent": "<me>", "x-request-id": "r-1" };
    backend.reply = answer(envelope("<ok/>", { header: "<H>answered</H>" }));
    expect((await call(text, headers)).text).toContain(">acme|&lt;me&gt;|unset|7|urn:a|r-1|*|1.1|answered|asked<");
    backend.reply = answer(fault11(), 500);
    expect((await call(text, headers)).text).toContain("|7|urn:a|r-1|*|1.1||asked<");
  });

  test.each(["body", "envelope"])("a second Body does not get past a stylesheet in %s scope", async (scope) => {
    const { call, backend } = await startRoute({ route: { engine, scope, request: "identity.xsl" } });
    expect((await call(envelope("<a/></s:Body><s:Body><b/>"))).code).toBe("InvalidEnvelope");
    expect(backend.calls).toEqual([]);
  });

  test("a stylesheet raises a fault with its own code, reason and detail", async () => {
    const raise = stylesheet(
      `<xsl:template match="message"><xsl:message>noted</xsl:message><xsl:message terminate="yes">
        <f:fault code="Sender" subcode="o:OutOfStock"><f:reason>None of <xsl:value-of select="."/></f:reason>
        <f:detail><o:Sku><xsl:value-of select="."/></o:Sku></f:detail></f:fault></xsl:message></xsl:template>
      <xsl:template match="error"><xsl:sequence select="error(QName('urn:sluice:fault', 'Sender.Late'), 'Too late')"/></xsl:template>
      <xsl:template match="slip"><xsl:sequence select="error(QName('urn:o', 'Slip'), 'secret')"/></xsl:template>`,
      'version="2.0" xmlns:f="urn:sluice:fault" xmlns:o="urn:o"',
    );
    const { call, backend, notices } = await startRoute({
      files: { "raise.xsl": raise },
      route: { engine, request: "raise.xsl" },
    });
    const in11 = await call(envelope("<message>A&amp;B</message>"));
    expect(in11).toMatchObject({ status: 500, code: "StylesheetFault" });
    expect(in11.text).toMatch(/soap:Client.OutOfStock<.*<faultstring>None of A&amp;B<.*<detail><o:Sku[^>]*>A&amp;B</);
    expect(notices[0]).toMatchObject({ kind: "message", message: "noted" });
    const in12 = await call(envelope("<message>A</message>", { version: "1.2" }), { "content-type": TYPE[1.2] });
    expect(in12.status).toBe(400);
    expect(in12.text).toContain('<soap:Subcode><soap:Value xmlns:code="urn:o">code:OutOfStock<');
    expect((await call(envelope("<error/>"))).text).toContain("soap:Client.Late</faultcode><faultstring>Too late<");
    const slip = await call(envelope("<slip/>"));
    expect(slip.code).toBe("TransformFailed");
    expect(slip.text).not.toMatch(/secret|raise\.xsl/);
    expect(backend.calls).toEqual([]);
  });
});

describe("faults and stylesheets", () => {
  const files = {
    "mask.xsl": stylesheet(`${COPY_RULE}<xsl:template match="faultstring/text()">Masked</xsl:template>`),
    "ok.xsl": stylesheet('<xsl:template match="/"><ok/></xsl:template>'),
    "refuse.xsl": stylesheet(
      `<xsl:template match="/"><e:Fault xmlns:e="${SOAP[1.1]}"><faultcode>e:Client</faultcode><faultstring>Refused</faultstring></e:Fault></xsl:template>`,
    ),
  };

  test.each(["body", "envelope"])("a fault goes through the fault stylesheet alone, in %s scope", async (scope) => {
    const { call } = await startRoute({
      files,
      route: { scope, response: "ok.xsl", fault: "mask.xsl" },
      reply: answer(fault11()),
    });
    const reply = await call(envelope("<a/>"));
    expect(reply.status).toBe(500);
    expect(reply.text).toContain(">Masked</faultstring>");
  });

  test("a fault stylesheet can turn a fault into a result", async () => {
    const { call } = await startRoute({ files, route: { fault: "ok.xsl" }, reply: answer(fault11(), 500) });
    expect(await call(envelope("<a/>"))).toMatchObject({ status: 200, text: expect.stringContaining("<ok/>") });
  });

  test("a Fault that a response stylesheet writes gets a fault's status, in the client's version", async () => {
    const { call, records } = await startRoute({ files, route: { response: "refuse.xsl" } });
    expect((await call(envelope("<a/>"))).status).toBe(500);
    const reply = await call(envelope("<a/>", { version: "1.2" }), { "content-type": TYPE[1.2] });
    expect(reply.status).toBe(400);
    expect(reply.text).toMatch(/:Sender<.*>Refused</);
    expect(records[0]).toMatchObject({ outcome: "fault", code: "StylesheetFault" });
  });
});

test("an observer can capture the four messages, bounded, and a caller can stand in for the back end", async () => {
  const substitute = standIn(`<b>${"x".repeat(1000)}</b>`);
  const files = { "ab.xsl": rename("a", "b"), "bc.xsl": rename("b", "c") };
  const route = { request: "ab.xsl", response: "bc.xsl" };
  const { call, records, backend } = await startRoute({ files, route, substitute, observer: { capture: 400 } });
  const reply = await call(envelope("<a/>"));
  await expect.poll(() => records.length).toBe(1);
  const { request, backendRequest, backendResponse, response } = records[0].messages;
  expect([`${request.body}`, `${backendRequest.body}`, request.truncated]).toEqual([envelope("<a/>"), "<b/>", false]);
  expect([backendResponse.body.length, backendResponse.truncated]).toEqual([400, true]);
  expect(response.body).toEqual(reply.bytes.subarray(0, 400));
  expect(records[0]).toMatchObject({
    backendRequestBytes: 4,
    backendResponseBytes: 1007,
    responseBytes: reply.bytes.length,
  });
  expect(backend.calls).toEqual([]);
});
