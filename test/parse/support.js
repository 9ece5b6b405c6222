import { compile } from "../../src/xslt/compile.js";
import { parseStylesheet } from "../../src/xslt/parse/program.js";
import { runWhole, stylesheetOf } from "../support/xslt.js";

const PREFIXES = 'xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:my="urn:my" exclude-result-prefixes="xs my"';

/** The declarations start on line 2. */
export const stylesheet = (declarations, version = "3.0", attributes = "") =>
  stylesheetOf(declarations, `version="${version}" ${PREFIXES} ${attributes}`);

export const rule = (body) => `<xsl:template match="/">${body}</xsl:template>`;

export const select = (xpath) => rule(`<xsl:value-of select="${xpath}"/>`);

export const parse = (...parts) => parseStylesheet("main.xsl", { text: stylesheet(...parts) });

/** The output of the native engine, with no declaration. */
export async function transform(text, input, file = "main.xsl") {
  const output = await runWhole(await compile(file, { engine: "native", text }), input);
  return output.text.replace(/^<\?xml .*?\?>\n?/, "").trim();
}

export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("it did not fail");
}
