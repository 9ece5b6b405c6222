// An index that is built as the input arrives, and the grouping idiom that is answered from it.
import { expect, test } from "vitest";
import { generator } from "./generated.js";
import { feed, sheet } from "./support.js";

const documents = Array.from({ length: 25 }, (_, seed) => generator(seed + 1).document());

const grouping = (match, use, value) => `<xsl:key name="k" match="${match}" use="${use}"/>
  <xsl:template match="/"><xsl:for-each select="(//node() | //@*)[generate-id() = generate-id(key('k', ${value})[1])]">
    <g id="{generate-id()}"><xsl:for-each select="key('k', ${use})"><xsl:value-of select="generate-id()"/></xsl:for-each></g>
  </xsl:for-each></xsl:template>`;

test.each([
  ["a", "@k"],
  ["a | b", "*/@k"],
  ["*", "."],
  ["b[@k]", "concat(@k, '-', ../@k)"],
  ["a", "following-sibling::b/@k"],
  ["b[last()]", "../a"],
  ["text()", "."],
  ["@k | a", "../*/@k"],
])("the key of %s by %s groups the same however it is asked and fed", async (match, use) => {
  const idiom = sheet(grouping(match, use, use));
  // Written so, the value is not taken for the key's own, and is looked up.
  const disguised = sheet(grouping(match, use, use.startsWith("concat") ? `string(${use})` : `${use} | /none`));
  let groups = 0;
  for (const input of documents) {
    const { text, error } = await feed(disguised, input, Infinity, { release: "never" });
    expect(error).toBeUndefined();
    groups += text.split("<g ").length - 1;
    for (const size of [Infinity, 1, 17])
      expect((await feed(idiom, input, size, size === Infinity ? {} : { release: "always" })).text, input).toBe(text);
  }
  expect(groups).toBeGreaterThan(3);
});

test("an error in a key is the stylesheet's own, at the same place, however the input is cut", async () => {
  const compiled = sheet(
    `<xsl:key name="k" match="a" use="xs:integer(@n)"/>
    <xsl:template match="/"><o><xsl:try select="count(key('k', 1))"><xsl:catch select="'caught'"/></xsl:try></o></xsl:template>`,
    { version: "3.0" },
  );
  for (const [last, expected] of [
    ["1", "<o>2</o>"],
    ["x", "<o>caught</o>"],
  ]) {
    const { text } = await feed(compiled, `<r><a n="1"/><a n="${last}"/><a n="2"/></r>`, 1, { release: "always" });
    expect(text).toBe(expected);
  }
});

test("a key that depends on itself is an error, however the input is cut", async () => {
  const compiled = sheet(
    `<xsl:key name="k" match="a" use="key('k', 'x')"/>
    <xsl:template match="/"><xsl:value-of select="count(key('k', 'x'))"/></xsl:template>`,
    { version: "2.0" },
  );
  for (const size of [1, Infinity])
    expect((await feed(compiled, "<r><a/><a/></r>", size, { release: "always" })).error.code).toBe("XTDE0640");
});

test("a search by name finds what is nested in elements of any name", async () => {
  const names = Array.from({ length: 70 }, (_, index) => `n${index}`);
  const counts = names.map((name) => `<xsl:value-of select="count(//${name})"/>`);
  const compiled = sheet(`<xsl:template match="/">${counts.join("")}</xsl:template>`);
  const input = `<r>${names.map((name, at) => `<x><${names.at(at - 30)}><y>t</y><y><${name}/></y></${names.at(at - 30)}></x>`).join("")}</r>`;
  expect((await feed(compiled, input)).text).toBe("2".repeat(70));
});
