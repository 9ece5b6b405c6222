import { SaxesParser } from "saxes";

/** `{ value }`, or `{ refusal }` if the work throws one of these kinds of error. Any other is a find. */
export function attempt(work, ...kinds) {
  try {
    return { value: work() };
  } catch (error) {
    if (kinds.includes(error.name)) return { refusal: error };
    throw error;
  }
}

/** The input in pieces, of a size that the fuzzer steers through its length. */
export function pieces(data) {
  const size = 1 + (data.length % 7);
  return Array.from({ length: Math.ceil(data.length / size) }, (_, index) =>
    data.subarray(index * size, (index + 1) * size),
  );
}

/** Throws unless saxes takes it as XML 1.0. White space ahead of the declaration is our documented leniency. */
export function checkWithSaxes(text) {
  const document = text.replace(/^\uFEFF?[ \t\r\n]*/, "");
  new SaxesParser({ xmlns: true, defaultXMLVersion: "1.0", forceXMLVersion: true }).write(document).close();
  return document;
}
