import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Scope } from "../../src/xml/names.js";
import { childElements, stringValue } from "../../src/xml/nodes.js";
import { parseXml } from "../../src/xml/reader.js";
import { serialize } from "../../src/xml/writer.js";
import { compile } from "../../src/xslt/compile.js";
import { cached } from "../../src/xslt/saxon/cache.js";
import { runWhole, stylesheetOf } from "../support/xslt.js";

process.env.SLUICE_SAXON_MEMORY = "128";
const root = mkdtempSync(join(tmpdir(), "sluice-saxon-"));
afterAll(() => rmSync(root, { recursive: true }));
const folder = join(root, "my sheets");
mkdirSync(join(folder, "parts"), { recursive: true });
writeFileSync(join(root, "private.xml"), "<private/>");
writeFileSync(
  join(folder, "codes.xml"),
  `<!DOCTYPE codes [<!ENTITY de "Germany">]><codes><code id="DE">&de;</code></codes>`,
);

const main = join(folder, "main.xsl");
const included = join(folder, "parts/errors.xsl");
const options = { engine: "saxon", tempDir: root, allowedFolders: [folder] };
const compileText = (text, more) => compile(join(folder, "other.xsl"), { ...options, text, ...more });
const embedded = { embedIn: Scope.EMPTY };

