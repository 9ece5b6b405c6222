// Values that are written straight from the input's bytes or from numbers, and sorting by ranks, beside the same worked out in JavaScript.
import fc from "fast-check";
import { expect, test } from "vitest";
import { attributesOf, attributeValue, childElements, stringValue } from "../../src/xml/nodes.js";
import { parseXml } from "../../src/xml/reader.js";
import { feed, sheet } from "./support.js";

const markup = fc
  .array(
    fc.constantFrom(
      ..."ab  >\t\n\ré東😀",
      "&amp;",
      "&lt;",
      "&gt;",
      "&apos;",
      "&quot;",
      "&#13;",
      "&#32;",
      "x".repeat(100),
    ),
    { maxLength: 6 },
  )
  .map((pieces) => pieces.join(""));
const normalized = (text) => text.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");
const slice = (text, start, end) => [...text].slice(start, end).join("");

test.each([
  ["t", (t) => t],
  ["@a", (_, a) => a],
  ["concat(t, '/', @a, absent)", (t, a) => `${t}/${a}`],
  ["concat('é&lt;', @a, 1.5, t)", (t, a) => `é<${a}1.5${t}`],
  ["concat(normalize-space(t), normalize-space(@a))", (t, a) => normalized(t) + normalized(a)],
  ["concat(substring(t, 2, 3), substring(@a, 3))", (t, a) => slice(t, 1, 4) + slice(a, 2)],
  ["substring(t, 1, 0)", () => ""],
])("%s is written as its string is", async (select, expected) => {
  const written = `<e a="{${select}}"><xsl:value-of select="${select}"/></e>`;
  const compiled = sheet(
    `<xsl:template match="r"><o>${written}<xsl:variable name="v">${written}</xsl:variable><xsl:copy-of select="$v"/></o></xsl:template>`,
  );
  const property = fc.asyncProperty(markup, markup, fc.constantFrom("", '"', "<b>c</b>"), async (t, a, more) => {
    const input = `<r a="${a}"><t>${t}${more}</t></r>`;
    const source = parseXml(input).first;
    const value = expected(stringValue(source), attributeValue(source, "", "a"));
    const { text } = await feed(compiled, input);
    const values = childElements(parseXml(text).first).flatMap((e) => [attributeValue(e, "", "a"), stringValue(e)]);
    expect(values).toEqual([value, value, value, value]);
    expect((await feed(compiled, input, 1, { release: "always" })).text).toBe(text);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

const edges = [
  0,
  -1,
  0.004,
  0.005,
  0.125,
  9,
  9.995,
  10,
  999.999,
  1000,
  99_999,
  100_000,
  999_998.996,
  999_999,
  1e6,
  2 ** 31,
];
const amounts = [
  ...edges,
  "-0",
  "x",
  ...fc.sample(fc.nat(2e6), { seed: 3, numRuns: 100 }).flatMap((n) => [n, n / 1000]),
];

test.each(["1.0", "3.0"])("in %s, a number is written as it is when it is first made a string", async (version) => {
  const pictures = ["0", "0.00", "0.###", "0.0 €", "0.00&lt;", "#,##0.00"].map(
    (picture) => `format-number(number(.), '${picture}')`,
  );
  const selects = ["number(.)", "position()", ...pictures].flatMap((select) => [
    select,
    `concat('é', ${select})`,
    `concat('${"x".repeat(252)}', ${select}, '-')`,
  ]);
  const input = `<r>${amounts.map((amount) => `<n>${amount}</n>`).join("")}</r>`;
  const written = async (wrap) => {
    const body = selects.map(wrap).map((select) => `<e a="{${select}}"><xsl:value-of select="${select}"/></e>`);
    const template = `<xsl:template match="r"><o xsl:version="${version}"><xsl:for-each select="n">${body.join("")}</xsl:for-each></o></xsl:template>`;
    return childElements(parseXml((await feed(sheet(template), input)).text).first).map((e) => [
      attributeValue(e, "", "a"),
      stringValue(e),
    ]);
  };
  const direct = await written((select) => select);
  expect(direct).toHaveLength(amounts.length * selects.length);
  expect(direct).toEqual(await written((select) => `substring-before(concat(${select}, '|'), '|')`));
});

test("an attribute replaces one of its name, among more names than the writer has bits for", async () => {
  const compiled = sheet(`<xsl:template match="r"><o><xsl:for-each select="a">
    <xsl:attribute name="{@name}" namespace="{@uri}"><xsl:value-of select="."/></xsl:attribute></xsl:for-each></o></xsl:template>`);
  const attribute = fc.tuple(
    fc.nat(40),
    fc.constantFrom("", "urn:a", "urn:b"),
    fc.constantFrom("", '"', ' n1="', "é'"),
  );
  const property = fc.asyncProperty(fc.array(attribute, { size: "large" }), async (list) => {
    const input = `<r>${list.map(([n, uri, value], i) => `<a name="n${n}" uri="${uri}">${value}${i}</a>`).join("")}</r>`;
    const expected = new Map(list.map(([n, uri, value], i) => [`${uri} n${n}`, value + i]));
    for (const run of [feed(compiled, input), feed(compiled, input, 7, { release: "always" })]) {
      const found = attributesOf(parseXml((await run).text).first);
      expect(new Map(found.map((each) => [`${each.name.uri} ${each.name.local}`, stringValue(each)]))).toEqual(
        expected,
      );
    }
  });
  await fc.assert(property, { seed: 4, numRuns: 60 });
});

test("sorting is stable, by several keys in either direction, with NaN first", async () => {
  const compiled = sheet(`<xsl:template match="r"><xsl:for-each select="e">
    <xsl:sort select="@t" order="descending"/><xsl:sort select="@n" data-type="number"/>
    <xsl:value-of select="concat(@i, ' ')"/></xsl:for-each></xsl:template>`);
  const texts = ["", "a", "b", "\ufffd", "😀"];
  const numbers = ["x", "-1", "0", "-0", "2", "2.0", "10"];
  const rank = (number) => (number === "x" ? -2 : Number(number));
  const property = fc.asyncProperty(fc.array(fc.tuple(fc.nat(4), fc.constantFrom(...numbers))), async (rows) => {
    const input = rows.map(([t, n], i) => `<e t="${texts[t]}" n="${n}" i="${i}"/>`).join("");
    const order = [...rows.keys()].sort((a, b) => rows[b][0] - rows[a][0] || rank(rows[a][1]) - rank(rows[b][1]));
    expect((await feed(compiled, `<r>${input}</r>`)).text).toBe(order.map((i) => `${i} `).join(""));
  });
  await fc.assert(property, { seed: 2, numRuns: 200 });
});

test("text that looks like generated code does not change which variables a streamed loop is given", async () => {
  const compiled =
    sheet(`<xsl:template match="r"><xsl:variable name="id" select="string(@id)"/><xsl:for-each select="e">
    <xsl:text>\\" v9999 = \\</xsl:text><xsl:value-of select="$id"/><xsl:text>"</xsl:text></xsl:for-each></xsl:template>`);
  const { text } = await feed(compiled, '<r id="7"><e/><e/></r>', 1, { release: "always" });
  expect(text).toBe('\\" v9999 = \\7"'.repeat(2));
});
