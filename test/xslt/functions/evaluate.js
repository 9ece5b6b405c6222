import { escapeAttribute } from "../../../src/xml/references.js";
import { compile } from "../../../src/xslt/compile.js";
import { runWhole, stylesheetOf } from "../../support/xslt.js";

const NAMESPACES = {
  xs: "http://www.w3.org/2001/XMLSchema",
  math: "http://www.w3.org/2005/xpath-functions/math",
  exsl: "http://exslt.org/common",
  str: "http://exslt.org/strings",
  set: "http://exslt.org/sets",
  m: "http://exslt.org/math",
  date: "http://exslt.org/dates-and-times",
  regexp: "http://exslt.org/regular-expressions",
};

const declared = Object.entries(NAMESPACES).map(([prefix, uri]) => `xmlns:${prefix}="${uri}"`);

export const textStylesheet = (body, version, declarations = "") =>
  stylesheetOf(
    `<xsl:output method="text"/>${declarations}<xsl:template match="/">${body}</xsl:template>`,
    `version="${version}" ${declared.join(" ")}`,
  );

/** The text that instructions write on the native engine, or the code of their error. */
export async function written(body, { version = "3.0", input = "<r/>", declarations, file = "test.xsl" } = {}) {
  try {
    const text = textStylesheet(body, version, declarations);
    return (await runWhole(await compile(file, { engine: "native", text }), input)).text;
  } catch (error) {
    if (error.code === undefined) throw error;
    return error.code;
  }
}

/** An expression's items with "|" between them. */
export function evaluate(expression, options = {}) {
  const separator = options.version === "1.0" ? "" : 'separator="|"';
  return written(`<xsl:value-of select="${escapeAttribute(expression)}" ${separator}/>`, options);
}

/** Reads lines of the form `expression ⇒ result`. */
export const cases = ({ raw }) =>
  raw[0]
    .trim()
    .split("\n")
    .map((line) => line.split("⇒").map((part) => part.trim()));
