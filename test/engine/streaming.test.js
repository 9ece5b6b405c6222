import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { compileNative } from "../../src/xslt/native.js";
import { needs, succeeds } from "../support/needs.js";
import { feed, IDENTITY, sheet } from "./support.js";

const workload = resolve(import.meta.dirname, "../../bench/workload");
const orders = (count) => execFileSync(process.execPath, [`${workload}/orders.mjs`, String(count)], { maxBuffer: 1e9 });
const [small, medium, large] = [orders(12), orders(2000), orders(6000)];
const stylesheets = readdirSync(workload, { recursive: true }).filter((name) => name.endsWith(".xsl"));
const CHUNK = 65536;
const BOUNDED = 220_000;

describe.each(stylesheets)("%s", (name) => {
  const file = `${workload}/${name}`;
  const text = readFileSync(file, "utf8");
  const compiled = compileNative(file, { records: text.includes("only with records") ? "Order" : undefined });
  const holds = /<!-- (Cannot stream|Needs the whole message)/.test(text);

  test(`retains what explain says: ${holds ? "more as the message grows" : "a bounded amount"}`, async () => {
    const [some, more] = [await feed(compiled, medium, CHUNK), await feed(compiled, large, CHUNK)];
    expect(more.error).toBeUndefined();
    expect(compiled.explain().streaming === "no").toBe(holds);
    if (holds) expect(more.peak).toBeGreaterThan(Math.max(1.5 * some.peak, BOUNDED));
    else expect(more.peak).toBeLessThan(Math.min(BOUNDED, some.peak + 2000));
    expect(some.text).toBe((await feed(compiled, medium, Infinity, { release: "never" })).text);
  });

  test("gives the same bytes however the input is cut", async () => {
    const whole = await feed(compiled, small);
    for (const size of [1, 7]) expect((await feed(compiled, small, size, { release: "always" })).text).toBe(whole.text);
  });

  test.runIf(text.includes('stylesheet version="1.0"') && needs("xsltproc", succeeds("xsltproc", "--version")))(
    "agrees with xsltproc",
    async () => {
      const input = orders(180);
      const canonical = (output) =>
        text.includes('method="text"')
          ? output
          : execFileSync("xmllint", ["--noblanks", "--exc-c14n", "-"], { input: output, encoding: "utf8" });
      const theirs = spawnSync("xsltproc", [file, "-"], { input, encoding: "utf8" }).stdout;
      expect(canonical((await feed(compiled, input, CHUNK)).text)).toBe(canonical(theirs));
    },
  );
});

describe("explain", () => {
  const awkward = [
    `<r><a>${"x".repeat(2e6)}</a></r>`,
    `<r><a><a>${"<b k='1'>text</b>".repeat(1e5)}</a></a></r>`,
    `<r><![CDATA[${"x".repeat(2e6)}]]></r>`,
    `<r>${"<!--c--><?p?> ".repeat(1e5)}</r>`,
  ];

  test.each([
    IDENTITY,
    "",
    '<xsl:template match="/"><n><xsl:value-of select="."/></n></xsl:template>',
    '<xsl:template match="/"><xsl:copy-of select="r/*"/></xsl:template>',
    '<xsl:template match="/"><xsl:for-each select="//b"><n k="{@k}" in="{name(..)}"/></xsl:for-each><xsl:value-of select="count(//a)"/></xsl:template>',
  ])("says yes of what is bounded for any input: %s", async (declarations) => {
    const compiled = sheet(declarations);
    expect(compiled.explain()).toEqual({ engine: "native", streaming: "yes", reasons: [] });
    for (const input of awkward) expect((await feed(compiled, input, CHUNK)).peak).toBeLessThan(BOUNDED);
  });

  test.each([
    ['<xsl:template match="a"><xsl:value-of select="string-length()"/></xsl:template>', /Each a is held/],
    ['<xsl:template match="a"><xsl:copy-of select="."/><xsl:copy-of select="."/></xsl:template>', /Each a is held/],
    ['<xsl:template match="a[c]"/>', /Each a is held/],
    [
      '<xsl:template match="/"><xsl:for-each select="//a"><xsl:copy-of select="."/></xsl:for-each></xsl:template>',
      /Each a is held/,
    ],
  ])("names the element that must be small: %s", async (declarations, message) => {
    const compiled = sheet(declarations);
    expect(compiled.explain()).toMatchObject({
      streaming: "conditional",
      reasons: [{ line: 2, message: expect.stringMatching(message) }],
    });
    expect((await feed(compiled, awkward[1], CHUNK)).peak).toBeGreaterThan(BOUNDED);
    expect((await feed(compiled, `<r>${"<a><b>text</b></a>".repeat(1e5)}</r>`, CHUNK)).peak).toBeLessThan(BOUNDED);
  });

  test.each([
    '<xsl:for-each select="r/b"><xsl:sort select="@k"/><n/></xsl:for-each>',
    '<xsl:for-each select="r/b"><n of="{last()}"/></xsl:for-each>',
    '<xsl:for-each select="r/b"><n of="{count(../b)}"/></xsl:for-each>',
    '<xsl:for-each select="r/b"><xsl:if test="@k = preceding-sibling::b/@k"><n/></xsl:if></xsl:for-each>',
    '<xsl:variable name="all"><xsl:copy-of select="r/b"/></xsl:variable><xsl:copy-of select="$all"/>',
    '<xsl:value-of select="string-length(.)"/>',
  ])("says no of what keeps its records: %s", async (body) => {
    const compiled = sheet(`<xsl:template match="/">\n${body}</xsl:template>`);
    expect(compiled.explain()).toMatchObject({
      streaming: "no",
      reasons: expect.arrayContaining([expect.objectContaining({ line: 3 })]),
    });
    const { error } = await feed(compiled, `<r>${"<b k='1'>text</b>".repeat(1e5)}</r>`, CHUNK, { retained: 300_000 });
    expect(error).toMatchObject({
      limit: "retained",
      message: expect.stringContaining("limits.retained"),
      at: { line: 3 },
    });
  });
});