describe("a stylesheet on SaxonJS", () => {
  let sheet;
  beforeAll(async () => {
    const namespaces =
      'version="3.0" xmlns:my="urn:my" xmlns:ms="urn:schemas-microsoft-com:xslt" exclude-result-prefixes="#all"';
    writeFileSync(
      included,
      stylesheetOf(
        `<xsl:template match="stop"><xsl:message>one <b>two</b></xsl:message>
           <xsl:message terminate="yes"><why>no &amp; never</why></xsl:message></xsl:template>
         <xsl:template match="raise"><xsl:value-of select="error(QName('urn:my', 'Refused'), 'too late', .)"/></xsl:template>
         <xsl:template match="divide"><xsl:text>&#10;&#10;</xsl:text><!--
         --><xsl:sequence select="1 idiv count(*)"/></xsl:template>
         <xsl:template match="recurse"><a><xsl:apply-templates select="."/></a></xsl:template>
         <xsl:template match="spin"><xsl:value-of select="count((1 to 99999)[exists((1 to 99999)[. lt 0])])"/></xsl:template>
         <xsl:template match="grow"><xsl:value-of select="count(reverse(fold-left(1 to 30, ., function($all, $i) { $all, $all ! string($i) })))"/></xsl:template>`,
        namespaces,
      ),
    );
    const text = stylesheetOf(
      `<xsl:import href="parts/errors.xsl"/>
       <xsl:output encoding="windows-1252"/>
       <xsl:mode on-no-match="shallow-copy"/>
       <xsl:param name="count" as="Q{http://www.w3.org/2001/XMLSchema}integer" select="0"/>
       <xsl:param name="my:nodes"/>
       <xsl:template match="params"><p n="{$count + 1}"><xsl:copy-of select="$my:nodes"/></p></xsl:template>
       <xsl:template match="country"><xsl:value-of select="ms:node-set(doc('codes.xml'))//code[@id = current()]"/></xsl:template>
       <xsl:template match="later"><xsl:copy-of select="doc('later.xml')"/></xsl:template>
       <xsl:template name="start">&price;</xsl:template>
       <xsl:template match="/" mode="my:other"><other/></xsl:template>`,
      namespaces,
    );
    writeFileSync(main, Buffer.from(`\uFEFF<!DOCTYPE a [<!ENTITY price "<price>5 €日</price>">]>${text}`, "utf16le"));
    sheet = await compile(main, options);
  });

  test("describes itself", () => {
    expect(sheet).toMatchObject({ engine: "saxon", params: ["count", "{urn:my}nodes"], writesXml: true });
    expect(sheet.files).toEqual([main, included, join(folder, "codes.xml"), join(folder, "later.xml")]);
    expect(sheet.explain()).toMatchObject({ engine: "saxon", streaming: "no", reasons: [{ file: main, line: 1 }] });
  });

  test("writes the declared encoding, or UTF-8 when asked", async () => {
    const start = { initialTemplate: "start" };
    expect((await runWhole(sheet, undefined, start)).text).toBe(
      '<?xml version="1.0" encoding="windows-1252"?><price>5 &#8364;&#26085;</price>',
    );
    expect((await runWhole(sheet, undefined, { ...start, utf8: true })).text).toBe(
      '<?xml version="1.0" encoding="UTF-8"?><price>5 €日</price>',
    );
  });

  test("takes parameters, a mode and a lookup table", async () => {
    const [element] = childElements(parseXml('<h xmlns:x="urn:x" x:a="1">t</h>'));
    const params = { count: "41", "{urn:my}nodes": [element.attributes, element], unknown: 1 };
    expect((await runWhole(sheet, "<params/>", { ...embedded, params })).text).toBe(
      '<p xmlns:x="urn:x" n="42" x:a="1"><h x:a="1">t</h></p>',
    );
    expect((await runWhole(sheet, "<a/>", { ...embedded, initialMode: "{urn:my}other" })).text).toBe("<other/>");
    expect(await runWhole(sheet, "<country>DE</country>", embedded)).toMatchObject({
      text: "Germany",
      roots: 0,
      looseText: true,
    });
  });

  test("reads within an element, and writes inside one", async () => {
    const input = '<e:E xmlns:e="urn:e"><e:H/><e:B> <a t="x\ty&#10;">\r\n</a> <b/> </e:B><e:T>end</e:T></e:E>';
    const embedIn = Scope.of([
      ["", "urn:d"],
      ["e", "urn:e"],
    ]);
    const result = await runWhole(sheet, input, { input: { within: { uri: "urn:e", local: "B" } }, embedIn });
    expect(result).toMatchObject({ text: '<a xmlns="" t="x y&#10;">\n</a><b xmlns=""/>', roots: 2, looseText: false });
    expect(result.trailer.map(stringValue)).toEqual(["end"]);
  });

  test("reads a fragment, with namespaces from outside", async () => {
    const input = { fragment: true, namespaces: Scope.of([["x", "urn:x"]]) };
    expect((await runWhole(sheet, "<x:a/>b", { ...embedded, input })).text).toBe('<x:a xmlns:x="urn:x"/>b');
    expect((await runWhole(sheet, "", { ...embedded, input })).text).toBe("");
  });

  test.each([
    ["<a><b></a>", {}, { name: "XmlError" }],
    ["<a>", {}, { name: "XmlError" }],
    ["<!DOCTYPE a><a/>", {}, { kind: "doctype" }],
    ["<a><b/></a>", { input: { limits: { depth: 1 } } }, { limit: "depth" }],
    ["<a>long</a>", { retained: 10 }, { limit: "retained", at: { file: main } }],
    ["<divide/>", {}, { code: "FOAR0001", at: { file: included, line: 6 } }],
    ["<recurse/>", {}, { code: "SLUC0022" }],
    ["<spin/>", { cpuTime: 100 }, { limit: "cpuTime" }],
    ["<grow/>", { cpuTime: 60_000 }, { code: "SLUC0021" }],
  ])("fails cleanly on %s, and goes on working", async (input, runOptions, expected) => {
    await expect(runWhole(sheet, input, runOptions)).rejects.toMatchObject(expected);
    expect((await runWhole(sheet, "<a/>", embedded)).text).toBe("<a/>");
  });

  test("passes on messages, and what a stop or an error carries", async () => {
    const messages = [];
    const stopped = await runWhole(sheet, "<stop/>", { onMessage: (...all) => messages.push(all) }).catch(
      (error) => error,
    );
    expect(messages).toEqual([["one two", { file: included, line: 2 }]]);
    expect(stopped).toMatchObject({ code: "XTMM9000", message: "no & never", at: { file: included, line: 3 } });
    expect(serialize(stopped.details.content)).toBe("<why>no &amp; never</why>");
    const raised = await runWhole(sheet, "<raise>7</raise>").catch((error) => error);
    expect(raised).toMatchObject({
      code: "Refused",
      message: "too late",
      at: { line: 4 },
      details: { namespace: "urn:my" },
    });
    expect(serialize(raised.details.value[0])).toBe("<raise>7</raise>");
  });

  test("does not follow a link out that appears after loading", async () => {
    symlinkSync("../private.xml", join(folder, "later.xml"));
    await expect(runWhole(sheet, "<later/>")).rejects.toMatchObject({
      code: "FODC0002",
      message: expect.stringMatching(/outside the folders/),
    });
  });

  test("keeps many runs apart, and says nothing of an aborted one", async () => {
    const heard = [];
    const hear = () => heard.push(1);
    const aborted = sheet.start({}, { write: hear, end: hear, fail: hear, drain: hear });
    aborted.end(Buffer.from("<gone/>"));
    aborted.abort();
    const inputs = Array.from({ length: 30 }, (_, index) => `<a>${index}</a>`);
    const results = await Promise.all(inputs.map((input) => runWhole(sheet, input, embedded)));
    expect(results.map(({ text }) => text)).toEqual(inputs);
    expect(heard).toEqual([]);
  });
});

