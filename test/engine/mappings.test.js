// Habits of real mappings.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compileNative } from "../../src/xslt/native.js";
import { folderWith } from "../support/folder.js";
import { stylesheetOf } from "../support/xslt.js";
import { feed, IDENTITY, sheet } from "./support.js";

const root = (body) => `<xsl:template match="/">${body}</xsl:template>`;

/** The output or the error's code, which must be the same whole and a byte at a time. */
async function outcome(stylesheet, input) {
  const runs = [await feed(stylesheet, input), await feed(stylesheet, input, 1, { release: "always" })];
  const [whole, chunked] = runs.map(({ text, error }) => error?.code ?? text);
  expect(chunked).toBe(whole);
  return whole;
}

describe("a variable that can fail", () => {
  const DAY = '<xsl:variable name="day" select="xs:date(r/d)"/>';
  const SHOW = '<xsl:value-of select="$day"/>';
  const BRANCHES = `${DAY}<xsl:if test="r/a">${SHOW}</xsl:if>;<xsl:if test="r/b">${SHOW}</xsl:if>`;
  const FUNCTION = `<xsl:function name="f:day"><xsl:param name="text"/><xsl:variable name="day" select="xs:date($text)"/>
    <xsl:sequence select="if ($text castable as xs:date) then $day else 'none'"/></xsl:function>`;
  const tried = (body) => `<xsl:try>${body}<xsl:catch>caught</xsl:catch></xsl:try>`;

  test.each([
    ["is harmless when no branch uses it", root(BRANCHES), "<r><d>x</d></r>", ";"],
    ["fails in a branch that uses it", root(BRANCHES), "<r><d>x</d><b/></r>", "FORG0001"],
    ["gives its value", root(BRANCHES), "<r><a/><d>2020-01-02</d><b/></r>", "2020-01-02;2020-01-02"],
    [
      "is harmless in an empty loop",
      root(`${DAY}<xsl:for-each select="r/a">${SHOW}</xsl:for-each>`),
      "<r><d/></r>",
      "",
    ],
    ["is harmless in a function", FUNCTION + root('<xsl:value-of select="f:day(r)"/>'), "<r>x</r>", "none"],
    ["is caught by a try around it", root(tried(BRANCHES)), "<r><d/><a/></r>", "caught"],
    ["is not caught by a try after it", root(DAY + tried(SHOW)), "<r><d/></r>", "FORG0001"],
    ["is not caught if it is global", DAY + root(tried(SHOW)), "<r><d/></r>", "FORG0001"],
  ])("%s", async (_, declarations, input, expected) => {
    expect(await outcome(sheet(declarations, { version: "3.0" }), input)).toBe(expected);
  });
});

test.each(["/*/Body/*", "//*[local-name() = 'Body']/*[1]"])(
  "unwrapping %s with the identity rule streams",
  async (path) => {
    const stylesheet = sheet(root(`<xsl:apply-templates select="${path}"/>`) + IDENTITY);
    const payload = `<Orders>${"<Order><Sku>A1</Sku></Order>".repeat(2000)}</Orders>`;
    const { text, peak } = await feed(stylesheet, `<Envelope><Body>${payload}</Body></Envelope>`, 1000, {
      release: "always",
    });
    expect(stylesheet.explain().streaming).toBe("yes");
    expect(text).toBe(payload);
    expect(peak).toBeLessThan(3000);
  },
);

test.each(["/Envelope", "/*"])("an absolute path in the rule for %s streams", async (pattern) => {
  const rule = `<xsl:template match="${pattern}"><xsl:apply-templates select="/*/Body/*"/><xsl:copy-of select="/comment() | /*/Id"/></xsl:template>`;
  const payload = `<Orders>${"<Order><Sku>A1</Sku></Order>".repeat(2000)}</Orders>`;
  const input = `<!--c--><Envelope><Id>1</Id><Body>${payload}</Body></Envelope>`;
  const { text, peak } = await feed(sheet(rule + IDENTITY), input, 1000, { release: "always" });
  expect(text).toBe(`<!--c-->${payload}<!--c--><Id>1</Id>`);
  expect(peak).toBeLessThan(3000);
});

test("a snapshot has its ancestors' attributes", async () => {
  const stylesheet = sheet(root('<xsl:copy-of select="snapshot(*/b)/.."/>'), { version: "3.0" });
  expect(await outcome(stylesheet, '<r k="1"><a/><b/></r>')).toBe('<r k="1"><b/></r>');
});

test("the input's own URI names the input", async () => {
  const stylesheet = sheet(root('<xsl:value-of select="doc(document-uri(/)) is /"/>'), { version: "2.0" });
  expect((await feed(stylesheet, "<r/>", Infinity, { baseUri: "file:///virtual/input.xml" })).text).toBe("true");
});

describe("a lookup file with a DOCTYPE", () => {
  function lookUp(codes) {
    const folder = folderWith({
      "allowed/main.xsl": stylesheetOf(
        `<xsl:output omit-xml-declaration="yes"/>${root(`<xsl:copy-of select="document('codes.xml')/*"/>`)}`,
        'version="1.0"',
      ),
      "allowed/codes.xml": codes,
      "allowed/more.xml": '<?xml version="1.0" encoding="UTF-8"?><more/>',
      "outside.xml": "<outside/>",
    });
    return compileNative(join(folder, "allowed/main.xsl"), { allowedFolders: [join(folder, "allowed")] });
  }

  test.each([
    ['<!DOCTYPE c SYSTEM "absent.dtd"><c/>', "<c/>"],
    ['<!DOCTYPE c [<!ENTITY m SYSTEM "more.xml"><!ATTLIST c a CDATA #IMPLIED>]><c>&m;</c>', "<c><more/></c>"],
    [
      `<?xml version="1.0"?><!-- ] --><!DOCTYPE c [<!-- it's --><!ENTITY e "]'&#8364;">]><c a='&e;'>&e;&amp;<![CDATA[&e;]]></c>`,
      `<c a="]'€">]'€&amp;&amp;e;</c>`,
    ],
  ])("%s is read", async (codes, expected) => {
    expect(await outcome(lookUp(codes), "<r/>")).toBe(expected);
  });

  test.each([
    ['<!DOCTYPE c [<!ENTITY m SYSTEM "../outside.xml">]><c>&m;</c>', /outside\.xml/],
    ['<!DOCTYPE c [<!ATTLIST c a CDATA "1">]><c/>', /default attribute values/],
    ["<!DOCTYPE c [<!ATTLIST c a ID #IMPLIED>]><c/>", /attribute types/],
    ["<!DOCTYPE c><c>&e;</c>", /not declared/],
  ])("%s is refused", (codes, reason) => {
    expect(() => lookUp(codes)).toThrow(reason);
  });
});
