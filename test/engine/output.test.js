import { expect, test } from "vitest";
import { Scope } from "../../src/xml/names.js";
import { identifier, js } from "../../src/xslt/generate/code.js";
import { feed, IDENTITY, sheet } from "./support.js";

const root = (body) => `<xsl:template match="/">${body}</xsl:template>`;

test.each([
  [
    "a later attribute replaces an earlier",
    root('<e a="1" b="2"><xsl:attribute name="a">3</xsl:attribute></e>'),
    "<r/>",
    '<e b="2" a="3"/>',
  ],
  [
    "even one written before the input that decides it",
    root(
      '<e a="1" b="2"><xsl:for-each select="r/x"><xsl:attribute name="a">3</xsl:attribute><xsl:copy-of select="../y"/></xsl:for-each></e>',
    ),
    "<r><x/><y/></r>",
    '<e b="2" a="3"><y/></e>',
  ],
  [
    "white space in values survives",
    IDENTITY,
    '<r a="&#9;&#10;&#13;&quot;&lt;">&#13;]]&gt;</r>',
    '<r a="&#9;&#10;&#13;&quot;&lt;">&#13;]]&gt;</r>',
  ],
  ["text becomes a value safely", root('<e a="{r}"/>'), '<r>"\n</r>', '<e a="&quot;&#10;"/>'],
  [
    "an attribute's prefix gives way to the element's",
    root('<p:e xmlns:p="urn:a"><xsl:copy-of select="r/@*"/></p:e>'),
    '<r xmlns:p="urn:b" p:x="1"/>',
    '<p:e xmlns:p="urn:a" xmlns:p_1="urn:b" p_1:x="1"/>',
  ],
  [
    "a copy keeps the prefixes that its values use",
    root('<xsl:copy-of select="*/*"/>'),
    '<r xmlns:t="urn:t"><x type="t:y"/></r>',
    '<x xmlns:t="urn:t" type="t:y"/>',
  ],
  [
    "a CDATA section cannot be closed by its text",
    `<xsl:output cdata-section-elements="r"/>${IDENTITY}`,
    "<r>a]]&gt;b</r>",
    "<r><![CDATA[a]]]]><![CDATA[>b]]></r>",
  ],
  [
    "indenting leaves text alone",
    `<xsl:output indent="yes"/>${IDENTITY}`,
    "<r><a>t<b/></a><c/></r>",
    "<r>\n  <a>t<b/></a>\n  <c/>\n</r>\n",
  ],
])("%s", async (_, declarations, input, expected) => {
  const compiled = sheet(declarations);
  expect((await feed(compiled, input)).text).toBe(expected);
  expect((await feed(compiled, input, 1, { release: "always" })).text).toBe(expected);
});

test("a character that the encoding lacks becomes a reference", async () => {
  const compiled = sheet(`<xsl:output encoding="us-ascii"/>${IDENTITY}`);
  expect((await feed(compiled, '<r a="é">😀</r>')).text).toBe('<r a="&#233;">&#128512;</r>');
});

test("embedded output undeclares the default namespace around it", async () => {
  expect((await feed(sheet(IDENTITY), "<r/>", Infinity, { embedIn: Scope.of([["", "urn:envelope"]]) })).text).toBe(
    '<r xmlns=""/>',
  );
});

test("a parameter cannot put into the output what XML cannot hold", async () => {
  const compiled = sheet(`<xsl:param name="p"/>${root('<e><xsl:value-of select="$p"/></e>')}`);
  expect((await feed(compiled, "<r/>", Infinity, { params: { p: "</e>" } })).text).toBe("<e>&lt;/e&gt;</e>");
  expect((await feed(compiled, "<r/>", Infinity, { params: { p: "\0" } })).error.code).toBe("SERE0006");
});

test("a stylesheet's text is never code", async () => {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it must not be run
  const text = "\"); throw 1; ('`${x}\\\u2028*/";
  expect(new Function(js`return ${text};`.text)()).toBe(text);
  expect(() => identifier("a b")).toThrow("not an identifier");
  expect((await feed(sheet(root(`<xsl:text>${text}</xsl:text>`)), "<r/>")).text).toBe(text);
});

test("a message is written once, though its template has to wait and run again", async () => {
  const compiled = sheet(
    '<xsl:template match="a"><xsl:message>seen</xsl:message><xsl:value-of select="../z"/></xsl:template><xsl:template match="z"/>',
  );
  expect(await feed(compiled, "<r><a/><a/><z>1</z></r>", 11, { release: "always" })).toMatchObject({
    text: "11",
    messages: ["seen", "seen"],
  });
});

test("a trace gives each element's line and input node", async () => {
  const events = [];
  const compiled = sheet(
    `${root('<e><xsl:apply-templates select="r/a"/></e>')}\n<xsl:template match="a">\n<f/></xsl:template>`,
    { trace: true },
  );
  await feed(compiled, "<r><a/><b/><a/></r>", 1, { release: "always", onTrace: (event) => events.push(event) });
  expect(events).toMatchObject([
    { element: 0, line: 2, template: "/", input: "/" },
    { element: 1, line: 4, template: "a", input: "/r[1]/a[1]" },
    { element: 2, line: 4, template: "a", input: "/r[1]/a[2]" },
  ]);
});

test.each(["1.0", "2.0"])("shortcuts on the input's bytes agree with the general forms in %s", async (version) => {
  const values = [
    "0.004",
    "0.5",
    "2.675",
    "1.005",
    "999.9996",
    "1000",
    "12345.678",
    "999998.999",
    "1000000",
    "-3",
    "0",
    "é1",
    "a&amp;b",
    "",
  ];
  const pairs = [
    ...["0", "0.00", "0.0##", "0.000 EUR"].map((picture) => [
      `format-number(number(.), '${picture}')`,
      `format-number(number(.), '${picture}', 'same')`,
    ]),
    ...["1, 0", "2", "2, 3", "9, 30"].map((range) => [`substring(., ${range})`, `substring(string(.), ${range})`]),
    ...["'0'", "''", "'é1'", "'a&amp;b'"].map((text) => [`. = ${text}`, `string(.) = ${text}`]),
    ["number(.) * 1", "number(string(.)) * 1"],
  ];
  const run = (side) => {
    const each = pairs.map((pair) => `<xsl:value-of select="${pair[side]}"/>|`).join("");
    const compiled = sheet(`<xsl:decimal-format name="same"/><xsl:template match="v">${each}</xsl:template>`, {
      version,
    });
    return feed(compiled, `<r>${values.map((value) => `<v>${value}</v>`).join("")}</r>`);
  };
  const [short, general] = [await run(0), await run(1)];
  expect(general.text).toContain("|12345.68|");
  expect(short.text).toBe(general.text);
});
