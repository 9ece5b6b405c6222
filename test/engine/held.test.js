// A message that is held whole is made of the nodes of the one before it.
import { expect, test } from "vitest";
import { NO_NAME, Scope } from "../../src/xml/names.js";
import { ELEMENT, stringValue, XmlNode } from "../../src/xml/nodes.js";
import { SpareNodes } from "../../src/xml/spare-nodes.js";
import { feed, sheet } from "./support.js";

const CHUNK = 16 * 1024;

const reversing = sheet(`<xsl:template match="/"><o><xsl:for-each select="//e">
  <xsl:sort select="@n" data-type="number" order="descending"/>
  <xsl:copy-of select="."/><xsl:value-of select="namespace::p"/></xsl:for-each></o></xsl:template>`);

/** Records differ in shape from one marker to the next, and some hold elements that lead to nothing. */
function message(marker, count) {
  const records = Array.from({ length: count }, (_, n) => {
    const content = [`${marker}-${n}`, `<v w="${marker}">${n}</v>`, `a<v/>${marker}`][(n + marker.length) % 3];
    return `<e n="${n}"${n % marker.length ? "" : ` m="${marker}"`}>${content}</e>`;
  });
  const written = records.map((record) => `${record.replace("<e", `<e xmlns:p="urn:${marker}"`)}urn:${marker}`);
  return {
    content: records.map((record, n) => (n % 7 ? record : `${record}<x><y><z/></y></x>`)).join(""),
    declaration: `xmlns:p="urn:${marker}"`,
    expected: `<o>${written.reverse().join("")}</o>`,
  };
}

async function check(marker, count) {
  const { content, declaration, expected } = message(marker, count);
  const { text, error } = await feed(reversing, `<r ${declaration}>${content}</r>`, CHUNK);
  expect(error).toBeUndefined();
  expect(text === expected, marker).toBe(true);
}

test("held messages, in turn and at once, each give their own result", async () => {
  await check("first", 20_000);
  await check("second", 20_000);
  await check("the-third", 30_000);
  await Promise.all([check("four", 25_000), check("fifth!!", 15_000)]);
  const spare = SpareNodes.claim();
  const used = spare.take(ELEMENT, NO_NAME, null, Scope.EMPTY, 1);
  expect(used).toEqual(new XmlNode(ELEMENT, NO_NAME, null, Scope.EMPTY, 1));
  expect(spare.nodes.length).toBeGreaterThan(10_000);
});

test("what follows the Body outlasts the next message", async () => {
  const { content, declaration } = message("first", 20_000);
  const input = `<s ${declaration}><b>${content}</b><after><v>mine</v></after></s>`;
  const { trailer } = await feed(reversing, input, CHUNK, { input: { within: { uri: "", local: "b" } } });
  await check("second", 30_000);
  expect(trailer.map((node) => [node.name.local, stringValue(node)])).toEqual([["after", "mine"]]);
});
