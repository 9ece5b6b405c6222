import { deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { answer, envelope, post, startGateway, startRoute, stylesheet } from "../support/gateway.js";
import { meaning } from "../support/meaning.js";

const TEXT = envelope("<a>é€</a>");
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>${TEXT}`;
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
const windows = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");
const BOTH = { request: "identity.xsl", response: "identity.xsl" };

const CASES = {
  "a UTF-8 mark, which wins over the header": [Buffer.from(`\uFEFF${TEXT}`), "iso-8859-1", "utf-8"],
  "UTF-16LE": [utf16(declared("utf-16")), "utf-16", "utf-16"],
  "UTF-16BE with no label": [utf16(TEXT).swap16(), undefined, "utf-16"],
  "blank lines ahead of the declaration": [Buffer.from(`\r\n\r\n${declared("utf-8")}`), undefined, "utf-8"],
  "ISO-8859-1 in the header alone": [Buffer.from(TEXT.replace("€", "&#8364;"), "latin1"), "ISO-8859-1", "iso-8859-1"],
  "windows-1252 in the declaration alone": [windows(declared("windows-1252")), undefined, "windows-1252"],
  "a header that wins over the declaration": [windows(declared("utf-8")), "windows-1252", "windows-1252"],
  "a declaration of utf-16 on bytes that are not": [Buffer.from(declared("utf-16")), undefined, "utf-8"],
};

describe.each(Object.entries(CASES))("%s", (_, [bytes, label, passedAs]) => {
  const headers = { "content-type": label ? `text/xml; charset=${label}` : "text/xml" };

  test("is read from either peer, whole or a byte at a time, and written as UTF-8", async () => {
    for (const route of [BOTH, { ...BOTH, scope: "envelope" }]) {
      const { call, backend } = await startRoute({ route, reply: answer(bytes, 200, headers) });
      for (const body of [bytes, [...bytes].map((byte) => Buffer.of(byte))]) {
        for (const message of [await call(body, headers), backend.calls.at(-1)]) {
          expect(meaning(message.text)).toEqual(meaning(TEXT));
          expect(message.headers["content-type"]).toBe("text/xml; charset=utf-8");
          expect(message.text).toMatch(/^<\?xml version="1.0" encoding="utf-8"\?>/i);
        }
      }
    }
  });

  test("passes a route with no stylesheet byte for byte, under its true name", async () => {
    const { call } = await startRoute({ top: { limits: { holdBack: 0 } } });
    const reply = await call(
      [...bytes].map((byte) => Buffer.of(byte)),
      headers,
    );
    expect(reply.bytes).toEqual(bytes);
    expect(reply.headers["content-type"]).toBe(`text/xml; charset=${passedAs}`);
  });
});

test("bytes that are not in their encoding, or an unknown one, get a fault that says so", async () => {
  const { call } = await startRoute();
  expect((await call(windows(TEXT))).text).toContain("not valid UTF-8");
  expect((await call(TEXT, { "content-type": "text/xml; charset=klingon" })).text).toMatch(
    /klingon.* is not supported/,
  );
});

test.each([{}, { http: { soap: "1.2" } }, { http: { soap: "none" } }, { route: BOTH }])(
  "every split gives the same result (%j)",
  async (options) => {
    const { call } = await startRoute({ ...options, top: { limits: { holdBack: 0 } } });
    const bytes = Buffer.from(envelope("<a b='é'>東&amp;<![CDATA[<]]></a><!-- c --><d/>", { header: "<h/>" }));
    const whole = await call(bytes);
    expect(whole.status).toBe(200);
    for (let at = 1; at < bytes.length; at++)
      expect((await call([bytes.subarray(0, at), bytes.subarray(at)])).text).toBe(whole.text);
  },
);

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["deflate", deflateRawSync],
])("%s is decoded both ways", async (coding, compress) => {
  const { call, backend } = await startRoute();
  for (const text of [TEXT, envelope("<a>text</a>".repeat(100_000))]) {
    backend.reply = answer(compress(text), 200, { "content-encoding": coding });
    for (const message of [await call(compress(text), { "content-encoding": coding }), backend.calls.at(-1)]) {
      expect(message.text === text).toBe(true);
      expect(message.headers["content-encoding"]).toBeUndefined();
    }
  }
});

test.each([
  ["a UTF-8 mark and CRLF", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
  ["CR alone", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["UTF-16 and CRLF", (text) => utf16(text.replaceAll("\n", "\r\n"))],
])("a config, a stylesheet and a stub saved with %s work as clean ones do", async (_, save) => {
  const config = `backends:
  b: { stub: { file: r.xml } }
services:
  s:
    path: /s
    routes:
      "*":
        backend: b
        response: a.xsl
        params: { p: é }
`;
  const sheet = stylesheet(
    '<xsl:param name="p"/><xsl:template match="r"><a>€\n<xsl:value-of select="concat($p, .)"/></a></xsl:template>',
  );
  const { origin } = await startGateway(save(config), { "a.xsl": save(sheet), "r.xml": save("<r>\n東</r>") });
  expect((await post(`${origin}/s`, TEXT)).text).toContain("<a>€\né\n東</a>");
});
