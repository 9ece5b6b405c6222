import { expect, test } from "vitest";
import { Budget } from "../../src/xslt/runtime/budget.js";
import { feed, sheet } from "./support.js";

const call = (name, select) =>
  `<xsl:call-template name="${name}"><xsl:with-param name="n" select="${select}"/></xsl:call-template>`;
const named = (name, body) => `<xsl:template name="${name}"><xsl:param name="n"/>${body}</xsl:template>`;
const start = (body) => `<xsl:template match="/">${body}</xsl:template>`;
const until = (body) =>
  `<xsl:choose><xsl:when test="$n = 0">0</xsl:when><xsl:otherwise>${body}</xsl:otherwise></xsl:choose>`;
const run = (declarations, version = "1.0", input = "<r/>") =>
  feed(sheet(declarations, { version }), input, Infinity, { cpuTime: 20_000 });

test.each([
  ["in tail position", start(call("a", 100_000)) + named("a", until(call("a", "$n - 1"))), "0"],
  [
    "between two templates",
    start(call("a", 100_000)) + named("a", until(call("b", "$n - 1"))) + named("b", call("a", "$n")),
    "0",
  ],
  [
    "ahead of more output",
    start(call("a", 20_000)) + named("a", until(`${call("a", "$n - 1")}.`)),
    `0${".".repeat(20_000)}`,
  ],
  [
    "inside a variable",
    start(call("a", 20_000)) +
      named(
        "a",
        until(`<xsl:variable name="rest">${call("a", "$n - 1")}</xsl:variable><xsl:value-of select="$rest + 1"/>`),
      ),
    "20000",
  ],
])("templates recurse deeply %s", async (_, declarations, expected) => {
  expect(await run(declarations)).toMatchObject({ text: expected });
});

test("rules recurse along 20,000 siblings", async () => {
  const declarations = `${start('<xsl:apply-templates select="r/b[1]"/>')}<xsl:template match="b"><xsl:apply-templates select="following-sibling::b[1]"/>.</xsl:template>`;
  expect((await run(declarations, "1.0", `<r>${"<b/>".repeat(20_000)}</r>`)).text).toHaveLength(20_000);
});

test.each([
  ["f:a($n - 1)", 100_000, "0"],
  ["1 + f:a($n - 1)", 3000, "3000"],
])("a function recurses as %s", async (step, depth, expected) => {
  const declared = `<xsl:function name="f:a" as="xs:integer"><xsl:param name="n" as="xs:integer"/><xsl:sequence select="if ($n = 0) then 0 else ${step}"/></xsl:function>`;
  expect(await run(declared + start(`<xsl:value-of select="f:a(${depth})"/>`), "2.0")).toMatchObject({
    text: expected,
  });
});

test("time in which the process did not run is not charged", () => {
  const budget = new Budget(1000);
  budget.start(0);
  expect(() => budget.charge(60_000, undefined)).not.toThrow();
  expect(() => budget.charge(120_000, undefined)).not.toThrow();
});

test.each([
  ["a tail call", start(call("a", 1)) + named("a", call("a", "$n + 1"))],
  ["a nested call", start(call("a", 1)) + named("a", `<e>${call("a", "$n + 1")}</e>`)],
  ["a rule", start('<xsl:apply-templates select="."/>')],
  ["a doubling call", start(call("a", 60)) + named("a", until(call("a", "$n - 1").repeat(2)))],
  ["a doubling string", start(call("a", "'x'")) + named("a", call("a", "concat($n, $n)"))],
  ["a loop", start('<xsl:value-of select="sum(for $i in 1 to 100000000000 return 1)"/>')],
  [
    "a function",
    `<xsl:function name="f:a"><xsl:sequence select="1 + f:a()"/></xsl:function>${start('<xsl:value-of select="f:a()"/>')}`,
  ],
])("a runaway in %s is stopped", async (_, declarations) => {
  const { error } = await feed(sheet(declarations, { version: "2.0" }), "<r/>", Infinity, { cpuTime: 150 });
  expect(error.limit ?? error.code).toMatch(/^(cpuTime|SLUC0011|SLUC0013)$/);
  expect(error.at.line).toBe(2);
});
