import { compileNative } from "../../src/xslt/native.js";
import { stylesheetOf } from "../support/xslt.js";

const OMIT = '<xsl:output omit-xml-declaration="yes"/>';

/** Compiles declarations, which start on line 2. */
export const sheet = (declarations, { version = "1.0", ...options } = {}) =>
  compileNative("/virtual/test.xsl", {
    ...options,
    text: stylesheetOf(
      declarations + OMIT,
      `version="${version}" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:f="urn:f" xmlns:exsl="http://exslt.org/common" exclude-result-prefixes="xs f exsl"`,
    ),
  });

/** Feeds the input in chunks of a size, with back-pressure. Gives the output or the error, and what was seen on the way. */
export function feed(stylesheet, input, size = Infinity, options = {}) {
  const bytes = Buffer.from(input);
  return new Promise((resolve) => {
    const chunks = [];
    const messages = [];
    const done = (outcome) =>
      resolve({ text: Buffer.concat(chunks).toString(), messages, peak: run.peakRetained, ...outcome });
    let at = 0;
    const pump = () => {
      while (at + size < bytes.length) if (!run.write(bytes.subarray(at, (at += size)))) return;
      run.end(bytes.subarray(at));
    };
    const run = stylesheet.start(
      { onMessage: (text) => messages.push(text), ...options },
      {
        write: (chunk) => chunks.push(chunk) > 0,
        end(last, summary) {
          chunks.push(last);
          done(summary);
        },
        fail: (error) => done({ error }),
        drain: pump,
      },
    );
    pump();
  });
}

export const IDENTITY =
  '<xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>';
