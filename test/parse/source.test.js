import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readModules } from "../../src/xslt/parse/modules.js";
import { parseStylesheet } from "../../src/xslt/parse/program.js";
import { splitValueTemplate, tokenize } from "../../src/xslt/parse/xpath/tokens.js";
import { folderWith } from "../support/folder.js";
import { errorOf, select, stylesheet } from "./support.js";

const read = (text) => readModules("main.xsl", { text }).roots[0];

describe("entities", () => {
  test("hold text, markup, namespaces and other entities", () => {
    const root = read(`<!DOCTYPE a [<!-- <!ENTITY space "no"> --><!ENTITY space "&#160;"><!ENTITY ns "urn:x">
      <!ENTITY item "<p:b c='1&space;&quot;'>&space;&amp;</p:b>">]><a xmlns:p="&ns;">(&item;)\n<d/></a>`);
    expect(root.children).toMatchObject([
      "(",
      { uri: "urn:x", local: "b", attributes: [{ value: '1\u00a0"' }], children: ["\u00a0&"] },
      ")\n",
      { local: "d", at: { line: 3 } },
    ]);
  });

  test("cannot expand without bound", () => {
    const levels = Array.from({ length: 12 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
    const doctype = `<!DOCTYPE a [<!ENTITY e0 "${"x".repeat(2000)}">${levels.join("")}]>`;
    for (const use of ["<a>&e12;</a>", '<a b="&e12;"/>']) expect(() => read(doctype + use)).toThrow("entities expand");
    expect(() => read('<!DOCTYPE a [<!ENTITY b "&b;">]><a>&b;</a>')).toThrow("refers to itself");
  });
});

test("a module may be UTF-16", () => {
  const folder = folderWith({ "main.xsl": Buffer.from('\ufeff<a b="é€"/>', "utf16le") });
  expect(readModules(join(folder, "main.xsl")).roots[0].attributes[0].value).toBe("é€");
});

test("a module that is not well-formed fails at its line", () => {
  expect(errorOf(() => read("<a>\n<b>\n</a>"))).toMatchObject({ code: "XTSE0165", at: { line: 3 } });
});

describe("other files", () => {
  const files = {
    "in/main.xsl": stylesheet(`<xsl:import href="parts/a b.xsl"/>${select("document('codes.xml')")}`),
    "in/parts/a b.xsl": stylesheet('<xsl:include href="../../out/b.xsl"/>'),
    "in/codes.xml": "<codes/>",
    "in/entity.xsl": `<!DOCTYPE a [<!ENTITY b SYSTEM "../out/b.xsl">]>${stylesheet("&b;")}`,
    "in/remote.xsl": stylesheet('<xsl:include href="http://127.0.0.1/a.xsl"/>'),
    "in/loop.xsl": stylesheet('<xsl:include href="loop.xsl"/>'),
    "out/b.xsl": stylesheet(""),
  };

  test("are listed, with the lookup files", () => {
    const folder = folderWith(files);
    expect(parseStylesheet(join(folder, "in/main.xsl")).files).toEqual(
      ["in/main.xsl", "in/parts/a b.xsl", "out/b.xsl", "in/codes.xml"].map((name) => join(folder, name)),
    );
  });

  test.each([parseStylesheet, readModules])("must be local, and in an allowed folder", (load) => {
    const folder = folderWith(files);
    const failure = (name) => errorOf(() => load(join(folder, "in", name), { allowedFolders: [join(folder, "in")] }));
    expect(failure("main.xsl")).toMatchObject({
      message: expect.stringContaining("outside the folders"),
      at: { file: join(folder, "in/parts/a b.xsl"), line: 2 },
    });
    expect(failure("entity.xsl").message).toContain("outside the folders");
    expect(failure("remote.xsl").message).toContain("not a local file");
  });

  test.each([parseStylesheet, readModules])("may be absent only if they are conditional", (load) => {
    const including = (condition) => ({ text: stylesheet(`<xsl:include href="absent.xsl" ${condition}/>`) });
    expect(load("main.xsl", including('use-when="false()"')).files).toHaveLength(1);
    expect(() => load("main.xsl", including(""))).toThrow(/absent\.xsl: no such file/);
  });

  test("cannot include themselves", () => {
    expect(errorOf(() => parseStylesheet(join(folderWith(files), "in/loop.xsl"))).code).toBe("XTSE0180");
  });
});

test("tokens", () => {
  const tokens = tokenize("child::p:a-1[*:b (: (: c :) :) != 'it''s']/Q{u}* -.5e3");
  expect(tokens.map(({ text }) => text).join(" ")).toBe("child :: p:a-1 [ *:b != it's ] / Q{u}* - .5e3 ");
});

test("a value template's braces do not count in strings or comments", () => {
  expect(splitValueTemplate("{{a}}{'}' (: } :)}b")).toEqual(["{a}", { expression: "'}' (: } :)" }, "b"]);
});