describe("at load", () => {
  test.each([
    ['<xsl:template match="/">\n<xsl:value-of select="$missing"/></xsl:template>', "XPST0008"],
    ['<xsl:template match="/">\n<xsl:choose/></xsl:template>', "XTSE0010"],
  ])("a static error has its code and line", async (declarations, code) => {
    await expect(compileText(stylesheetOf(declarations))).rejects.toMatchObject({ code, at: { line: 3 } });
  });

  test.each([
    '<xsl:copy-of select="document(@href)"/>',
    `<xsl:copy-of select="document('codes.xml', .)"/>`,
    `<xsl:copy-of select="doc (: a :) ('codes.xml' || .)"/>`,
    `<xsl:copy-of select=". => unparsed-text('utf-8')"/>`,
    '<xsl:copy-of select="for-each(., doc#1)"/>',
    '<xsl:copy-of select="Q{http://www.w3.org/2005/xpath-functions}json-doc(.)"/>',
    '<a b="{function-lookup(., 1)}"/>',
    '<a xsl:expand-text="yes">{unparsed-text(.)}</a>',
    `<xsl:copy-of _select="{'do' || 'c(.)'}"/>`,
    '<xsl:evaluate xpath="."/>',
    '<xsl:result-document href="a"/>',
    '<xsl:source-document href="{.}"/>',
    '<xsl:sequence xmlns:j="http://saxonica.com/ns/globalJS" select="j:String(.)"/>',
    '<i:schedule-action xmlns:i="http://saxonica.com/ns/interactiveXSLT"/>',
  ])("%s is refused on a route", async (instruction) => {
    const text = stylesheetOf(`<xsl:template match="/">\n${instruction}</xsl:template>`);
    await expect(compileText(text)).rejects.toMatchObject({ code: "SLUC0023", at: { line: 3 } });
  });

  test.each([
    `<xsl:variable name="v" select="doc('../private.xml')"/>`,
    `<xsl:variable name="v" xml:base=".." select="unparsed-text('private.xml')"/>`,
    '<xsl:include href="../private.xml"/>',
  ])("%s is outside the folders", async (declaration) => {
    await expect(compileText(stylesheetOf(declaration))).rejects.toThrow(/outside the folders/);
  });
});

test("xsl:output's encoding is not taken for the stylesheet's", async () => {
  const text =
    '<xsl:transform xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="2.0"><xsl:output encoding="iso-8859-1"/><xsl:template match="/">é€<xsl:value-of select="a"/></xsl:template></xsl:transform>';
  expect((await runWhole(await compileText(text), '<a encoding="iso-8859-1">ü</a>', embedded)).text).toBe("é€ü");
});

test("a trusted stylesheet reads any file, but not the network", async () => {
  let calls = 0;
  const server = createServer((_, response) => response.end(`<a>${++calls}</a>`));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const simplified =
    '<html xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xsl:version="2.0"><br/><xsl:value-of select="name(doc(.)/*)"/></html>';
  const sheet = await compileText(simplified, { trusted: true });
  expect(sheet.writesXml).toBe(false);
  expect((await runWhole(sheet, "<a>../private.xml</a>")).text).toMatch(/<html>\s*<br>private/);
  await expect(runWhole(sheet, `<a>http://127.0.0.1:${server.address().port}/</a>`)).rejects.toMatchObject({
    code: "FODC0002",
  });
  server.close();
  expect(calls).toBe(0);
});

test("the cache is used only while it is private and whole", async () => {
  const tempDir = mkdtempSync(join(root, "cache-"));
  let made = 0;
  const get = () => cached(tempDir, "key", async () => String(++made));
  expect([await get(), await get()]).toEqual(["1", "1"]);
  const cache = join(tempDir, readdirSync(tempDir)[0]);
  writeFileSync(join(cache, "key.sef.json"), '{"cut');
  expect([await get(), await get()]).toEqual(["2", "2"]);
  chmodSync(cache, 0o777);
  expect(await get()).toBe("3");
  expect(readFileSync(join(cache, "key.sef.json"), "utf8")).toBe("2");
});
