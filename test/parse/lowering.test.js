import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { rule, select, stylesheet, transform } from "./support.js";

const INPUT = '<r><a k="x">1</a><a k="y">2</a><b k="x">3</b></r>';

test.each([
  [
    "attribute sets merge, nest, and give way to literal attributes",
    `<xsl:attribute-set name="s" use-attribute-sets="t"><xsl:attribute name="a">1</xsl:attribute></xsl:attribute-set>
    <xsl:attribute-set name="t"><xsl:attribute name="b"><xsl:value-of select="name(*)"/></xsl:attribute></xsl:attribute-set>
    ${rule('<o xsl:use-attribute-sets="s" a="2"/>')}`,
    '<o b="r" a="2"/>',
  ],
  [
    "a namespace alias renames elements and attributes",
    `<xsl:namespace-alias stylesheet-prefix="my" result-prefix="xs"/>${rule('<my:o my:a="1"/>')}`,
    '<xs:o xmlns:xs="http://www.w3.org/2001/XMLSchema" xs:a="1"/>',
  ],
  ["comparisons chain, and minus applies to a union", select("concat(3 > 2 > 1, -r/a | r/b)"), "false-1"],
  ["an operator's name can be an element's", select("count(div) * count(* | mod/and) div 1"), "0"],
  [
    "each alternative of a union has its own priority",
    '<xsl:template match="r/a | b">u</xsl:template><xsl:template match="a">a</xsl:template><xsl:template match="b">b</xsl:template>',
    "uub",
  ],
  [
    "the rule for the root has the priority 0.5",
    '<xsl:template match="/">default</xsl:template><xsl:template match="/" priority="0">low</xsl:template>',
    "default",
  ],
  [
    "an EXSLT function has optional parameters, and its caller's context node",
    `<f:function xmlns:f="http://exslt.org/functions" name="my:f"><xsl:param name="p" select="7"/><f:result select="$p + ."/></f:function>
    <xsl:template match="r/*"><xsl:value-of select="concat(my:f(), my:f(1))"/></xsl:template>`,
    "8293104",
  ],
])("1.0: %s", async (_, declarations, expected) => {
  expect(await transform(stylesheet(declarations, "1.0"), INPUT)).toBe(expected);
});

test.each([
  [
    "the current group reaches the templates that its body calls",
    `${rule('<xsl:for-each-group select="r/*" group-by="@k"><xsl:apply-templates select="."/></xsl:for-each-group>')}
    <xsl:template match="*"><xsl:call-template name="t"/></xsl:template>
    <xsl:template name="t" expand-text="yes">{current-grouping-key()}={current-group()};</xsl:template>`,
    "x=1 3;y=2;",
  ],
  [
    "so do a match's groups",
    `${rule('<xsl:analyze-string select="\'a1\'" regex="(.)(\\d)"><xsl:matching-substring><xsl:call-template name="t"/></xsl:matching-substring></xsl:analyze-string><xsl:call-template name="t"/>')}
    <xsl:template name="t" expand-text="yes">[{regex-group(2)}{regex-group(0 + 1)}{regex-group(9)}]</xsl:template>`,
    "[1a][]",
  ],
  [
    "static variables steer use-when and shadow attributes",
    `<xsl:param name="p" static="yes" select="'r/' || 'b'"/>
    ${rule('<xsl:value-of _select="{$p}"/><no xsl:use-when="ends-with($p, \'a\')"><xsl:iterate/></no>')}`,
    "3",
  ],
  [
    "a mode can copy what no rule matches, and #all joins every mode",
    `<xsl:mode name="m" on-no-match="shallow-copy"/>${rule('<xsl:apply-templates select="*" mode="m"/>')}<xsl:template match="r/(* except b)" mode="#all"/>`,
    '<r><b k="x">3</b></r>',
  ],
  [
    "built-in rules pass parameters on",
    `${rule('<xsl:apply-templates><xsl:with-param name="p" select="5"/></xsl:apply-templates>')}
    <xsl:template match="r/*"><xsl:param name="p"/><xsl:value-of select="$p"/></xsl:template>`,
    "555",
  ],
  [
    "a union with a priority is one rule to xsl:next-match",
    '<xsl:template match="a | *[@k = \'x\']" priority="1">(<xsl:next-match/>)</xsl:template>',
    "(1)(2)(3)",
  ],
  [
    "a variable that could fail is evaluated only in the branch that uses it",
    rule(`<xsl:variable name="date" select="xs:date(r/b)"/><xsl:variable name="year" select="year-from-date($date)"/>
      <xsl:variable name="unused" select="error()"/>
      <o><xsl:choose><xsl:when test="not(r/b castable as xs:date)">none</xsl:when>
      <xsl:when test="$year > 1">1</xsl:when><xsl:otherwise><xsl:value-of select="$date"/></xsl:otherwise></xsl:choose></o>`),
    "<o>none</o>",
  ],
  [
    "a message cannot fail the transformation",
    rule('<xsl:message select="r/b/@k"/><xsl:message select="r/b idiv 0"/>done'),
    "done",
  ],
  [
    "a sort key's templates see the item being sorted",
    `${rule('<xsl:for-each select="r/*"><xsl:sort order="descending"><xsl:call-template name="t"/></xsl:sort><xsl:value-of select="."/></xsl:for-each>')}
    <xsl:template name="t"><xsl:value-of select="."/></xsl:template>`,
    "321",
  ],
  [
    "a QName with no prefix is in the default namespace of XPath, and not in that of the output",
    rule(`<xsl:value-of xmlns="urn:out" select="node-name(r) = xs:QName('r')"/>
      <xsl:value-of xpath-default-namespace="urn:in" select="namespace-uri-from-QName('r' cast as xs:QName)"/>`),
    "trueurn:in",
  ],
  [
    "untyped text that is compared with a QName may have a prefix",
    rule(`<xsl:variable name="code"> my:Server </xsl:variable>
      <xsl:value-of select="$code = xs:QName('my:Server'), QName('urn:other', 'Server') = $code, r/*/@k = xs:QName('y')"/>`),
    "true false true",
  ],
  ["|| and => are calls", select("r/b || '-' || r/a => string-join('+')"), "3-1+2"],
  ["a computed name can be asked about", select("('abs', 'my:no') ! function-available(.)"), "true false"],
  [
    "a catch sees the error",
    rule(
      '<xsl:try select="r/b idiv 0" xmlns:err="http://www.w3.org/2005/xqt-errors"><xsl:catch errors="err:FOAR0001" select="local-name-from-QName($err:code)"/></xsl:try>',
    ),
    "FOAR0001",
  ],
])("3.0: %s", async (_, declarations, expected) => {
  expect(await transform(stylesheet(declarations), INPUT)).toBe(expected);
});

