import { describe, expect, test } from "vitest";
import { answer, envelope, SOAP, startRoute, stylesheet, TYPE } from "../support/gateway.js";
import { meaning } from "../support/meaning.js";

const NEXT = { 1.1: "http://schemas.xmlsoap.org/soap/actor/next", 1.2: `${SOAP[1.2]}/role/next` };
const WSA = "http://www.w3.org/2005/08/addressing";
const in12 = (body, header) => envelope(body, { version: "1.2", header });
const AS_12 = { "content-type": TYPE[1.2] };

describe.each([
  {},
  { request: "identity.xsl", response: "identity.xsl" },
  { scope: "envelope", request: "identity.xsl", response: "identity.xsl" },
])("conversion (%j)", (route) => {
  test("1.1 to 1.2 and back, with header attributes and the action", async () => {
    const { call, backend } = await startRoute({ http: { soap: 1.2 }, route });
    const text = envelope("<a>1</a><b/>", { header: `<H s:mustUnderstand="1"><i/></H><N s:actor="${NEXT[1.1]}"/>` });
    const reply = await call(text, { soapaction: "urn:a" });
    const expected = in12("<a>1</a><b/>", `<H s:mustUnderstand="true"><i/></H><N s:role="${NEXT[1.2]}"/>`);
    expect(meaning(backend.calls[0].text)).toEqual(meaning(expected));
    expect(backend.calls[0].headers).toMatchObject({ "content-type": `${TYPE[1.2]}; action="urn:a"` });
    expect(backend.calls[0].headers.soapaction).toBeUndefined();
    expect(meaning(reply.text)).toEqual(meaning(text));
    expect(reply.headers["content-type"]).toBe(TYPE[1.1]);
  });

  test("1.2 to 1.1, with a default namespace and an empty Body", async () => {
    const { call, backend } = await startRoute({ http: { soap: "1.1" }, route: { ...route, backendAction: "urn:b" } });
    const block = `<H xmlns="urn:h" xmlns:e="${SOAP[1.2]}" e:relay="true" e:role="${SOAP[1.2]}/role/ultimateReceiver"/>`;
    const reply = await call(`<Envelope xmlns="${SOAP[1.2]}"><Header>${block}</Header><Body/></Envelope>`, AS_12);
    expect(meaning(backend.calls[0].text)).toEqual(meaning(envelope("", { header: '<H xmlns="urn:h"/>' })));
    expect(backend.calls[0].headers).toMatchObject({ "content-type": TYPE[1.1], soapaction: '"urn:b"' });
    expect(meaning(reply.text)).toEqual(meaning(in12("", '<H xmlns="urn:h"/>')));
  });

  test("an element after the Body cannot go to 1.2, and is not dropped", async () => {
    const { call, backend } = await startRoute({ http: { soap: "1.2" }, route });
    const reply = await call(envelope("<a/>").replace("</s:Body>", '</s:Body><t:T xmlns:t="urn:t"/>'));
    expect(reply.status).toBe(500);
    expect(backend.calls).toEqual([]);
  });
});

test("stylesheets see the client's version", async () => {
  const files = {
    "see.xsl": stylesheet(
      '<xsl:template match="/*"><xsl:copy><xsl:for-each select="*"><xsl:copy><v><xsl:value-of select="namespace-uri()"/></v></xsl:copy></xsl:for-each></xsl:copy></xsl:template>',
    ),
  };
  const { call } = await startRoute({
    files,
    http: { soap: "1.2" },
    route: { scope: "envelope", response: "see.xsl" },
  });
  expect((await call(envelope("<a/>"))).text).toContain(`<v>${SOAP[1.1]}</v>`);
});

