// The W3C XSLT 3.0 suite, on the native engine.
import { existsSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { decodeText } from "../../dist/xml/encodings.js";
import { chunkingFault, compileNatively, hasDoctype, outputText, summarize, transform } from "./engine.mjs";
import { elements } from "./trees.mjs";
import { evaluate, expectedText, judge } from "./xslt30-assertions.mjs";

export { list } from "./xslt30-catalog.mjs";

const DEFAULT_TEMPLATE = "{http://www.w3.org/1999/XSL/Transform}initial-template";
const STARTING_MODE = "{urn:sluice:conformance}start";
const END_TAG = /<\/(\w+:)(stylesheet|transform)\s*>(?![\s\S]*<\/\1\2)/;

/** A caller passes numbers, booleans and untyped text. Text is what a declared type converts. */
function paramValue({ name, select }, stylesheetText) {
  const declaration = new RegExp(`<xsl:param[^>]*name="(\\w+:)?${name.replace(/^\{.*\}/, "")}"[^>]*>`);
  const typed = /\sas=/.test(declaration.exec(stylesheetText)?.[0] ?? "");
  const value = evaluate(typed ? `string-join((${select}) ! string(), ' ')` : select, null);
  return typeof value === "object" ? String(value) : value;
}

/** Most assertions are about the result tree, which indenting or the text method hides. This writes it plainly. */
const withPlainOutput = (text) =>
  text
    .replace(/<(\w+:)output\s(?![^>]*\bname\s*=)[^>]*?(\/>|>\s*<\/\1output>)/g, "")
    .replace(END_TAG, '<$1output method="xml" indent="no"/>$&');

/** Starting at a named template gives it no input, so a rule for the root calls one that needs some. */
function withStartingRule(text, template) {
  const call = `<$1call-template name="${template.replace(/^\{/, "Q{")}"/>`;
  return text.replace(END_TAG, `<$1template match="/" mode="Q${STARTING_MODE}">${call}</$1template>$&`);
}

const describe = (assertion, folder) =>
  elements(assertion).length > 0
    ? `${assertion.local}:\n${elements(assertion)
        .map((each) => describe(each, folder))
        .join("\n")}`
    : `${assertion.local} ${assertion.get.code ?? expectedText(assertion, folder)}`;

async function attempt(testCase, source, text, changed, whole) {
  const { file, folder, assertion } = testCase;
  const { stylesheet, handedOver, error } = await compileNatively(file, changed ? text : undefined);
  if (handedOver) return { status: "handed over", reason: handedOver };
  const options = {
    params: Object.fromEntries(testCase.params.map((param) => [param.name, paramValue(param, text)])),
    initialTemplate: testCase.initialTemplate ?? (source === undefined ? DEFAULT_TEMPLATE : undefined),
    initialMode: testCase.initialMode,
    baseUri: pathToFileURL(testCase.sourceFile ?? testCase.catalog).href,
  };
  const outcome = error ? { error, messages: [] } : await transform(stylesheet, source, options);
  const faultIn = (each) =>
    judge(assertion, Object.assign(each, { text: each.bytes && outputText(each.bytes, text) }), folder);
  const reason = faultIn(outcome);
  const actual = outcome.error ? summarize(outcome.error) : outcome.text;
  const absent = reason && /^there is no file (.*)/.exec(outcome.error?.message)?.[1];
  if (absent && !existsSync(dirname(absent))) return { status: "not applicable", reason: "a file is missing" };
  if (reason) return { status: "wrong", reason, expected: describe(assertion, folder), actual, ran: !outcome.error };
  if (outcome.error) return { status: "passed", reason: outcome.rightCode ? undefined : `another code: ${actual}` };
  const fault = whole
    ? undefined
    : await chunkingFault(stylesheet, source, options, outcome, (other) => !faultIn(other));
  return fault ? { ...fault, expected: actual } : { status: "passed" };
}

export async function run(testCase, { whole }) {
  const { notApplicable, sourceFile, sourceText, initialTemplate } = testCase;
  if (notApplicable) return { status: "not applicable", reason: notApplicable };
  const source = sourceFile ? readFileSync(sourceFile) : sourceText ? Buffer.from(sourceText) : undefined;
  if (source && hasDoctype(source)) return { status: "not applicable", reason: "the input has a DOCTYPE" };
  const bytes = readFileSync(testCase.file);
  let text;
  try {
    text = decodeText(bytes);
  } catch {
    text = bytes.toString("latin1");
  }
  const result = await attempt(testCase, source, text, false, whole);
  if (source && initialTemplate && result.reason?.startsWith("XPDY0002")) {
    const started = { ...testCase, initialTemplate: undefined, initialMode: STARTING_MODE };
    return attempt(started, source, withStartingRule(text, initialTemplate), true, whole);
  }
  if (!result.ran || !testCase.judgesTree || !/:output\s|<html/i.test(text)) return result;
  return attempt(testCase, source, withPlainOutput(text), true, whole);
}
