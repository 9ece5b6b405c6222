/** Ways in which a message could come out whole and well-formed, and yet say something else. */
import { createServer } from "node:http";
import { createServer as createSocketServer } from "node:net";
import { describe, expect, test } from "vitest";
import { childElements } from "../../src/xml/nodes.js";
import { parseXml } from "../../src/xml/reader.js";
import {
  answer,
  atRoot,
  envelope,
  IDENTITY,
  listen,
  post,
  SOAP,
  startBackend,
  startGateway,
  startRoute,
  stylesheet,
  TYPE,
} from "../support/gateway.js";

describe("a reply that comes before the request's end", () => {
  const withId = (content) => atRoot(content, '<xsl:param name="id"/>');
  const files = {
    "id.xsl": withId('<got id="{$id}"/>'),
    "fault.xsl": withId(`<Fault xmlns="${SOAP[1.1]}"><got id="{$id}" xmlns=""/></Fault>`),
  };
  const batch = envelope(`<batch>${"<row>text</row>".repeat(300_000)}<id>7</id></batch>`);
  const fault = envelope("<s:Fault><faultcode>s:Client</faultcode><faultstring>No</faultstring></s:Fault>");
  const echoing = (request, response) => request.pipe(response.writeHead(200, { "content-type": TYPE[1.1] }));
  const refusing = (request, response) => answer(fault, 500)(request.resume(), response);

  async function callThrough(serve, route) {
    const http = { url: await listen(createServer(serve)) };
    return (await startRoute({ http, files, route: { pick: { id: "batch/id" }, ...route } })).call(batch);
  }

  test("waits for the picked values", async () => {
    expect((await callThrough(echoing, { response: "id.xsl" })).text).toContain('<got id="7"/>');
  });

  test("is relayed if it is a fault, though the back end takes no more", async () => {
    expect((await callThrough(refusing, { fault: "fault.xsl" })).text).toContain('id="7"');
  });

  test("is held only up to limits.retained", async () => {
    const reply = await callThrough(echoing, { response: "id.xsl", limits: { retained: "1MiB" } });
    expect(reply.code).toBe("LimitExceeded");
  });
});

describe.each(["native", "saxon"])("markup written as text (%s)", (engine) => {
  const files = {
    "text.xsl": atRoot("&lt;b>&lt;c/>&lt;/b>", '<xsl:output method="text"/>'),
    "unescaped.xsl": atRoot('<xsl:text disable-output-escaping="yes">&lt;b>&lt;c/>&lt;/b></xsl:text>'),
    "copy.xsl": IDENTITY,
  };
  const chains = [["text.xsl"], ["unescaped.xsl"], ["text.xsl", "copy.xsl"]];

  test.each(engine === "native" ? chains : chains.slice(0, 1))(
    "stays out of the envelope's default namespace: %s %s",
    async (...chain) => {
      const { call, backend } = await startRoute({ files, route: { engine, request: chain, response: chain } });
      const reply = await call(`<Envelope xmlns="${SOAP[1.1]}"><Body/></Envelope>`);
      for (const { bytes } of [backend.calls[0], reply]) {
        const [b] = childElements(childElements(childElements(parseXml(bytes))[0])[0]);
        expect([b, ...childElements(b)].map(({ name }) => `{${name.uri}}${name.local}`)).toEqual(["{}b", "{}c"]);
      }
    },
  );
});

test("a stylesheet that matches nothing sends a plain XML back end nothing, unless it writes text on purpose", async () => {
  const files = { "miss.xsl": stylesheet(""), "text.xsl": stylesheet('<xsl:output method="text"/>') };
  const routes = { miss: { action: "miss", request: "miss.xsl" }, text: { action: "text", request: "text.xsl" } };
  const { call, backend } = await startRoute({ files, routes, http: { soap: "none" }, reply: answer("<ok/>") });
  expect((await call(envelope("<a>1</a>"), { soapaction: "miss" })).code).toBe("TransformFailed");
  expect((await call(envelope("<a>2</a>"), { soapaction: "text" })).status).toBe(200);
  expect(backend.calls.map(({ text }) => text)).toEqual(["2"]);
});

test.each([
  ["UTF-8", Buffer.from("é€à").toString("latin1"), "é€à"],
  ["Latin-1", "é", "é"],
  ["a character that XML lacks", "a\xef\xbf\xbf", "a\uFFFD"],
])("an HTTP header in %s reaches a stylesheet as text", async (_, sent, read) => {
  const declared = '<xsl:param name="name"/><xsl:param name="sluice.action"/>';
  const files = { "show.xsl": atRoot('<got name="{$name}" action="{$sluice.action}"/>', declared) };
  const { call } = await startRoute({ files, route: { response: "show.xsl", headerParams: { name: "X-Name" } } });
  const reply = await call(Buffer.from(envelope("<a/>")), { "x-name": sent, soapaction: sent });
  expect(reply.text).toContain(`<got name="${read}" action="${read}"/>`);
});

test("a value in the config keeps its spelling, though YAML could read a number", async () => {
  const files = {
    "show.xsl": atRoot('<got code="{$code}" twice="{$rate * 2}"/>', '<xsl:param name="code"/><xsl:param name="rate"/>'),
  };
  const backend = await startBackend();
  const { origin } = await startGateway(
    `backends: { back: { http: { url: "${backend.url}", auth: { basic: { username: me, password: 1e3 } } } } }
services:
  s:
    path: /s
    routes:
      "*":
        backend: back
        request: show.xsl
        params: { code: 007, rate: 0.50 }
        headers: { request: { set: { Version: 1.10, Key: 12345678901234567890 } } }`,
    files,
  );
  await post(`${origin}/s`, envelope("<a/>"));
  expect(backend.calls[0]).toMatchObject({
    text: expect.stringContaining('<got code="007" twice="1"/>'),
    headers: { version: "1.10", key: "12345678901234567890", authorization: `Basic ${btoa("me:1e3")}` },
  });
});

test.each([
  ["none", "<row/>", "end", undefined],
  ["none", "<row/>", "resetAndDestroy", "BackendFailed"],
  ["same", "", "resetAndDestroy", "BackendFailed"],
  ["same", envelope("<a/>"), "resetAndDestroy", undefined],
])("a reply with no length is whole only if its end is shown: %s, %j, %s", async (soap, body, ending, code) => {
  const server = createSocketServer((socket) =>
    socket.once("data", () => {
      socket.write(`HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\n\r\n${body}`);
      setTimeout(() => socket[ending](), 100);
    }),
  );
  const { call } = await startRoute({ http: { soap, url: await listen(server) } });
  expect(await call(envelope("<a/>"))).toMatchObject({ code, status: code ? 500 : 200 });
});

test.each(["native", "saxon"])("a second Body that a stylesheet writes reaches neither peer (%s)", async (engine) => {
  const files = {
    "twice.xsl": stylesheet(
      '<xsl:template match="/*"><xsl:copy><xsl:copy-of select="*"/><xsl:copy-of select="*"/></xsl:copy></xsl:template>',
    ),
  };
  const route = (side) => [side, { action: side, engine, scope: "envelope", [side]: "twice.xsl" }];
  const sides = ["request", "response"];
  const { call, backend } = await startRoute({ files, routes: Object.fromEntries(sides.map(route)) });
  for (const soapaction of sides) expect((await call(envelope("<a/>"), { soapaction })).code).toBe("TransformFailed");
  expect(backend.calls).toHaveLength(1);
});
