// Ten times the input takes about ten times as long, for the ways of reading that tempt an engine to be quadratic.
import { orders, workload } from "../support/messages.mjs";
import { scratchFile } from "../support/processes.mjs";
import { transform } from "../support/transform.mjs";
import { verdict } from "../support/verdicts.mjs";
import { command, wanted } from "./support/names.mjs";

/** Quadratic time would give 100. A larger heap alone costs something. */
const MOST_GROWTH = 15;
const ORDERS_IN_A_MEGABYTE = 2000;

command.option("--size <megabytes>", "of the larger message", Number, 90).parse();
const { size } = command.opts();

const forEachOrder = (name, body, declarations = "") =>
  scratchFile(
    `${name}.xsl`,
    `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:o="urn:example:orders:v1">
      ${declarations}
      <xsl:template match="/"><all><xsl:for-each select="*/*/*/o:Order"><one>${body}</one></xsl:for-each></all></xsl:template>
    </xsl:stylesheet>`,
  );
const value = (xpath) => `<xsl:value-of select="${xpath}"/>`;

const STYLESHEETS = {
  "keys, grouping": workload("group.xsl"),
  "keys, a join": forEachOrder(
    "join",
    value("key('id', @id + 1)/o:Placed"),
    '<xsl:key name="id" match="o:Order" use="@id"/>',
  ),
  "sibling steps, back": forEachOrder("back", value("preceding-sibling::o:Order[1]/@id")),
  "sibling steps, ahead": forEachOrder("ahead", value("following-sibling::o:Order[1]/@id")),
  "sibling steps, as tests": forEachOrder(
    "tests",
    value("concat(not(preceding-sibling::o:Order), not(following-sibling::o:Order))"),
  ),
  "sibling steps, xsl:number": forEachOrder("number", "<xsl:number/>"),
  "look-backs, map.xsl": workload("map.xsl"),
  "look-backs, look-back.xsl": workload("shapes/look-back.xsl"),
  "look-backs, with the message held": forEachOrder("held", value("concat(../o:BatchId, //o:BatchId, last())")),
};

for (const [name, file] of Object.entries(STYLESHEETS)) {
  if (!wanted(name)) continue;
  const run = (count) => transform([file, "--engine", "native"], [orders(Math.round(count))], { seconds: 180 });
  const runs = [await run(2), await run((size / 10) * ORDERS_IN_A_MEGABYTE), await run(size * ORDERS_IN_A_MEGABYTE)];
  const { problem } = runs.find((each) => each.problem) ?? {};
  const [small, large] = runs.slice(1).map(({ seconds }) => seconds - runs[0].seconds);
  const figure = `${small.toFixed(2)} s at ${size / 10} MB, ${large.toFixed(2)} s at ${size} MB: ${(large / small).toFixed(1)} times`;
  verdict(!problem && large / small <= MOST_GROWTH, name, problem ?? figure, `${MOST_GROWTH} times or less`);
}
