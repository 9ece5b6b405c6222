import { randomBytes } from "node:crypto";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { answer, envelope, open, startRoute, TYPE } from "../support/gateway.js";
import { nodeSoapClient } from "./clients.js";

const wsdl = join(import.meta.dirname, "../../config/starter/contract/quotes.wsdl");
const ask = (content, options) => envelope(`<GetQuote xmlns="urn:example:quotes">${content}</GetQuote>`, options);
const quote = (price) =>
  envelope(
    `<GetQuoteResponse xmlns="urn:example:quotes"><Symbol>A</Symbol><Price>${price}</Price><Currency>EUR</Currency></GetQuoteResponse>`,
  );
const start = (service, reply = answer(quote(1))) => startRoute({ service: { wsdl, ...service }, reply });

/** As Axis writes it: the body's namespace is not the WSDL's own. */
const BODY =
  '<soap:body use="encoded" namespace="urn:calls" encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"/>';
const ENCODED = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:target" xmlns:t="urn:target"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <message name="add"><part name="term" type="xs:int"/></message>
  <message name="addResponse"><part name="sum" type="xs:int"/></message>
  <portType name="Port"><operation name="add"><input message="t:add"/><output message="t:addResponse"/></operation></portType>
  <binding name="Binding" type="t:Port"><soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="add"><soap:operation soapAction=""/><input>${BODY}</input><output>${BODY}</output></operation>
  </binding>
</definitions>`;

describe("validation in an exchange", () => {
  it.each([
    ["1.1", 500],
    ["1.2", 400],
  ])("keeps an invalid SOAP %s request from the back end, however late the flaw", async (version, status) => {
    const { call, backend } = await start({ validate: "request" });
    const reply = await call(ask(`<Symbol>${"a".repeat(1e6)}</Symbol><Extra/>`, { version }), {
      "content-type": TYPE[version],
    });
    expect(reply).toMatchObject({ status, code: "InvalidRequest", text: expect.stringContaining("/GetQuote/Extra") });
    expect(backend.calls).toEqual([]);
  });

  it("passes a valid request in another encoding", async () => {
    const { call } = await start({ validate: "both" });
    const bytes = iconv.encode(`<?xml version="1.0" encoding="utf-16"?>${ask("<Symbol>é</Symbol>")}`, "utf-16");
    expect((await call(bytes, { "content-type": "text/xml" })).status).toBe(200);
  });

  it("turns an invalid reply into a fault that does not quote it", async () => {
    const { call } = await start({ validate: "response" }, answer(quote("private")));
    const reply = await call(ask("<Symbol/>"));
    expect([reply.code, reply.text.includes("private")]).toEqual(["InvalidResponse", false]);
  });

  it("lets a back end's fault and its 202 through", async () => {
    const fault = envelope("<s:Fault><faultcode>s:Server</faultcode><faultstring>Closed</faultstring></s:Fault>");
    const { call, backend } = await start({ validate: "both" }, answer(fault, 500));
    expect((await call(ask("<Symbol/>"))).text).toContain("Closed");
    backend.reply = answer("", 202);
    expect((await call(ask("<Symbol/>"))).status).toBe(202);
  });

  it("only logs when it reports", async () => {
    const { call, notices } = await start({ validate: { request: "report", response: "report" } }, answer(quote("x")));
    expect((await call(ask("<Extra/>"))).status).toBe(200);
    expect(notices.map(({ message }) => /at (\S+):/.exec(message)[1])).toEqual([
      "/GetQuote/Extra",
      "/GetQuoteResponse/Price",
    ]);
  });

  it("checks the root part of an MTOM exchange both ways, and leaves the attachment as it is", async () => {
    const validate = { request: "enforce", response: "enforce", schema: "scan.xsd" };
    const files = {
      "scan.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="Scan"><complexType><sequence>
        <element name="Pages" type="int"/><element name="Image" type="base64Binary"/>
      </sequence></complexType></element></schema>`,
    };
    const image = randomBytes(600_000).toString("latin1");
    const include = '<Include xmlns="http://www.w3.org/2004/08/xop/include" href="cid:image"/>';
    const scan = (pages) =>
      Buffer.from(
        `--b\r\nContent-Type: application/xop+xml; type="text/xml"\r\n\r\n` +
          `${envelope(`<Scan><Pages>${pages}</Pages><Image>${include}</Image></Scan>`)}\r\n` +
          `--b\r\nContent-ID: <image>\r\n\r\n${image}\r\n--b--\r\n`,
        "latin1",
      );
    const type = { "content-type": 'multipart/related; type="application/xop+xml"; boundary=b' };
    const { call, backend } = await startRoute({ service: { validate }, files });

    expect((await call(scan("two"), type)).code).toBe("InvalidRequest");
    expect(backend.calls).toEqual([]);
    expect((await call(scan(2), type)).bytes.equals(scan(2))).toBe(true);
    backend.reply = answer(scan("two"), 200, type);
    expect((await call(scan(2), type)).code).toBe("InvalidResponse");
  });

  it("refuses a message that it cannot hold", async () => {
    const { call, backend } = await start({ validate: "request", limits: { retained: "64KiB" } });
    expect((await call(ask(`<Symbol>${"a".repeat(1e5)}</Symbol>`))).code).toBe("LimitExceeded");
    expect(backend.calls).toEqual([]);
  });
});

describe("a service with a contract", () => {
  async function addressIn(url, headers) {
    const { request, reply } = open(`${url}?Wsdl`, headers, "GET");
    request.end();
    return /location="([^"]*)"/.exec((await reply).text)[1];
  }

  it("publishes the configured address, or else the one that the client asked at", async () => {
    expect(await addressIn((await start()).url, { host: "soap.example:81" })).toBe("http://soap.example:81/s");
    const publicUrl = "https://api.example/quotes";
    expect(await addressIn((await start({ publicUrl })).url)).toBe(publicUrl);
  });

  it("takes node-soap's rpc/encoded calls on a route with the element that it sends", async () => {
    const files = { "calls.wsdl": ENCODED };
    const reply = answer(envelope('<c:addResponse xmlns:c="urn:calls"><sum>3</sum></c:addResponse>'));
    const add = async (routes) => {
      const { url } = await startRoute({ service: { wsdl: "calls.wsdl" }, files, routes, reply });
      return (await (await nodeSoapClient(`${url}?wsdl`)).addAsync({ term: 1 }))[0];
    };
    await expect(add({ "*": {} })).rejects.toThrow("{urn:target}add");
    expect(await add({ "*": {}, add: { element: "{urn:target}add" } })).toEqual({ sum: 3 });
  });

  it('passes its operations through "*", and nothing else', async () => {
    const { call, backend } = await start();
    expect((await call(ask("<Symbol/>"))).text).toBe(quote(1));
    expect((await call(envelope("<Other/>"))).code).toBe("NoRoute");
    expect(backend.calls).toHaveLength(1);
  });
});
