import { expect, test } from "vitest";
import { compile } from "../../src/xslt/compile.js";
import { runWhole, stylesheetOf } from "../support/xslt.js";

const INPUT = `<r><a>1</a><a>2</a>${"<b>5</b>".repeat(9)}<b>2</b></r>`;
const OPERATORS = ["=", "!=", "&lt;", "&lt;=", ">", ">="];

/** Every comparison of some nodes with `other`, each way round. */
async function comparisons(other, value, version) {
  const tests = ["r/a", "r/a[1]", "r/none"].flatMap((nodes) =>
    OPERATORS.flatMap((operator) => [`${nodes} ${operator} ${other}`, `${other} ${operator} ${nodes}`]),
  );
  const text = stylesheetOf(
    `<xsl:output method="text"/><xsl:param name="p" select="${value}"/>
    <xsl:template match="/">${tests.map((each) => `<xsl:value-of select="${each}"/>,`).join("")}</xsl:template>`,
    `version="${version}"`,
  );
  return (await runWhole(await compile("main.xsl", { engine: "native", text }), INPUT)).text;
}

const VALUES = ["'1'", "'3'", "2", "/r/b", "/r/a", "/r/none"];

test.each([
  ...[...VALUES, "true()", "false()"].map((value) => ["1.0", value]),
  ...[...VALUES, "(0, 2)"].map((value) => ["2.0", value]),
])("%s: nodes compare with a parameter as they do with its value, %s", async (version, value) => {
  expect(await comparisons("$p", value, version)).toBe(await comparisons(value, value, version));
});