test("xsl:number in a named template keeps no text between the records", async () => {
  const compiled = sheet(
    '<xsl:template match="r"><xsl:for-each select="node()"><xsl:call-template name="n"/></xsl:for-each></xsl:template><xsl:template name="n"><xsl:number/>,</xsl:template>',
  );
  const { text, peak } = await feed(compiled, `<r>${"<b/>some text".repeat(50_000)}</r>`, CHUNK);
  expect(text.slice(-12)).toBe("50000,50000,");
  expect(peak).toBeLessThan(BOUNDED);
});

test.each([
  ["a fragment", { fragment: true }, (content) => content],
  [
    "a Body's content",
    { within: { uri: "", local: "Body" } },
    (content) => `<Envelope><Body>${content}</Body></Envelope>`,
  ],
])("a rule for the top element streams in %s, where another may follow", async (_, input, wrap) => {
  const compiled = sheet(
    '<xsl:template match="/r"><l><xsl:apply-templates select="b"/><xsl:value-of select="count(b)"/></l></xsl:template>',
  );
  const { text, peak } = await feed(compiled, wrap(`<r>${"<b>text</b>".repeat(1e5)}</r><r><b>more</b></r>`), CHUNK, {
    input,
  });
  expect(text).toBe(`<l>${"text".repeat(1e5)}100000</l><l>more1</l>`);
  expect(peak).toBeLessThan(BOUNDED);
});

describe("records", () => {
  const declarations =
    '<xsl:template match="r"><n note="{boolean(note)}"><xsl:for-each select="b"><i/></xsl:for-each></n></xsl:template>';
  const rows = "<b>text</b>".repeat(1e5);

  test("lets an absent field stream", async () => {
    const [without, declared] = await Promise.all(
      [undefined, "b"].map((records) => feed(sheet(declarations, { records }), `<r>${rows}</r>`, CHUNK)),
    );
    expect(without.peak).toBeGreaterThan(BOUNDED);
    expect(declared.peak).toBeLessThan(BOUNDED);
    expect(declared.text).toBe(without.text);
  });

  test("explain counts on them only where they name the loop's elements", () => {
    expect(sheet(declarations, { records: "b" }).explain().reasons[0].message).toContain("as `records` promises");
    expect(sheet(declarations, { records: "other" }).explain().reasons[0].remedy).toContain("Declare `records` as b");
  });

  test("fails a message that breaks the promise, before the output looks whole", async () => {
    const { error, text } = await feed(sheet(declarations, { records: "b" }), `<r>${rows}<note/></r>`, CHUNK);
    expect(error).toMatchObject({ code: "SLUC0012", message: expect.stringContaining("note comes after the first b") });
    expect(text).not.toContain("</n>");
  });

  test("allows several parents of records, and fields that are read after them", async () => {
    const compiled = sheet(
      '<xsl:template match="/"><xsl:for-each select="r/p/b"/><xsl:value-of select="count(r/p)"/><xsl:copy-of select="r/p/end"/></xsl:template>',
      { records: "b" },
    );
    expect((await feed(compiled, "<r><p><b/><end/></p><p><b/></p></r>", 1, { release: "always" })).text).toBe(
      "2<end/>",
    );
  });
});

test.each([
  ["a stylesheet that ignores its input", '<xsl:template match="/"><done>early</done></xsl:template>', "</done>"],
  ["the identity rule", IDENTITY, "</r>"],
])("the last tag waits for a well-formed end, with %s", async (_, declarations, closing) => {
  const { error, text } = await feed(sheet(declarations), `<r>${"<b/>".repeat(1e5)}</r>  <`, 1000);
  expect(error.name).toBe("XmlError");
  expect(text).not.toBe("");
  expect(text).not.toContain(closing);
});

test("a sink that is full stops the run, and its input", async () => {
  let written = 0;
  let accepted = 0;
  const sink = { write: (chunk) => (written += chunk.length) < 0, end() {}, fail() {}, drain: () => push() };
  const run = sheet(IDENTITY).start({}, sink);
  const push = () => {
    while (accepted < 1000 && run.write(Buffer.from(accepted++ === 0 ? "<r>" : "<b/>".repeat(5000))));
  };
  push();
  await new Promise((resolve) => setTimeout(resolve, 100));
  expect(accepted).toBeLessThan(10);
  const before = written;
  run.resume();
  await expect.poll(() => written).toBeGreaterThan(before);
  run.abort();
});