test.each([
  ["1.0", '<a xmlns="urn:new" xmlns:q="urn:q"/>'],
  ["2.0", '<_0:a xmlns:_0="urn:new" xmlns="urn:old" xmlns:q="urn:q"/>'],
])("%s: an element can move to a new namespace while it copies its old bindings", async (version, expected) => {
  const moving = `<xsl:template match="*">
    <xsl:element name="{name()}" namespace="urn:new"><xsl:copy-of select="namespace::*"/></xsl:element></xsl:template>`;
  expect(await transform(stylesheet(moving, version), '<a xmlns="urn:old" xmlns:q="urn:q"/>')).toBe(expected);
});

test("1.0: a message whose terminate is misspelt fails if it is reached", async () => {
  const text = stylesheet('<xsl:template match="b"><xsl:message terminate="YES"/></xsl:template>', "1.0");
  await expect(transform(text, INPUT)).rejects.toMatchObject({ code: "XTDE0030" });
  expect(await transform(text, "<a>1</a>")).toBe("1");
});

test('a copy keeps an xmlns="" that names in its content rely on', async () => {
  const input = '<a xmlns="urn:a"><p:b xmlns:p="urn:p" xmlns="" type="plain"/></a>';
  expect(await transform(stylesheet(rule('<xsl:copy-of select="."/>')), input)).toBe(input);
});

test("a simplified stylesheet is a rule for the root", async () => {
  const text = '<o xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" n="{count(r/*)}"/>';
  expect(await transform(text, INPUT)).toBe('<o n="3"/>');
});

test("a later version's instruction gives way to its fallback", async () => {
  const body =
    '<xsl:new><xsl:fallback>old</xsl:fallback></xsl:new><xsl:if test="no"><xsl:value-of select="a b"/></xsl:if>';
  expect(await transform(stylesheet(rule(body), "9.0"), INPUT)).toBe("old");
});

test("xsl:apply-imports sees only what its own module imports", async () => {
  const wrapping = (name) => `<xsl:template match="b">${name}(<xsl:apply-imports/>)</xsl:template>`;
  const folder = folderWith({ "one.xsl": stylesheet(wrapping("one")), "two.xsl": stylesheet(wrapping("two")) });
  const main = stylesheet(`<xsl:import href="one.xsl"/><xsl:import href="two.xsl"/>${wrapping("main")}`);
  expect(await transform(main, INPUT, join(folder, "main.xsl"))).toBe("12main(two(3))");
});
