import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { indent, spansOf } from "../../src/admin/workbench/browser/layout.js";
import { maskText } from "../../src/admin/workbench/mask.js";
import { readSource, writeSource } from "../../src/admin/workbench/source.js";
import { envelope, launch, oneRoute, post, project, stylesheet, until } from "../support/serve.js";
import { dev, ORDER, SHEET, SLOT } from "./project.js";

const ask = (gateway, what, body = {}, headers = {}) =>
  post(`${gateway.admin}/api/${what}`, JSON.stringify(body), {
    headers: { "content-type": "application/json", ...headers },
  });

async function answer(...question) {
  const { status, text } = await ask(...question);
  expect(status, text).toBe(200);
  return JSON.parse(text);
}

test("it answers its own page alone", async () => {
  const { gateway, sheet } = await dev();
  const save = (headers) => ask(gateway, "save", { slot: SLOT, text: `${SHEET}<!-- edited -->` }, headers);
  const strangers = [
    { origin: "https://example.com" },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { host: "rebound.example.com", origin: "http://rebound.example.com" },
    { host: "127.0.0.1.example.com" },
    { "sec-fetch-site": "same-site" },
  ];
  for (const headers of strangers) expect((await save(headers)).status, JSON.stringify(headers)).toBe(403);
  expect((await save({ "content-type": "text/plain" })).status).toBe(400);
  expect(readFileSync(sheet, "utf8")).toBe(SHEET);
  expect((await save({ origin: gateway.admin })).status).toBe(200);
});

test("it will not listen beyond loopback", async () => {
  const { path } = project({ "gateway.yaml": oneRoute("http://127.0.0.1:1/", { admin: "0.0.0.0:0" }) });
  const { exited, errors } = launch(["dev", "--config", path("gateway.yaml")]);
  expect(await exited).toBe(1);
  expect(await errors).toContain("--admin 127.0.0.1");
});

test("it writes nothing broken, over nobody's edit, and nowhere else", async () => {
  const { gateway, sheet } = await dev();
  expect(await ask(gateway, "save", { slot: SLOT, text: "<xsl:" })).toMatchObject({ status: 422 });
  expect(await ask(gateway, "save", { slot: SLOT, text: `${SHEET} `, base: "older" })).toMatchObject({ status: 409 });
  expect(await ask(gateway, "save", { slot: { ...SLOT, index: 1 }, text: SHEET })).toMatchObject({ status: 404 });
  expect(readFileSync(sheet, "utf8")).toBe(SHEET);
  await gateway.call(ORDER);
  expect(await ask(gateway, "keep", { exchange: 1, name: "../../../out" })).toMatchObject({ status: 422 });
});

test("a preview keeps to the route's folders, and a runaway one is stopped", async () => {
  const { gateway } = await dev();
  const run = (content) =>
    answer(gateway, "preview", {
      slot: SLOT,
      input: "<a/>",
      text: stylesheet(`<xsl:template match="/" name="again">${content}</xsl:template>`),
    });
  expect((await run("<b/>")).output).toBe("<b/>");
  const outside = await run(`<xsl:copy-of select="document('../config/gateway.yaml')"/>`);
  const runaway = await run('<b/><xsl:call-template name="again"/>');
  for (const { output, findings } of [outside, runaway])
    expect([output, findings[0].kind]).toEqual([undefined, "error"]);
  expect(outside.findings[0].message).toMatch(/folder/);
  expect((await gateway.call(ORDER)).status).toBe(200);
});

test("a preview has the exchange's parameters, and marks a wrong namespace and what holds memory", async () => {
  const { gateway } = await dev();
  await gateway.call(ORDER, { headers: { soapaction: "urn:submit" } });
  const run = (templates) => answer(gateway, "preview", { slot: SLOT, exchange: 1, text: stylesheet(templates) });
  const action =
    '<xsl:param name="sluice.action"/><xsl:template match="/"><a><xsl:value-of select="$sluice.action"/></a></xsl:template>';
  expect((await run(action)).output).toBe("<a>urn:submit</a>");
  expect((await run('<xsl:template match="Order"/>')).findings).toContainEqual(
    expect.objectContaining({ kind: "warning", where: "in.xsl:2", message: expect.stringContaining("urn:orders") }),
  );
  const sorting = await run(
    '<xsl:template match="/*">\n<xsl:for-each select="*"><xsl:sort select="."/><a/></xsl:for-each></xsl:template>',
  );
  expect(sorting.traits).toEqual({ engine: "native", streaming: "no" });
  expect(sorting.findings).toContainEqual(expect.objectContaining({ kind: "memory", line: 3 }));
});

