import { expect, test } from "vitest";
import { compile } from "../../../src/xslt/compile.js";
import { runWhole } from "../../support/xslt.js";
import { evaluate, textStylesheet } from "./evaluate.js";
import { DOCUMENT, generateExpressions } from "./generate.js";

const seed = Number(process.env.SLUICE_SEED ?? 1);
const count = Number(process.env.SLUICE_EXPRESSIONS ?? 1000);

// SaxonJS takes its implicit timezone from the host.
process.env.TZ = "UTC";

/** SaxonJS is slow to compile a stylesheet, so one stylesheet evaluates every expression. */
async function saxonEvaluator() {
  const body = `<xsl:value-of separator="|"><xsl:evaluate xpath="string($expression)" context-item="/"/></xsl:value-of>`;
  const text = textStylesheet(body, "3.0", '<xsl:param name="expression"/>');
  const stylesheet = await compile("reference.xsl", { engine: "saxon", text });
  return (expression) =>
    runWhole(stylesheet, DOCUMENT, { params: { expression: `(${expression}) ! string()` } }).then(
      (result) => result.text,
      (error) => error.code,
    );
}

test(`${count} generated expressions give what SaxonJS gives (seed ${seed})`, { timeout: 60 * count }, async () => {
  const reference = await saxonEvaluator();
  const differences = [];
  let errors = 0;
  for (const expression of generateExpressions(seed, count)) {
    const [ours, theirs] = [await evaluate(expression, { input: DOCUMENT }), await reference(expression)];
    if (ours !== theirs) differences.push(`${expression} ⇒ ${ours}, but SaxonJS gives ${theirs}`);
    if (/^[A-Z]{4}\d{4}$/.test(ours)) errors++;
  }
  expect(differences).toEqual([]);
  expect(errors).toBeLessThan(count / 10);
});
