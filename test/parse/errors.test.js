import { describe, expect, test } from "vitest";
import { errorOf, parse, rule, select } from "./support.js";

const named = (body) => `<xsl:template name="total">${body}</xsl:template>`;
const VENDOR = 'xmlns:dp="urn:dp" extension-element-prefixes="dp"';

describe("a mistake has its code, its line and a hint", () => {
  test.each([
    [rule('<xsl:variable name="order" select="1"/>\n<xsl:value-of\nselect="$ordre"/>'), "XPST0008", 3, "$order?"],
    [select("normalise-space(.)"), "XPST0017", 2, "normalize-space()?"],
    [select("ancester::a"), "XPST0003", 2, "ancestor?"],
    [select("{a}"), "XPST0003", 2, "leave out the braces"],
    [select("a == 1"), "XPST0003", 2, 'single "="'],
    [select("a[1"), "XPST0003", 2, 'missing "]"'],
    [select("a/"), "XPST0003", 2, "last operator"],
    [select("a b"), "XPST0003", 2, 'before "b"'],
    [select("soap:Body"), "XPST0081", 2, "xmlns:soap"],
    [select("1 cast as decimal"), "XPST0051", 2, "xs:decimal?"],
    [rule('\n\n<xsl:valueof select="."/>'), "XTSE0010", 4, "xsl:value-of?"],
    [rule('<xsl:value-of selct="."/>'), "XTSE0090", 2, "select?"],
    [rule('<a b="{c"/>'), "XTSE0350", 2, "{{"],
    [rule('<a b="c}"/>'), "XTSE0370", 2, "}}"],
    [named("") + rule('<xsl:call-template name="totl"/>'), "XTSE0650", 2, "total?"],
    [`${named("")}\n${named("")}`, "XTSE0660", 3, "main.xsl:2"],
    ['<xsl:output encoding="UTF-9"/>', "SESU0007", 2, "UTF-8"],
    ['<xsl:template match="a/.."/>', "XTSE0340", 2, "predicate"],
    [rule("<xsl:choose><a/></xsl:choose>"), "XTSE0010", 2, "xsl:when"],
  ])("%s", (declarations, code, line, hint) => {
    const error = errorOf(() => parse(declarations));
    expect(error).toMatchObject({ name: "XsltError", code, at: { line } });
    expect(error.details.hint).toContain(hint);
  });

  test("a wrong number of arguments is told apart from an unknown function", () => {
    expect(errorOf(() => parse(select("substring('a')"))).message).toBe("substring() takes 2 or 3 arguments, not 1");
  });

  test("nesting too deep is an error, not a stack overflow", () => {
    expect(errorOf(() => parse(select(`${"(".repeat(5000)}1${")".repeat(5000)}`))).code).toBe("XPST0003");
    expect(errorOf(() => parse(rule("<a>".repeat(5000) + "</a>".repeat(5000)))).code).toBe("XTSE0165");
  });
});

describe("1.0 overlooks what 2.0 refuses", () => {
  test.each([
    [rule('<xsl:value-of select="." colour="red"/>'), "XTSE0090"],
    [named("") + rule('<xsl:call-template name="total"><xsl:with-param name="a"/></xsl:call-template>'), "XTSE0680"],
    ["<data/>", "XTSE0130"],
    [select("1 &lt; 2 &lt; 3"), "XPST0003"],
    [rule('<a xsl:exclude-result-prefixes="gone"/>'), "XTSE0808"],
    ['<xsl:output indent="yes"/><xsl:output indent="no"/>', "XTSE1560"],
  ])("%s", (declarations, code) => {
    expect(parse(declarations, "1.0").compat).toBe(true);
    expect(errorOf(() => parse(declarations, "2.0")).code).toBe(code);
  });
});

describe("an extension that we lack", () => {
  test.each([
    [rule("\n<xsl:value-of select=\"dp:variable('a')\"/>"), "dp:variable()"],
    [rule("\n<dp:reject/>"), "dp:reject"],
    [rule("<xsl:if test=\"function-available('concat')\">\n<dp:reject/></xsl:if>"), "dp:reject"],
  ])("fails at load: %s", (declarations, name) => {
    const error = errorOf(() => parse(declarations, "1.0", VENDOR));
    expect(error).toMatchObject({ name: "XsltError", at: { line: 3 }, message: expect.stringContaining(name) });
  });

  test.each([
    "<dp:input-mapping/>",
    rule("<dp:reject><xsl:fallback/></dp:reject>"),
    rule("<xsl:if test=\"element-available('dp:reject')\"><dp:reject/><dp:accept/></xsl:if>"),
    select("function-available('dp:variable') and dp:responding()"),
    `<xsl:variable name="has" select="function-available('dp:variable')"/>${rule('<xsl:if test="$has"><xsl:value-of select="dp:variable(1)"/></xsl:if>')}`,
  ])("loads when it is guarded or never called: %s", (declarations) => {
    expect(parse(declarations, "1.0", VENDOR).compat).toBe(true);
  });
});

describe("what is not covered is named, with its line", () => {
  test.each([
    ['<xsl:output method="html"/>', "html"],
    [rule("<HTML/>"), "HTML"],
    [select("map { 1: 2 }"), "map"],
    [select("[1]"), "array"],
    [select("count#1"), "function item"],
    [select("for-each(1, $f?a)"), "lookup"],
    [select("1 instance of xs:int"), "xs:int"],
    [select("compare('a', 'b', 'urn:mine')"), "urn:mine"],
    [rule('<xsl:iterate select="*"/>'), "xsl:iterate"],
    [rule('<xsl:copy inherit-namespaces="no"/>'), "inherit-namespaces"],
    [rule('<xsl:copy-of select="." validation="strict"/>'), "schema"],
    [rule("<a xsl:use-when=\"current-date() gt xs:date('2020-01-01')\"/>"), "use-when"],
  ])("%s", (declarations, construct) => {
    expect(errorOf(() => parse(declarations))).toMatchObject({
      name: "Unsupported",
      construct: expect.stringContaining(construct),
      at: { line: 2 },
    });
  });
});
