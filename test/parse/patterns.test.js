import fc from "fast-check";
import { expect, test } from "vitest";
import { stylesheet, transform } from "./support.js";

const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      fc.constantFrom("a", "b"),
      fc.constantFrom("", ' k="1"', ' k="2" l="1"'),
      fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom("t", "<!--c-->", "<a/>", '<b k="1"/>'), tie("element")), {
        maxLength: 5,
      }),
    )
    .map(([name, attributes, children]) => `<${name}${attributes}>${children.join("")}</${name}>`),
}));

const predicates = fc
  .array(
    fc.constantFrom(
      ..."1 2 0 1.5 last() last()-1 $two $text @k b not(a) count(*) number(@k) position()=last()".split(" "),
      ..."position()!=last() position()>1 position()!=1 position()!=2 position()&lt;=2 position()&lt;2".split(" "),
      "position() mod 2 = 0",
      "last() = 2",
    ),
    { maxLength: 2 },
  )
  .map((tests) => tests.map((each) => `[${each}]`).join(""));

const stepOf = (...tests) => fc.tuple(fc.constantFrom(...tests), predicates).map((parts) => parts.join(""));
const ahead = fc.tuple(stepOf("a", "b", "*", "node()"), fc.constantFrom("/", "//")).map((parts) => parts.join(""));
const pattern = fc
  .tuple(
    fc.constantFrom("", "", "/", "//", "key('k', '1')/", "key('k', '1')//"),
    fc.array(ahead, { maxLength: 2 }),
    stepOf("a", "*", "node()", "text()", "@k", "@*", "@node()"),
  )
  .map((parts) => parts.flat().join(""));

/** Writes the number of each node that matches, then of each that the same text selects as an expression. */
const comparing = (match, version) =>
  stylesheet(
    `<xsl:output method="text"/><xsl:key name="k" match="*" use="@k"/>
    <xsl:variable name="two" select="2"/><xsl:variable name="text" select="'2'"/>
    <xsl:template match="/">
      <xsl:variable name="all" select="/ | //node() | //@*"/>
      <xsl:variable name="selected" select="${/^(\/|key)/.test(match) ? "" : "//"}${match}"/>
      <xsl:apply-templates select="$all" mode="m"/>|<xsl:for-each select="$all">
        <xsl:if test="count(. | $selected) = count($selected)"><xsl:value-of select="position()"/>,</xsl:if>
      </xsl:for-each>
    </xsl:template>
    <xsl:template match="${match}" mode="m"><xsl:value-of select="position()"/>,</xsl:template>
    <xsl:template match="/ | node() | @*" mode="m" priority="-9"/>`,
    version,
  );

test("a pattern matches the nodes that it selects as an expression", async () => {
  let matching = 0;
  const agrees = async (match, input, version) => {
    const [matched, selected] = (await transform(comparing(match, version), input)).split("|");
    expect(matched).toBe(selected);
    if (matched !== "") matching++;
  };
  const inputs = fc.array(element, { minLength: 3, maxLength: 4 }).map((parts) => `<a>${parts.join("")}</a>`);
  await fc.assert(fc.asyncProperty(pattern, inputs, fc.constantFrom("1.0", "3.0"), agrees), { seed: 1, numRuns: 200 });
  expect(matching).toBeGreaterThan(40);
}, 60_000);
