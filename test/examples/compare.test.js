import { describe, expect, it } from "vitest";
import { comparable, compare } from "../../src/examples/compare.js";
import { parseMessage, writeMessage } from "../../src/examples/message.js";
import { namespaceWarnings } from "../../src/examples/namespace-warnings.js";
import { envelope, stylesheet } from "../support/serve.js";

const XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';
const parse = (text) => parseMessage(text, "expected.xml");
const difference = (expected, actual, ignore) => compare(parse(expected), parse(actual), ignore);

describe("comparing by meaning", () => {
  it.each([
    ['<a xmlns="urn:a" x="1" y="2"/>', '<?xml version="1.0"?><p:a y="2" x="1" xmlns:p="urn:a"></p:a>'],
    ["<a>\n  <b>x&amp;y</b>\n</a>", "<a><!-- c --><b><![CDATA[x&]]>y</b></a>"],
    [`<a ${XSI} xmlns:p="urn:t" i:type="p:T"/>`, `<a ${XSI} xmlns:q="urn:t" i:type="q:T"/>`],
    ["<a/>\n<b/>", envelope("<a/><b/>", "<h/>")],
    [envelope("\n"), envelope("", " ")],
    [
      '<a id="{{ignore}}"><b>at {{ignore}} by x</b><c>{{ignore}}</c></a>',
      '<a id="7"><b>at 9:30 by x</b><c><d/></c></a>',
    ],
  ])("takes %s as %s", (expected, actual) => {
    expect(difference(expected, actual)).toBeUndefined();
  });

  it.each([
    ['<a xmlns="urn:a"/>', '<a xmlns="urn:b"/>', "/"],
    ["<a><b/><c/></a>", "<a><c/><b/></a>", "/a"],
    ["<a><b>1</b><b>2</b></a>", "<a><b>1</b><b> 2</b></a>", "/a/b[2]"],
    ["<a><b/></a>", "<a><b/><b/></a>", "/a"],
    ["<a/>", '<a x=""/>', "/a/@x"],
    ["<a/>", "", "/"],
    [`<a ${XSI} xmlns:p="urn:t" i:type="p:T"/>`, `<a ${XSI} xmlns:p="urn:u" i:type="p:T"/>`, "/a/@i:type"],
    [envelope("<a/>"), envelope("<a/>", "<h/>"), "/s:Envelope"],
    ['<a id="{{ignore}}"/>', "<a/>", "/a/@id"],
    ["<a>ab{{ignore}}bc</a>", "<a>abc</a>", "/a"],
  ])("tells %s from %s", (expected, actual, path) => {
    expect(difference(expected, actual).path).toBe(path);
  });

  it("ignores the values at the given paths, and no others", () => {
    const message = (value) => `<a id="${value}"><b id="1"><at>${value}</at></b></a>`;
    expect(difference(message(1), message(2), ["a/@id", "at"])).toBeUndefined();
    expect(difference(message(1), message(2), ["b/@id", "at"]).path).toBe("/a/@id");
  });

  it("gives the line and a diff, which shows a change of namespace", () => {
    expect(difference('<a>\n<p:b xmlns:p="urn:1"/></a>', '<a><p:b xmlns:p="urn:2"/></a>')).toEqual({
      path: "/a",
      line: 2,
      message: "expected element {urn:1}b, got element {urn:2}b",
      diff: " <a>\n-  <p:b/>\n+  <p2:b/>\n </a>",
    });
  });

  it("keeps the file's form and its placeholders in an update", () => {
    const actual = parse(envelope('<a id="7"><new/><b>2</b><m>x <i/> </m></a>'));
    expect(writeMessage(comparable(actual, parse('<a id="{{ignore}}"><b>1</b></a>')))).toBe(
      '<a id="{{ignore}}">\n  <new/>\n  <b>2</b>\n  <m>x <i/> </m>\n</a>\n',
    );
  });
});

describe("names in the wrong namespace", () => {
  const ORDER = '<o:Order xmlns:o="urn:v2" id="1"><o:Line/><o:div/><Note/></o:Order>';
  const V = 'xmlns:v1="urn:v1" xmlns:v2="urn:v2"';
  const warnings = (templates) => namespaceWarnings({ file: "a.xsl", text: stylesheet(templates) }, ORDER);

  it.each([
    ['<xsl:template match="Order"/>', 'Declare xmlns:o="urn:v2" on xsl:stylesheet, and write it as o:Order.'],
    [`<xsl:template ${V} match="/v1:Order"/>`, "Write it as v2:Order."],
    [`<xsl:template ${V} match="v2:Order"><a n="{count(Line)}"/></xsl:template>`, "Write it as v2:Line."],
    ['<xsl:template xpath-default-namespace="urn:v2" match="Order/Note"/>', "Write it as Note, with no prefix"],
    ['<xsl:template xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" match="s:Body"/>', "scope: envelope"],
  ])("are found in %s", (templates, hint) => {
    expect(warnings(templates)).toMatchObject([{ file: "a.xsl", line: 2, hint: expect.stringContaining(hint) }]);
  });

  it.each([
    `<xsl:template ${V} match="v1:Order | v2:Order"/>`,
    '<xsl:template match="*:Order | @Line | Absent | Note"/>',
    `<xsl:variable name="a" select="'Order', $Line, 4 div 2, attribute::Line (: Order :)"/>`,
    `<xsl:for-each select="document('t.xml')/Order"><xsl:value-of select="Line"/></xsl:for-each>`,
    "<xsl:template",
  ])("are not imagined in %s", (templates) => {
    expect(warnings(templates)).toEqual([]);
  });
});
