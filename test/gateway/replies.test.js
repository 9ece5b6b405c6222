import { createServer } from "node:net";
import { describe, expect, test } from "vitest";
import { answer, envelope, listen, open, startRoute, stylesheet, TYPE } from "../support/gateway.js";
import { meaning } from "../support/meaning.js";

const ASK = envelope("<ask/>");
const files = { "never.xsl": stylesheet('<xsl:template match="/"><transformed/></xsl:template>') };
const route = { response: "never.xsl" };
const FAULT = envelope(
  "<s:Fault><faultcode>s:Client</faultcode><faultstring>No</faultstring><detail><why/></detail></s:Fault>",
  {
    header: "<kept/>",
  },
);
const fault12 = (code) =>
  envelope(
    `<s:Fault><s:Code><s:Value>s:${code}</s:Value></s:Code><s:Reason><s:Text xml:lang="en">No</s:Text></s:Reason></s:Fault>`,
    {
      version: "1.2",
    },
  );

describe("replies", () => {
  test("a Fault is known by its Body, under any status, and skips the response stylesheet", async () => {
    const { call, backend, records } = await startRoute({ files, route });
    for (const status of [200, 400, 500]) {
      backend.reply = answer(FAULT, status);
      expect(await call(ASK)).toMatchObject({ status: 500, text: FAULT });
      for (const [code, expected] of [
        ["Sender", 400],
        ["Receiver", 500],
        ["MustUnderstand", 500],
      ]) {
        backend.reply = answer(fault12(code), status, { "content-type": TYPE[1.2] });
        const reply = await call(envelope("<ask/>", { version: "1.2" }), { "content-type": TYPE[1.2] });
        expect(reply).toMatchObject({ status: expected, text: fault12(code) });
      }
    }
    expect(records[0]).toMatchObject({ outcome: "fault", code: "BackendFault", status: 500 });
  });

  test("an error page, an empty error, a redirect or a result under an error status is a fault that quotes nothing", async () => {
    const { call, backend } = await startRoute({ files, route });
    const pages = ["<!DOCTYPE html><html>secret<br></html>", "<html><body>secret</body></html>", "secret"];
    const replies = [
      ...[200, 404, 500, 502].flatMap((status) =>
        pages.map((page) => answer(page, status, { "content-type": "text/html" })),
      ),
      answer("", 500),
      answer("", 302, { location: "/secret" }),
      answer(envelope("<secret/>"), 500),
    ];
    for (backend.reply of replies) {
      const reply = await call(ASK);
      expect(reply).toMatchObject({ status: 500, code: expect.stringMatching(/^(BadBackendReply|BackendFailed)$/) });
      expect(reply.text).toContain("soap:Server");
      expect(JSON.stringify([reply.text, reply.headers])).not.toContain("secret");
    }
    expect(backend.calls.length).toBe(replies.length);
  });

  test.each([
    [202, ""],
    [202, "Accepted"],
    [200, ""],
    [204, ""],
  ])("%s with the body %j is relayed, and no stylesheet runs", async (status, body) => {
    const { call } = await startRoute({ files, route, reply: answer(body, status, { "content-type": "text/plain" }) });
    expect(await call(ASK)).toMatchObject({ status, text: "", whole: true });
  });

  test.each([
    [401, { "www-authenticate": 'Basic realm="a, b", charset="UTF-8"' }],
    [429, { "retry-after": "7" }],
    [503, { "retry-after": "120" }],
  ])("%s reaches the client with its header", async (status, headers) => {
    const { call, backend } = await startRoute({ reply: answer("<html>secret", status, headers) });
    expect(await call(ASK)).toMatchObject({ status, headers, code: "BackendRefused" });
    backend.reply = answer(FAULT, status, headers);
    expect(await call(ASK)).toMatchObject({ status, headers, text: FAULT });
  });

  test("a refusal of the gateway's own credentials is not the client's to answer", async () => {
    const http = { auth: { basic: { username: "gateway", password: "pw" } } };
    const { call, backend } = await startRoute({ http, reply: answer("", 401, { "www-authenticate": "Basic" }) });
    expect(await call(ASK, { authorization: "Bearer mine" })).toMatchObject({ status: 500, code: "BackendFailed" });
    expect(backend.calls[0].headers.authorization).toBe(`Basic ${btoa("gateway:pw")}`);
  });

  test("NTLM and Negotiate are stripped both ways, and the log says so", async () => {
    const challenges = { "www-authenticate": ["Negotiate", 'NTLM TlRM==, Basic realm="x"'] };
    const { call, backend, notices } = await startRoute({ reply: answer("", 401, challenges) });
    const reply = await call(ASK, { authorization: "NTLM TlRMTVNTUAAB" });
    expect(reply).toMatchObject({ status: 401, headers: { "www-authenticate": 'Basic realm="x"' } });
    expect(backend.calls[0].headers.authorization).toBeUndefined();
    expect(notices.map(({ message }) => message)).toEqual([
      expect.stringContaining("NTLM"),
      expect.stringContaining("NTLM"),
    ]);
    backend.reply = answer("", 401, { "www-authenticate": "NTLM" });
    expect((await call(ASK)).code).toBe("BackendFailed");
  });

  test.each([1000, 1])("a 100 Continue that nobody asked for is ignored, in pieces of %s bytes", async (size) => {
    const body = envelope("<a>HTTP/1.1 100 Continue\n\n</a>");
    const text = `HTTP/1.1 100 Continue\r\nServer: old\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    let connections = 0;
    const server = createServer({ noDelay: true }, (socket) => {
      connections++;
      socket.on("data", async (data) => {
        if (!data.includes("</s:Envelope>")) return;
        for (let at = 0; at < text.length; at += size) {
          socket.write(text.slice(at, at + size));
          await new Promise(setImmediate);
        }
      });
    });
    const { call } = await startRoute({ http: { url: await listen(server) } });
    for (let round = 0; round < 2; round++) expect(await call(ASK)).toMatchObject({ status: 200, text: body });
    expect(connections).toBe(1);
  });
});

describe("HTTP headers", () => {
  test("end-to-end ones pass, hop-by-hop ones do not, and X-Forwarded-* is set", async () => {
    const sent = { "set-cookie": ["a=1", "b=2"], "x-back": "é", connection: "x-hop", "x-hop": "1", etag: '"1"' };
    const { call, backend, origin } = await startRoute({ reply: answer(ASK, 200, sent) });
    const reply = await call(ASK, {
      cookie: "c=1",
      authorization: "Bearer t",
      traceparent: "00-1-2-01",
      connection: "close, X-Private",
      "x-private": "1",
      te: "trailers",
      "proxy-authorization": "Basic x",
      "accept-encoding": "br, gzip;q=0.5, deflate;q=0",
      "x-forwarded-for": "192.0.2.1",
      "x-forwarded-host": "claimed",
    });
    const { host, connection, "content-length": _, ...got } = backend.calls[0].headers;
    expect(got).toEqual({
      "content-type": TYPE[1.1],
      soapaction: '""',
      cookie: "c=1",
      authorization: "Bearer t",
      traceparent: "00-1-2-01",
      "accept-encoding": "gzip",
      "x-forwarded-for": "192.0.2.1, 127.0.0.1",
      "x-forwarded-host": new URL(origin).host,
      "x-forwarded-proto": "http",
      "x-request-id": reply.headers["x-request-id"],
    });
    expect(host).toBe(new URL(backend.url).host);
    expect(reply.headers).toMatchObject({ "set-cookie": ["a=1", "b=2"], "x-back": "é" });
    expect([reply.headers["x-hop"], reply.headers.etag]).toEqual([undefined, undefined]);
  });

  test("a route sets and drops headers", async () => {
    const headers = {
      request: { set: { "X-Key": "k" }, drop: ["Cookie", "X-Forwarded-For"] },
      response: { set: { "Cache-Control": "no-store" }, drop: ["Server"] },
    };
    const { call, backend } = await startRoute({ route: { headers }, reply: answer(ASK, 200, { server: "old" }) });
    const reply = await call(ASK, { cookie: "c=1", "x-key": "mine" });
    const got = backend.calls[0].headers;
    expect([got["x-key"], got.cookie, got["x-forwarded-for"]]).toEqual(["k", undefined, undefined]);
    expect([reply.headers["cache-control"], reply.headers.server]).toEqual(["no-store", undefined]);
  });

  test("Expect: 100-continue is answered here and not passed on", async () => {
    const { url, backend } = await startRoute();
    const { request, reply } = open(url, { expect: "100-continue" });
    request.on("continue", () => request.end(ASK));
    expect((await reply).status).toBe(200);
    expect(backend.calls[0].headers.expect).toBeUndefined();
  });

  test("chunked: false spools a large request and sends its length", async () => {
    const { call, backend } = await startRoute({ http: { chunked: false } });
    const text = envelope(`<a>${"é".repeat(400_000)}</a>`);
    expect((await call([text])).text).toBe(text);
    expect(backend.calls[0].headers["content-length"]).toBe(`${Buffer.byteLength(text)}`);
  });
});

describe("a plain XML back end", () => {
  const http = { soap: "none" };
  const XSI = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema"';

  test.each([
    {},
    { request: "identity.xsl", response: "identity.xsl" },
    { scope: "envelope", request: "identity.xsl", response: "identity.xsl" },
  ])("takes the Body's content with its namespaces, and its reply gets an envelope (%j)", async (route) => {
    const latin = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?>\n<r>é</r>\n', "latin1");
    const { call, backend } = await startRoute({
      http,
      route,
      reply: answer(latin, 200, { "content-type": "application/xml" }),
    });
    const reply = await call(envelope('<a xsi:type="xsd:string"/>', { version: "1.2", declare: XSI }), {
      "content-type": TYPE[1.2],
    });
    expect(meaning(backend.calls[0].text)).toEqual(meaning(`<a xsi:type="xsd:string"${XSI}/>`));
    expect(backend.calls[0].headers["content-type"]).toBe("application/xml; charset=utf-8");
    expect(meaning(reply.text)).toEqual(meaning(envelope("<r>é</r>", { version: "1.2" })));
  });

  test("cannot break out of the Body, or pass off a page or text as a result", async () => {
    const { call, backend } = await startRoute({ http });
    const replies = [
      answer("<a/></soap:Body><soap:Body>"),
      answer("<a>"),
      answer("OK"),
      answer("<html/>", 200, { "content-type": "text/html" }),
    ];
    for (backend.reply of replies) expect((await call(ASK)).code).toBe("BadBackendReply");
  });

  test("shows an error's XML only through a fault stylesheet", async () => {
    const routes = { plain: { action: "plain" }, mapped: { action: "mapped", fault: "identity.xsl" } };
    const { call } = await startRoute({ http, routes, reply: answer("<error>secret</error>", 404) });
    expect((await call(ASK, { soapaction: "plain" })).text).not.toContain("secret");
    const reply = await call(ASK, { soapaction: "mapped" });
    expect(reply.status).toBe(500);
    expect(reply.text).toMatch(/soap:Client.HTTP404<.*<detail><error>secret</);
  });
});

test("a stub answers from a file for each route: bare XML, a fault in the other version, or nothing", async () => {
  const files = {
    "quote.xml": '\uFEFF<?xml version="1.0"?>\r\n<a>é</a><b/>\r\n',
    "refuse.xml": FAULT,
    "notify.xml": "",
  };
  const routes = Object.fromEntries(
    ["quote", "refuse", "notify"].map((name) => [name, { action: name, backend: "stub" }]),
  );
  const { call } = await startRoute({
    files,
    routes,
    top: { backends: { stub: { stub: { file: "{operation}.xml" } } } },
  });
  const ask = (action) =>
    call(envelope("<ask/>", { version: "1.2" }), { "content-type": `${TYPE[1.2]}; action=${action}` });
  expect(meaning((await ask("quote")).text)).toEqual(meaning(envelope("<a>é</a><b/>", { version: "1.2" })));
  expect(await ask("refuse")).toMatchObject({ status: 400, text: expect.stringContaining(":Sender<") });
  expect(await ask("notify")).toMatchObject({ status: 202, text: "" });
});

test("a stray line end is no body, and one ahead of an envelope is kept", async () => {
  const { call, backend } = await startRoute({ reply: answer("\r\n", 202) });
  expect(await call(envelope("<a/>"))).toMatchObject({ status: 202, text: "" });
  backend.reply = (_, response) => {
    response.writeHead(200, { "content-type": "text/xml" }).write("\n");
    setTimeout(() => response.end(envelope("<b/>")), 20);
  };
  expect((await call(envelope("<a/>"))).text).toBe(`\n${envelope("<b/>")}`);
});