describe("a fault across versions", () => {
  test.each([
    ["s:Client", 400, /<soap:Value>soap:Sender<\/soap:Value><\/soap:Code>/],
    ["s:Server", 500, /<soap:Value>soap:Receiver<\/soap:Value><\/soap:Code>/],
    ["s:MustUnderstand", 500, /soap:MustUnderstand</],
    ["s:Client.Auth", 400, /soap:Sender<.*<soap:Subcode><soap:Value>Auth</],
    ["c:Custom", 500, /soap:Receiver<.*<soap:Subcode><soap:Value xmlns:code="urn:c">code:Custom</],
    ["500", 500, /soap:Receiver<.*<soap:Value>_500</],
  ])("from the 1.1 code %s", async (code, status, pattern) => {
    const fault = `<s:Fault><faultcode>${code}</faultcode><faultstring>A &amp; B</faultstring><faultactor>urn:me</faultactor><detail><c:Why>x</c:Why></detail></s:Fault>`;
    const text = envelope(fault, { declare: ' xmlns:c="urn:c"', header: "<c:Kept/>" });
    const { call } = await startRoute({ http: { soap: "1.1" }, reply: answer(text, 500) });
    const reply = await call(in12("<a/>"), AS_12);
    expect(reply.status).toBe(status);
    expect(reply.text).toMatch(pattern);
    const [header, body] = meaning(reply.text).children;
    const rest =
      '<s:Reason><s:Text xml:lang="en">A &amp; B</s:Text></s:Reason><s:Node>urn:me</s:Node><s:Detail><Why xmlns="urn:c">x</Why></s:Detail>';
    expect(body.children[0].children.slice(1)).toEqual(meaning(in12(rest)).children[0].children);
    expect(header.children[0].name).toBe("{urn:c}Kept");
  });

  test.each([
    ["<Value>Sender</Value>", "soap:Client"],
    ["<Value>Receiver</Value><Subcode><Value xmlns:c='urn:c'>c:Busy</Value></Subcode>", "soap:Server.Busy"],
    [
      `<Value>Sender</Value><Subcode><Value xmlns:a='${WSA}'>a:ActionNotSupported</Value></Subcode>`,
      "code:ActionNotSupported",
    ],
  ])("from the 1.2 code %s", async (code, expected) => {
    const fault = `<Fault><Code>${code}</Code><Reason><Text xml:lang="fr">Non</Text></Reason><Detail><Why xmlns="urn:c"/><plain xmlns=""/></Detail></Fault>`;
    const text = `<Envelope xmlns="${SOAP[1.2]}"><Body>${fault}</Body></Envelope>`;
    const { call } = await startRoute({ http: { soap: "1.2" }, reply: answer(text, 400, AS_12) });
    const reply = await call(envelope("<a/>"));
    const written = `<s:Fault><faultcode>${expected}</faultcode><faultstring>Non</faultstring><detail><Why xmlns="urn:c"/><plain/></detail></s:Fault>`;
    expect(reply.status).toBe(500);
    expect(meaning(reply.text)).toEqual(meaning(envelope(written)));
  });
});

describe("mustUnderstand", () => {
  const block = (more = "") => `<h:H xmlns:h="urn:h" s:mustUnderstand="1"${more}/>`;

  test.each([
    ["same", "", {}, 200],
    ["same", ` s:actor="${NEXT[1.1]}"`, {}, 500],
    ["same", ` s:actor="${NEXT[1.1]}"`, { understands: ["{urn:h}H"] }, 200],
    ["same", ' s:actor="urn:audit"', {}, 200],
    ["same", ' s:actor="urn:audit"', { roles: ["urn:audit"] }, 500],
    ["none", "", {}, 500],
    ["none", "", { understands: ["{urn:h}H"] }, 200],
    ["none", ' s:actor="urn:audit"', {}, 200],
  ])("soap: %s, a header with %j, route %j: %s", async (soap, more, route, status) => {
    const { call, backend } = await startRoute({ http: { soap }, route });
    const reply = await call(envelope("<a/>", { header: block(more) }));
    expect(reply.status).toBe(status);
    expect(reply.text.includes("soap:MustUnderstand")).toBe(status === 500);
    expect(backend.calls.length).toBe(status === 200 ? 1 : 0);
  });

  test("a header for a role that the route names ends here, unless it is to be relayed", async () => {
    const { call, backend } = await startRoute({ route: { roles: ["urn:audit"] } });
    const kept = '<B s:role="urn:audit" s:relay="true"/><C/>';
    await call(in12("<a/>", `<A s:role="urn:audit"/>${kept}`), AS_12);
    expect(meaning(backend.calls[0].text)).toEqual(meaning(in12("<a/>", kept)));
  });
});

