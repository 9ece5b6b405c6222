import { randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MultipartParser } from "../../src/soap/multipart.js";
import { answer, COPY_RULE, envelope, SOAP, startRoute, stylesheet } from "../support/gateway.js";

const XOP = 'application/xop+xml; charset=UTF-8; type="text/xml"';
const TYPE = 'multipart/related; type="application/xop+xml"; boundary=b1; start="<root>"; start-info="text/xml"';
const MULTIPART = { "content-type": TYPE };
const part = (id, type, body) =>
  Buffer.concat([
    Buffer.from(`--b1\r\nContent-Type: ${type}\r\nContent-ID: <${id}>\r\n\r\n`),
    Buffer.from(body),
    Buffer.from("\r\n"),
  ]);
const pack = (...parts) => Buffer.concat([...parts, Buffer.from("--b1--\r\n")]);
const root = part("root", XOP, envelope("<a>1</a>"));
const file = (size) =>
  part(`f${size}`, "application/octet-stream", Buffer.concat([randomBytes(size), Buffer.from("\r\n--b1x\r\n--b1-")]));
const rule = (from, to) => stylesheet(`${COPY_RULE}<xsl:template match="${from}"><${to}/></xsl:template>`);
const files = { "ab.xsl": rule("a", "b"), "bc.xsl": rule("b", "c") };
const route = { request: "ab.xsl", response: "bc.xsl" };

describe.each([
  ["after the root", [root, file(10), file(700_000)]],
  ["ahead of the root", [file(10), root, file(5)]],
  ["ahead of the root and spooled", [file(700_000), file(3), root, file(100_000)]],
  ["absent", [root]],
])("attachments %s", (_, parts) => {
  const body = pack(...parts);

  test("pass a route with no stylesheet byte for byte", async () => {
    const { call } = await startRoute();
    const withPreamble = Buffer.concat([Buffer.from("A preamble.\r\n"), body]);
    for (const bytes of [body, withPreamble]) expect((await call(bytes, MULTIPART)).bytes.equals(bytes)).toBe(true);
  });

  // SaxonJS finishes the root later, and off the event loop.
  test.each(parts.length > 3 ? ["native", "saxon"] : ["native"])(
    "keep their bytes and headers while the root is transformed (%s)",
    async (engine) => {
      const { call, backend, file } = await startRoute({ files, route: { ...route, engine }, top: { tempDir: "." } });
      const reply = await call(body, MULTIPART);
      const at = parts.indexOf(root);
      const [before, after] = [Buffer.concat(parts.slice(0, at)), pack(...parts.slice(at + 1))];
      for (const [{ bytes, headers }, element] of [
        [backend.calls[0], "<b/>"],
        [reply, "<c/>"],
      ]) {
        expect(bytes.subarray(0, before.length).equals(before) && bytes.subarray(-after.length).equals(after)).toBe(
          true,
        );
        const middle = bytes.subarray(before.length, -after.length).toString();
        expect(middle).toMatch(
          /^--b1\r\nContent-Type: application\/xop\+xml; charset=utf-8; type="text\/xml"\r\n.*<root>\r\n\r\n.*Envelope>\r\n$/s,
        );
        expect(middle).toContain(element);
        expect(headers["content-type"]).toMatch(
          /^multipart\/related; boundary="b1"; start="<root>"; type="application\/xop\+xml"/,
        );
      }
      expect(readdirSync(dirname(file)).filter((name) => /^sluice-[\da-f-]{36}$/.test(name))).toEqual([]);
    },
  );

  test.each([{ soap: "none" }, { attachments: false }])("are never dropped for a back end with %j", async (http) => {
    const { call, backend } = await startRoute({ http });
    const reply = await call(body, MULTIPART);
    if (parts.length > 1) expect([reply.code, backend.calls]).toEqual(["AttachmentsRefused", []]);
    else expect([reply.status, backend.calls[0].text]).toEqual([200, expect.stringMatching(/^<.*>1<\/a>/)]);
  });

  test("do not look whole without their closing boundary, either way", async () => {
    const { call, backend } = await startRoute({ files, route });
    const cut = body.subarray(0, -5);
    expect((await call(cut, MULTIPART)).code).toBe("MalformedMessage");
    expect(backend.calls.filter(({ whole }) => whole)).toEqual([]);
    backend.reply = answer(cut, 200, MULTIPART);
    const reply = await call(envelope("<a/>"));
    expect(reply.whole ? reply.code : reply.text.includes("--b1--")).toBe(reply.whole ? "BadBackendReply" : false);
  });
});

