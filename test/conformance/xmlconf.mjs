// The W3C XML conformance suite, against the reader.
import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Transcoder } from "../../dist/xml/encodings.js";
import { Reader } from "../../dist/xml/reader.js";
import { hasDoctype, summarize, WAYS } from "./engine.mjs";
import { elements, parse } from "./trees.mjs";

const testsIn = (parent) => elements(parent).flatMap((child) => (child.local === "TEST" ? child : testsIn(child)));

export function list(suites) {
  const folder = join(suites, "xmlconf");
  const catalogs = readFileSync(join(folder, "xmlconf.xml"), "latin1").matchAll(/<!ENTITY\s+\S+\s+SYSTEM\s+"([^"]+)"/g);
  return [...catalogs].flatMap(([, catalog]) => {
    const children = parse(readFileSync(join(folder, catalog), "utf8"));
    const set = `${catalog.split("/")[0]}/${basename(catalog, ".xml")}`;
    return testsIn({ children }).map(({ get }) => ({
      ...get,
      set,
      name: get.ID,
      file: join(folder, dirname(catalog), get.URI),
    }));
  });
}

function whyNotApplicable({ TYPE, VERSION = "1.0", RECOMMENDATION = "", EDITION = "5", NAMESPACE }) {
  if (TYPE === "error") return "an error that a processor need not report";
  if (!VERSION.includes("1.0") || RECOMMENDATION.endsWith("1.1")) return "XML 1.1";
  if (!EDITION.includes("5")) return "an earlier edition of XML 1.0";
  return NAMESPACE === "no" ? "XML without namespaces" : undefined;
}

function refusal(bytes, size) {
  try {
    const transcoder = new Transcoder();
    const reader = new Reader({});
    for (let at = 0; at < bytes.length; at += size) reader.write(transcoder.write(bytes.subarray(at, at + size)));
    reader.write(transcoder.end());
    reader.end();
    return undefined;
  } catch (error) {
    return error;
  }
}

export function run(testCase) {
  const reason = whyNotApplicable(testCase);
  if (reason) return { status: "not applicable", reason };
  const bytes = readFileSync(testCase.file);
  const actual = bytes.toString();
  let doctype = false;
  for (const [way, size] of Object.entries({ whole: bytes.length, ...WAYS })) {
    const error = refusal(bytes, size);
    if (error && !["XmlError", "LimitError"].includes(error.name)) return { status: "wrong", reason: summarize(error) };
    doctype = error !== undefined && hasDoctype(bytes);
    if (doctype || (error !== undefined) === (testCase.TYPE === "not-wf")) continue;
    return { status: "wrong", reason: `${error ? summarize(error) : "accepted"}, ${way}`, actual };
  }
  return doctype ? { status: "not applicable", reason: "has a DOCTYPE, and is refused" } : { status: "passed" };
}
