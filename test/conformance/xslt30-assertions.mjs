// Judges an outcome, `{ text, error, messages }`, by a case's assertions. XPath in them is evaluated by SaxonJS.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { decodeText } from "../../dist/xml/encodings.js";
import { isRefusal, summarize } from "./engine.mjs";
import { elements, firstDifference, outline, parse, textOf, withoutProlog } from "./trees.mjs";

const require = createRequire(import.meta.url);

export const evaluate = (xpath, context, options) => require("saxon-js").XPath.evaluate(xpath, context, options);

const normalized = (text) => text.replace(/[ \t\r\n]+/g, " ").trim();

export const expectedText = ({ get, children }, folder) =>
  get.file ? decodeText(readFileSync(join(folder, get.file)), get.encoding) : textOf(children);

/** The line end after a declaration is the serializer's, and no part of the tree. */
const contentOf = (text) => withoutProlog(text.replace(/^(<\?xml\s[^>]*\?>)\n(?=<)/, "$1"));

function stringValue(text) {
  try {
    return textOf(parse(contentOf(text)));
  } catch {
    return text;
  }
}

function holds(xpath, { namespaces }, outcome) {
  outcome.document ??= evaluate("parse-xml-fragment($text)", null, { params: { text: contentOf(outcome.text) } });
  const { "": _, ...namespaceContext } = namespaces;
  const options = { namespaceContext, xpathDefaultNamespace: "", params: { result: outcome.document } };
  return evaluate(`boolean((${xpath}))`, outcome.document, options) ? undefined : `not true: ${normalized(xpath)}`;
}

const sameTree = (expected, actual, prefixes) =>
  firstDifference(outline(parse(expected), { prefixes }), outline(parse(actual), { prefixes }));

const sameText = (expected, actual) => firstDifference([JSON.stringify(expected)], [JSON.stringify(actual)]);

/** Each gives what is wrong, or undefined. */
const ON_RESULTS = {
  assert: (assertion, outcome) => holds(textOf(assertion.children), assertion, outcome),
  "assert-eq": (assertion, outcome) => holds(`. = (${textOf(assertion.children)})`, assertion, outcome),
  "assert-type": (assertion, outcome) => holds(`. instance of ${textOf(assertion.children)}`, assertion, outcome),
  "assert-empty": (_, { text }) => sameText("", contentOf(text)),
  "assert-xml": (assertion, { text }, folder) =>
    sameTree(expectedText(assertion, folder), text, assertion.get["ignore-prefixes"] !== "true"),
  "assert-string-value"({ get, children }, { text }) {
    const prepare = get["normalize-space"] === "false" ? String : normalized;
    return sameText(prepare(textOf(children)), prepare(stringValue(text)));
  },
  "assert-serialization"(assertion, { text }, folder) {
    const [expected, actual] = [expectedText(assertion, folder), text].map((each) => each.replaceAll("\r\n", "\n"));
    const fault = sameText(contentOf(expected).trim(), contentOf(actual).trim());
    return fault && assertion.get.method !== "text" ? sameTree(expected, actual, true) : fault;
  },
  "serialization-matches"(assertion, outcome, folder) {
    const text = (outcome.bytes.toString("utf8", 0, 3) === "\uFEFF" ? "\uFEFF" : "") + outcome.text;
    const params = { text, pattern: expectedText(assertion, folder), flags: assertion.get.flags ?? "" };
    return evaluate("matches($text, $pattern, $flags)", null, { params }) ? undefined : `no match: ${params.pattern}`;
  },
  "assert-message"(assertion, { messages }, folder) {
    // A message is given as XML if it has markup, and otherwise as plain text.
    const [inner] = elements(assertion);
    const fits = (message) =>
      [message, message.replaceAll("&", "&amp;").replaceAll("<", "&lt;")].some(
        (text) => !judge(inner, { text }, folder),
      );
    return messages.some(fits) ? undefined : `no such message among ${JSON.stringify(messages)}`;
  },
  // The specification requires no warning.
  "assert-warning": () => undefined,
  "assert-result-document": () => "wrote no secondary result",
};

/** What is wrong with the outcome, or undefined. As in the W3C's reports, an error with another code still passes. */
export function judge(assertion, outcome, folder) {
  const { local, get } = assertion;
  const faults = () => elements(assertion).map((each) => judge(each, outcome, folder));
  if (local === "all-of") return faults().find(Boolean);
  if (local === "any-of") {
    const found = faults();
    return found.includes(undefined) ? undefined : found[0];
  }
  if (outcome.error) {
    if (local === "assert-message") return ON_RESULTS[local](assertion, outcome, folder);
    if (!local.endsWith("error") || !isRefusal(outcome.error)) return summarize(outcome.error);
    outcome.rightCode ||= get.code === "*" || get.code.endsWith(outcome.error.code);
    return undefined;
  }
  if (local.endsWith("error")) return `expected the error ${get.code}`;
  if (local === "not") return faults()[0] ? undefined : "an assertion that should be false is true";
  try {
    return ON_RESULTS[local](assertion, outcome, folder);
  } catch (error) {
    return `${local} could not be judged: ${error.message}`;
  }
}
