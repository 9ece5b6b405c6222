/** A stylesheet around some declarations, which start on line 2. */
export const stylesheetOf = (declarations, attributes = 'version="3.0"') =>
  `<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" ${attributes}>\n${declarations}\n</xsl:stylesheet>`;

/** Runs a compiled stylesheet on a whole input, and rejects as the run fails. */
export const runWhole = (stylesheet, input, options = {}) =>
  new Promise((resolve, reject) => {
    const chunks = [];
    const sink = {
      write: (chunk) => chunks.push(chunk) > 0,
      end(last, summary) {
        const bytes = Buffer.concat([...chunks, last]);
        resolve({ bytes, text: bytes.toString(), ...summary });
      },
      fail: reject,
      drain() {},
    };
    stylesheet.start(options, sink).end(input === undefined ? undefined : Buffer.from(input));
  });
