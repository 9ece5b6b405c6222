import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { parseStylesheet } from "../../src/xslt/parse/program.js";

export const XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"';

/** The declarations start on line 2. */
export const stylesheet = (declarations, version = "3.0", attributes = "") =>
  `<xsl:stylesheet version="${version}" ${XSL} xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:my="urn:my" ` +
  `exclude-result-prefixes="xs my" ${attributes}>\n${declarations}</xsl:stylesheet>`;

export const rule = (body) => `<xsl:template match="/">${body}</xsl:template>`;

export const select = (xpath) => rule(`<xsl:value-of select="${xpath}"/>`);

export const parse = (...parts) => parseStylesheet("main.xsl", { text: stylesheet(...parts) });

export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("it did not fail");
}

/** A folder of these files, which lasts as long as the test. */
export function folderOf(files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "sluice-parse-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
