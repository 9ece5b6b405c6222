import { expect, test } from "vitest";
import { feed, IDENTITY, sheet } from "../engine/support.js";

const INPUT = `<r>${"<b k='1'>text</b>".repeat(1000)}</r>`;
const DATA = '<xsl:variable name="input" select="/"/><xsl:variable name="table"><x/><x/></xsl:variable>';

const rule = (match, body, priority = 0) =>
  `<xsl:template match="${match}" priority="${priority}">${body}</xsl:template>`;
const loop = (path, body = "<i/>") => `<xsl:for-each select="${path}">${body}</xsl:for-each>`;
const sorting = (path) => loop(path, '<xsl:sort select="@k"/><xsl:copy-of select="."/>');
const named = (body) => `<xsl:template name="t"><xsl:param name="p"/>${body}</xsl:template>`;
const call = (value = "()") =>
  `<xsl:call-template name="t"><xsl:with-param name="p" select="${value}"/></xsl:call-template>`;
const NEXT = "<xsl:next-match/>";

test.each([
  ["the next rule streams", "yes", IDENTITY + rule("b", `<w>${NEXT}</w>`)],
  ["a loop over other data reads no input", "yes", DATA + rule("/", loop("$table/x") + loop("r/b"))],
  ["the next rule sorts", "no", rule("/", sorting("r/b")) + rule("/", NEXT, 1)],
  ["the next rule runs twice", "no", IDENTITY + rule("/r", NEXT + NEXT)],
  ["a template is called twice", "no", rule("/", call() + call()) + named(loop("r/b"))],
  [
    "a template calls itself",
    "no",
    rule("/", call()) + named(`${loop("r/b")}<xsl:if test="empty($p)">${call("1")}</xsl:if>`),
  ],
  ["a second call is given the records", "no", rule("/", call() + call("/")) + named(sorting("$p/r/b"))],
  ["a loop over other data holds one over the input", "no", DATA + rule("/", loop("$table/x", loop("$input/r/b")))],
  [
    "a rule for other data reads the input",
    "no",
    DATA + rule("/", '<xsl:apply-templates select="$table/x"/>') + rule("x", loop("$input/r/b")),
  ],
  ["a rule counts its siblings", "conditional", rule("b", '<xsl:value-of select="count(../b)"/>')],
  ["a rule loops over a field beside it", "conditional", IDENTITY + rule("b", loop("../z"))],
])("%s: explain says %s, and a run bears it out", async (_, verdict, declarations) => {
  const compiled = sheet(declarations, { version: "3.0" });
  const { peak, error } = await feed(compiled, INPUT, 500, { release: "always" });
  expect(error).toBeUndefined();
  expect(compiled.explain().streaming).toBe(verdict);
  expect(peak < INPUT.length / 4).toBe(verdict === "yes");
});

test("an element that is known only by its child is named by it", () => {
  const { reasons } = sheet(rule("Line", '<xsl:value-of select="count(../Line)"/>')).explain();
  expect(reasons).toMatchObject([{ message: expect.stringContaining("Each parent of Line is held whole") }]);
});