describe.each([WSA, "http://schemas.xmlsoap.org/ws/2004/08/addressing"])("addressing in %s", (uri) => {
  const blocks = (action, to, more = "") =>
    `<Action xmlns="${uri}" s:mustUnderstand="1">${action}</Action><MessageID xmlns="${uri}">urn:m&amp;1</MessageID><To xmlns="${uri}" s:mustUnderstand="1">${to}</To>${more}`;
  const text = in12("<a/>", blocks("urn:ask", "http://gateway/s"));
  const valueIn = (reply, name) =>
    meaning(reply.text).children[0].children.find((each) => each.name === `{${uri}}${name}`).children[0];

  test("Action follows backendAction, To is rewritten on request, and replyAction comes back", async () => {
    const { call, backend } = await startRoute({
      route: { backendAction: "urn:do", backendTo: "http://erp/", replyAction: "urn:done" },
    });
    expect(valueIn(await call(text, AS_12), "Action")).toBe("urn:done");
    expect(meaning(backend.calls[0].text)).toEqual(meaning(in12("<a/>", blocks("urn:do", "http://erp/"))));
  });

  test("a reply or a fault that the gateway writes relates to the request", async () => {
    const { call, backend } = await startRoute({ http: { soap: "none" } });
    const reply = await call(text, AS_12);
    expect([reply.status, valueIn(reply, "Action"), valueIn(reply, "RelatesTo")]).toEqual([
      200,
      "urn:askResponse",
      "urn:m&1",
    ]);
    backend.reply = answer("", 500);
    const fault = await call(text, AS_12);
    expect([valueIn(fault, "Action"), valueIn(fault, "RelatesTo")]).toEqual([
      expect.stringMatching(/fault$/),
      "urn:m&1",
    ]);
  });

  test("a reply is never promised to another address", async () => {
    const { call } = await startRoute({ http: { soap: "none" } });
    const replyTo = `<ReplyTo xmlns="${uri}"><Address>urn:elsewhere</Address></ReplyTo>`;
    expect((await call(in12("<a/>", blocks("urn:ask", "x", replyTo)), AS_12)).text).toContain(
      "OnlyAnonymousAddressSupported",
    );
  });
});

describe("a UsernameToken that the gateway checks", () => {
  const wsse = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
  const token = `<Security xmlns="${wsse}" s:mustUnderstand="1"><UsernameToken><Username>ann</Username><Password>secret</Password></UsernameToken></Security>`;
  const tell = stylesheet(
    `<xsl:param name="sluice.header"/><xsl:param name="sluice.user"/>
    <xsl:template match="*"><xsl:copy><xsl:apply-templates/></xsl:copy></xsl:template>
    <xsl:template match="a"><a><xsl:value-of select="concat($sluice.user, $sluice.header, /)"/></a></xsl:template>`,
  );

  test.each([{}, { request: "tell.xsl" }, { request: "tell.xsl", scope: "envelope" }])(
    "goes no further (%j)",
    async (route) => {
      const service = { auth: { usernameToken: { users: { ann: "secret" } } } };
      const { call, backend } = await startRoute({ files: { "tell.xsl": tell }, service, route });
      expect((await call(envelope("<a/>", { header: `${token}<Other>kept</Other>` }))).status).toBe(200);
      expect(backend.calls[0].text).not.toMatch(/secret|Security/);
      expect(backend.calls[0].text).toMatch(route.request ? /kept<.*annkept/ : /kept/);
    },
  );
});