test("the action inside start-info routes the call, and conversion relabels the package", async () => {
  const { call, backend } = await startRoute({ http: { soap: "1.1" }, routes: { one: { action: "urn:x/y" } } });
  const type =
    'multipart/related; boundary=b1; type="application/xop+xml"; start-info="application/soap+xml; action=\\"urn:x/y\\""';
  const body = pack(
    part("root", 'application/xop+xml; type="application/soap+xml"', envelope("<a/>", { version: "1.2" })),
    file(9),
  );
  const reply = await call(body, { "content-type": type });
  expect(backend.calls[0].headers).toMatchObject({
    soapaction: '"urn:x/y"',
    "content-type": expect.stringContaining('start-info="text/xml"'),
  });
  expect(backend.calls[0].text).toMatch(new RegExp(`type="text/xml".*${SOAP[1.1]}`, "s"));
  expect(reply.headers["content-type"]).toContain('start-info="application/soap+xml"');
  expect(reply.text).toContain(SOAP[1.2]);
});

test("a root part cannot spell the boundary through a stylesheet", async () => {
  const { call, backend } = await startRoute({ route: { request: "identity.xsl" } });
  const reply = await call(pack(part("root", XOP, envelope("<a><![CDATA[\n-]]>-b1\n</a>"))), MULTIPART);
  expect([reply.status, backend.calls]).toEqual([500, []]);
});

test("a missing root or boundary is named", async () => {
  const { call } = await startRoute();
  expect((await call(pack(file(1)), MULTIPART)).text).toContain("no root part");
  expect((await call(pack(root), { "content-type": "multipart/related" })).text).toContain("no usable boundary");
});

test("the parser finds the same parts however its input is split, and loses no byte", () => {
  const tokensOf = (bytes, size) => {
    const parser = new MultipartParser("b1", () => ({ parts: 100 }));
    const tokens = [];
    const drain = () => {
      for (let token = parser.next(); token; token = parser.next()) {
        if (token.kind === "content" && tokens.at(-1)?.[0] === "content") tokens.at(-1)[1] += token.bytes;
        else tokens.push([token.kind, `${token.bytes}`]);
      }
    };
    try {
      for (let at = 0; at < bytes.length; at += size) {
        parser.push(bytes.subarray(at, at + size));
        drain();
      }
      parser.finish();
      drain();
    } catch (error) {
      return error.message;
    }
    expect(tokens.map(([, text]) => text).join("")).toBe(`${bytes}`);
    return tokens;
  };
  const piece = fc.constantFrom(
    "\r\n--b1\r\nA: 1\r\n\r\n",
    "\n--b1 \n\n",
    "--b1",
    "\r\n",
    "\r",
    "\n",
    "-",
    "--",
    "x",
    " ",
    "a:b",
  );
  const property = fc.property(fc.array(piece, { maxLength: 14 }), fc.integer({ min: 1, max: 9 }), (pieces, size) => {
    const bytes = Buffer.from(`${pieces.join("")}\r\n--b1--`);
    expect(tokensOf(bytes, size)).toEqual(tokensOf(bytes, bytes.length));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("a second part with the root's Content-ID is refused, since a peer might take it for the envelope", async () => {
  const { call, backend } = await startRoute({ files, route });
  expect((await call(pack(root, file(10), root), MULTIPART)).code).toBe("MalformedMessage");
  expect(backend.calls).toEqual([]);
});
