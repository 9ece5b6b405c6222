/** Guarantee 1: nothing broken looks whole. */
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { answer, COPY_RULE, envelope, open, startRoute, stylesheet, TYPE } from "../support/gateway.js";
import { isWellFormed } from "../support/meaning.js";

const rows = (count) => `<list>${"<row>some text of no interest</row>".repeat(count)}</list>`;
const SIZES = { small: rows(3), large: rows(6000) };
const top = { limits: { holdBack: "4KiB" } };
const files = {
  "raw.xsl": stylesheet(
    `${COPY_RULE}<xsl:template match="text()"><xsl:value-of select="." disable-output-escaping="yes"/></xsl:template>`,
  ),
  "stop.xsl": stylesheet(
    `${COPY_RULE}<xsl:template match="bad"><xsl:message terminate="yes">secret</xsl:message></xsl:template>`,
  ),
  "head.xsl": stylesheet('<xsl:template match="/"><constant/></xsl:template>'),
};

const PATHS = {
  "no stylesheet": () => ({}),
  "body scope": (side) => ({ route: { [side]: "identity.xsl" } }),
  "envelope scope": (side) => ({ route: { [side]: "identity.xsl", scope: "envelope" } }),
  "a chain": (side) => ({ route: { [side]: ["identity.xsl", "identity.xsl"] } }),
  "a stylesheet that reads nothing": (side) => ({ route: { [side]: "head.xsl" } }),
  conversion: () => ({ http: { soap: "1.2" } }),
  spooling: () => ({ http: { chunked: false } }),
};

const DAMAGE = {
  "ends early": (text) => text.slice(0, -4),
  "has a wrong last tag": (text) => `${text.slice(0, -2)}x>`,
  "has rubbish after its end": (text) => `${text}${" ".repeat(70_000)}<`,
};

const looksFinished = (text) => isWellFormed(text) || /<\/(list|s:Body|s:Envelope)>/.test(text);

async function expectNothingWhole(backend) {
  await Promise.all(backend.calls.map(({ closed }) => closed));
  for (const call of backend.calls) expect([call.whole, looksFinished(call.text)]).toEqual([false, false]);
}

function expectFaultOrCut(reply) {
  if (reply.whole) expect(reply.status).toBe(500);
  else expect(looksFinished(reply.text)).toBe(false);
}

describe.each(Object.keys(PATHS))("with %s", (path) => {
  test("a broken request never reaches the back end whole", async () => {
    const { call, url, backend, records } = await startRoute({ top, files, ...PATHS[path]("request") });
    for (const body of Object.values(SIZES)) {
      const text = envelope(body);
      for (const damage of Object.values(DAMAGE)) {
        expect(await call(damage(text))).toMatchObject({ status: 500, code: "MalformedMessage" });
      }
      const packed = gzipSync(text).subarray(0, -4);
      expect((await call(packed, { "content-encoding": "gzip" })).code).toBe("MalformedMessage");
      // All of the XML, but not all that was promised.
      for (const headers of [{ "content-length": text.length + 1 }, {}]) {
        const seen = records.length;
        const { request } = open(url, headers);
        request.write(text, () => request.socket.end());
        await expect.poll(() => records[seen]?.outcome, { interval: 5 }).toBe("aborted");
      }
    }
    await expectNothingWhole(backend);
    expect((await call(envelope(SIZES.large))).status).toBe(200);
  });

  test("a broken reply never reaches the client whole", async () => {
    const { call, backend } = await startRoute({ top, files, ...PATHS[path]("response") });
    for (const [size, body] of Object.entries(SIZES)) {
      const text = envelope(body, { version: path === "conversion" ? "1.2" : "1.1" });
      const cut = (headers) => (_, response) => {
        response.writeHead(200, { "content-type": TYPE[1.1], ...headers }).write(text, () => response.socket.end());
      };
      const replies = [
        ...Object.values(DAMAGE).map((damage) => answer(damage(text))),
        answer(gzipSync(text).subarray(0, -4), 200, { "content-encoding": "gzip" }),
        cut({ "content-length": text.length + 1 }),
        cut({}),
      ];
      for (backend.reply of replies) {
        const reply = await call(envelope("<ask/>"));
        expectFaultOrCut(reply);
        if (size === "small") expect(reply.code).toMatch(/^(BadBackendReply|BackendFailed)$/);
      }
    }
  });
});

describe.each(["body", "envelope"])("in %s scope", (scope) => {
  const cases = [
    ["stop.xsl", "<bad/>", "StylesheetFault"],
    ["raw.xsl", "&lt;unclosed>", "TransformFailed"],
    ["raw.xsl", "&lt;/list>&lt;/s:Body>&lt;s:Body>&lt;list>", "TransformFailed"],
  ];

  test.each(cases)("%s failing at the end, on %s, leaves nothing whole", async (file, bad, code) => {
    const toBackend = await startRoute({ top, files, route: { scope, request: file } });
    const toClient = await startRoute({ top, files, route: { scope, response: file } });
    for (const body of Object.values(SIZES)) {
      const text = envelope(body.replace("</list>", `${bad}</list>`));
      const refused = await toBackend.call(text);
      expect(refused.code).toBe(code);
      expect(refused.text).not.toContain("secret");
      expectFaultOrCut(await toClient.call(text));
    }
    await expectNothingWhole(toBackend.backend);
  });

  test("output that is not an envelope's is a fault", async () => {
    const text = stylesheet('<xsl:template match="nothing"/>');
    const { call, backend, records } = await startRoute({
      files: { "text.xsl": text },
      route: { scope, request: "text.xsl" },
    });
    expect((await call(envelope("<a>words</a>"))).code).toBe("TransformFailed");
    expect(backend.calls).toEqual([]);
    await expect.poll(() => records[0]?.error.cause.message).toContain("text.xsl");
  });
});

test("a message that fits the hold-back has a length in bytes, and a larger one streams", async () => {
  const { call, backend } = await startRoute({ top, route: { request: "identity.xsl", response: "identity.xsl" } });
  const small = await call([envelope("<a>&#xe9;&#x6771;</a>")]);
  expect(small.text).toContain("é東");
  expect(small.headers["content-length"]).toBe(`${small.bytes.length}`);
  expect(backend.calls[0].headers["content-length"]).toBe(`${backend.calls[0].bytes.length}`);
  const large = await call(envelope(SIZES.large));
  expect(large).toMatchObject({ whole: true, headers: { "transfer-encoding": "chunked" } });
  expect(large.text).toContain(SIZES.large.slice(6));
  expect(backend.calls[1].headers["transfer-encoding"]).toBe("chunked");
});

test.each(["no stylesheet", "body scope", "envelope scope", "a chain", "conversion"])(
  "with %s, the back end gets bytes while the client is still sending",
  async (path) => {
    const { url, backend } = await startRoute({ top, ...PATHS[path]("request") });
    const text = envelope(rows(20_000));
    const { request, reply } = open(url);
    request.write(text.slice(0, -1000));
    await expect.poll(() => backend.calls[0]?.bytes.length, { timeout: 10_000 }).toBeGreaterThan(text.length / 2);
    request.end(text.slice(-1000));
    expect(await reply).toMatchObject({ status: 200, whole: true });
  },
);