test.each(["utf8", "utf16le"])(
  "credentials in %s are masked everywhere, and still reach the back end",
  async (encoding) => {
    const { gateway, erp } = await dev({ route: { scope: "envelope" } });
    const copy = stylesheet('<xsl:template match="/"><xsl:copy-of select="."/></xsl:template>');
    await answer(gateway, "save", { slot: SLOT, text: copy });
    const message = Buffer.from(
      `\uFEFF${envelope("<Order/>", '<w:Password xmlns:w="urn:w">hunter2</w:Password>')}`,
      encoding,
    );
    await gateway.call(message, { headers: { authorization: "Bearer hunter2", cookie: "a=hunter2" } });
    expect(erp.requests[0].body).toContain("hunter2");
    const given = { slot: SLOT, exchange: 1, text: copy, service: "orders", route: "*" };
    for (const what of ["exchange", "input", "preview", "draft"]) {
      const shown = JSON.stringify(await answer(gateway, what, given));
      expect(shown, what).toContain(">********<");
      expect(shown, what).not.toContain("hunter2");
    }
  },
);

test("it keeps a hundred exchanges, and only the start of a large one", async () => {
  const { gateway, erp } = await dev();
  for (let round = 0; round < 11; round++) await Promise.all(Array.from({ length: 10 }, () => gateway.call(ORDER)));
  const large = ORDER.replace("tea", "t".repeat(600_000));
  await gateway.call(large);
  expect(erp.requests.at(-1).body.length).toBeGreaterThan(600_000);
  await until(async () => (await answer(gateway, "state")).exchanges[0].key === 111);
  expect((await answer(gateway, "state")).exchanges).toHaveLength(100);
  const { request } = (await answer(gateway, "exchange", { exchange: 111 })).messages;
  expect([request.bytes, request.text.length, request.truncated]).toEqual([large.length, 256 * 1024, true]);
  expect((await answer(gateway, "input", { slot: SLOT, exchange: 111 })).missing).toContain("256 KiB");
  expect((await ask(gateway, "exchange", { exchange: 1 })).status).toBe(404);
});

test.each([
  ["UTF-8 with a mark and CRLF", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
  ["UTF-16LE", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
  ["Latin-1", (text) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${text}`, "latin1")],
])("a file in %s is saved the same way", (_, encode) => {
  const file = project({}).path("a.xsl");
  writeFileSync(file, encode("<a>\né</a>\n"));
  const text = readSource(file);
  writeSource(file, text.replace("é", "è\n"), text);
  expect(readFileSync(file)).toEqual(encode("<a>\nè\n</a>\n"));
});

test.each([
  ['<a:Password Type="x">p<![CDATA[<q>]]></a:Password>', '<a:Password Type="x">********</a:Password>'],
  ["<login apiKey='k' name='n'><newPassword>cut sho", `<login apiKey="********" name='n'><newPassword>********`],
  ['<UsernameToken xmlns:token="urn:t"> <Password/>kept</UsernameToken>', undefined],
])("masking %s", (text, masked = text) => expect(maskText(text)).toBe(masked));

test("indenting changes only the space between elements, and paths count by name", () => {
  const text = indent('<a><b x=">"> </b><p>one <i><u/></i></p> <!--<c>--><b/></a><cut><sho');
  expect(text).toBe('<a>\n  <b x=">"> </b>\n  <p>one <i><u/></i></p>\n  <!--<c>-->\n  <b/>\n</a>\n<cut><sho');
  const paths = spansOf(text).map(({ path }) => path.replaceAll("[1]", ""));
  expect(paths).toEqual(["/a", "/a/b", "/a/p", "/a/p/i", "/a/p/i/u", "/a/b[2]", "/cut"]);
});
