import { describe, expect, test } from "vitest";
import { envelope, open, post, SOAP, startRoute, TYPE } from "../support/gateway.js";

const WSA = ' xmlns:a="http://www.w3.org/2005/08/addressing"';
const routes = {
  both: { action: "urn:x/both", element: "{urn:x}Both" },
  action: { action: "urn:x/action" },
  element: { element: "{urn:x}Element" },
  twinA: { action: "urn:x/a", element: "{urn:x}Twin" },
  twinB: { action: "urn:x/b", element: "{urn:x}Twin" },
};
const message = (name, options) => envelope(`<${name} xmlns="urn:x"/>`, options);

describe("routing", () => {
  test.each([
    ['"urn:x/both"', "Both", "both"],
    ["urn:x/both", "Both", "both"],
    [undefined, "Both", "both"],
    ["", "Both", "both"],
    ['""', "Both", "both"],
    ["urn:x/action", "Anything", "action"],
    ["urn:x/action", "Element", "action"],
    ["urn:x/unknown", "Element", "element"],
    ["urn:x/b", "Twin", "twinB"],
  ])("SOAPAction %s on %s goes to %s, and on in quotes", async (soapaction, name, route) => {
    const { call, records, backend } = await startRoute({ routes });
    expect((await call(message(name), { soapaction })).status).toBe(200);
    await expect.poll(() => records[0]).toMatchObject({ service: "s", route, outcome: "success" });
    expect(backend.calls[0].headers.soapaction).toBe(`"${(soapaction ?? "").replaceAll('"', "")}"`);
  });

  test.each([
    ["urn:x/both", "Element", "ActionMismatch"],
    ["urn:x/unknown", "Both", "NoRoute"],
    ["", "Unknown", "NoRoute"],
    ["", "Twin", "NoRoute"],
  ])("SOAPAction %j on %s is %s, and nothing reaches the back end", async (soapaction, name, code) => {
    const { call, backend } = await startRoute({ routes });
    const reply = await call(message(name), { soapaction });
    expect(reply).toMatchObject({ status: 500, code });
    expect(reply.text).toContain("<faultcode>soap:Client</faultcode>");
    expect(reply.text).toContain(`requestId="${reply.headers["x-request-id"]}"`);
    expect(backend.calls).toEqual([]);
  });

  test('"*" takes what is left, but not a known action on the wrong element', async () => {
    const { call, records } = await startRoute({ routes: { ...routes, "*": {} } });
    await call(message("Unknown"), { soapaction: "urn:x/unknown" });
    await expect.poll(() => records[0]?.route).toBe("*");
    expect((await call(message("Unknown"), { soapaction: "urn:x/both" })).code).toBe("ActionMismatch");
  });

  test.each([
    'application/soap+xml;charset=UTF-8;action="urn:x/action"',
    'Application/SOAP+XML; Action="urn:x/action"; CHARSET="utf-8"',
    "application/soap+xml; action=urn:x/action; charset=utf-8",
  ])("%s gives the 1.2 action", async (type) => {
    const { call, backend } = await startRoute({ routes });
    expect((await call(message("Any", { version: "1.2" }), { "content-type": type })).status).toBe(200);
    expect(backend.calls[0].headers["content-type"]).toBe(`${TYPE[1.2]}; action="urn:x/action"`);
    expect(backend.calls[0].headers.soapaction).toBeUndefined();
  });

  test("wsa:Action routes a call with no other action, and must agree with one", async () => {
    const { call, backend } = await startRoute({ routes });
    const addressed = message("Any", { declare: WSA, header: "<a:Action> urn:x/action </a:Action>" });
    expect((await call(addressed)).status).toBe(200);
    expect((await call(addressed, { soapaction: "urn:x/both" })).code).toBe("ActionMismatch");
    expect(backend.calls.map(({ headers }) => headers.soapaction)).toEqual(['"urn:x/action"']);
  });

  test("an action from the message cannot end its header or its quotes", async () => {
    const { call, backend } = await startRoute();
    await call(message("Any", { declare: WSA, header: '<a:Action>a"&#13;&#10;X-Evil: é</a:Action>' }));
    expect(Buffer.from(backend.calls[0].headers.soapaction, "latin1").toString()).toBe('"a%22%0D%0AX-Evil: é"');
    expect(backend.calls[0].headers["x-evil"]).toBeUndefined();
  });
});

describe("what is not a SOAP call", () => {
  test.each([
    ["a DTD", `<!DOCTYPE a [<!ENTITY e "x">]>${envelope("&e;")}`, "DoctypeRefused"],
    ["JSON", '{"a":1}', "MalformedMessage"],
    ["nothing", "", "MalformedMessage"],
    ["other XML", "<a/>", "InvalidEnvelope"],
    ["no Body", `<s:Envelope xmlns:s="${SOAP[1.1]}"><s:Header/></s:Envelope>`, "InvalidEnvelope"],
    ["two Bodies", envelope("<a/></s:Body><s:Body><b/>"), "InvalidEnvelope"],
    ["a late Header", envelope("<a/>").replace("</s:Body>", "</s:Body><s:Header/>"), "InvalidEnvelope"],
  ])("%s gets a Sender fault", async (_, body, code) => {
    for (const route of [{}, { request: "identity.xsl" }, { request: "identity.xsl", scope: "envelope" }]) {
      const { call, backend } = await startRoute({ route });
      const reply = await call(body);
      expect(reply).toMatchObject({ status: 500, code });
      expect(reply.text).toContain("soap:Client");
      expect(backend.calls).toEqual([]);
    }
  });

  test("a 1.2 client's Sender fault is a 400 in 1.2", async () => {
    const { call } = await startRoute();
    const reply = await call("<a", { "content-type": TYPE[1.2] });
    expect(reply).toMatchObject({ status: 400, headers: { "content-type": TYPE[1.2] } });
    expect(reply.text).toMatch(/<soap:Value>soap:Sender<.*>sluice:MalformedMessage</);
  });

  test("an unknown envelope namespace gets VersionMismatch and Upgrade", async () => {
    const { call } = await startRoute();
    const reply = await call('<Envelope xmlns="urn:other"><Body/></Envelope>', { "content-type": TYPE[1.2] });
    expect(reply.status).toBe(500);
    expect(reply.text).toMatch(/<soap:Header><u:Upgrade .*SupportedEnvelope.*soap:VersionMismatch/);
  });

  test("a wrong path, method, media type or coding gets its HTTP status", async () => {
    const { call, url, origin } = await startRoute();
    expect((await post(`${origin}/other`, message("A"))).status).toBe(404);
    const get = open(url, {}, "GET");
    get.request.end();
    expect(await get.reply).toMatchObject({ status: 405, headers: { allow: "POST" } });
    expect((await call(message("A"), { "content-type": "application/json" })).status).toBe(415);
    expect((await call(message("A"), { "content-type": undefined })).status).toBe(415);
    expect((await call(message("A"), { "content-encoding": "br" })).status).toBe(415);
    expect((await post(`${url}/?x=1`, message("A"))).status).toBe(200);
  });
});
