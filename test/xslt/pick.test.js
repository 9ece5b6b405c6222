import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compilePicks } from "../../src/xslt/pick.js";

const at = { file: join(tmpdir(), "gateway.yaml"), line: 12 };

function start(picks, options = {}) {
  let run;
  const values = new Promise((done, fail) => {
    run = picks.start(options, { done, fail, drain() {} });
  });
  return { run, values };
}

test("gives each first item's string, or null", async () => {
  const xpaths = {
    first: "//xsl:b",
    empty: "//xsl:c",
    absent: "//d",
    count: "count(//xsl:b)",
    odd: `concat('<&"', "'{}")`,
    no: "1 > 2",
  };
  const { run, values } = start(await compilePicks(xpaths, { xsl: 'urn:"a"' }, at));
  run.end(Buffer.from(`<a xmlns='urn:"a"'><b> é&#13;&lt; </b><b>2</b><c/></a>`));
  expect(await values).toEqual({ first: " é\r< ", empty: "", absent: null, count: "2", odd: `<&"'{}`, no: "false" });
});

test.each(["a) | (b", 'a"/><evil', "p:a"])("%s is an error on the config's line", async (xpath) => {
  await expect(compilePicks({ value: xpath }, {}, at)).rejects.toMatchObject({ name: "XsltError", at });
});
