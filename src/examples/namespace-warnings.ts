/**
 * Finds the commonest mistake in a stylesheet: a name that is right but for its namespace, and so matches nothing.
 * It reads the stylesheet's text, so it serves both engines, and a stylesheet that does not compile yet.
 */
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { childrenNamed, descendantsOf, type Element, parseTree } from "../contract/tree.js";
import { expandedName, type QualifiedName } from "../soap/names.js";
import { versionOf } from "../soap/versions.js";
import { decodeText } from "../xml/encodings.js";
import { NCNAME_PATTERN } from "../xml/names.js";
import type { Location } from "../xslt/errors.js";
import { parseMessage } from "./message.js";

export interface Warning extends Location {
  readonly message: string;
  readonly hint: string;
}

interface NameTest extends QualifiedName {
  readonly written: string;
  readonly owner: Element;
}

const XSLT = "http://www.w3.org/1999/XSL/Transform";
const EXPRESSIONS = ["match", "select", "test", "group-by", "group-adjacent", "use"];
const TOKEN = new RegExp(
  `'[^']*'|"[^"]*"|\\(:[^]*?:\\)|Q\\{[^}]*\\}(?:${NCNAME_PATTERN})?|\\*:${NCNAME_PATTERN}|${NCNAME_PATTERN}(?::(?:${NCNAME_PATTERN}|\\*))?|[\\d.]+|::|\\S`,
  "gu",
);
const NAME = new RegExp(`^(?:(${NCNAME_PATTERN}):)?(${NCNAME_PATTERN})$`, "u");
/** The start of a path into some other document than the message. */
const ELSEWHERE = /\$[\w.:-]+\s*(\/|\[|$)|\b(document|doc|parse-xml|parse-xml-fragment|node-set|json-to-xml)\s*\(/;

const ancestry = (element: Element | undefined): Element[] => (element ? [element, ...ancestry(element.parent)] : []);

const defaultNamespace = (element: Element) =>
  ancestry(element)
    .map(({ attributes }) => attributes["xpath-default-namespace"] ?? attributes["xsl:xpath-default-namespace"])
    .find((uri) => uri !== undefined) ?? "";

/** The element names that an expression tests for. */
function nameTests(expression: string, owner: Element): NameTest[] {
  const tokens = (expression.match(TOKEN) ?? []).filter((token) => !token.startsWith("(:"));
  const tests: NameTest[] = [];
  let afterOperand = false;
  for (const [index, written] of tokens.entries()) {
    const name = NAME.exec(written);
    const [before, after] = [tokens[index - 1], tokens[index + 1]];
    // After an operand, a name or a star can only be an operator.
    const isOperator: boolean = afterOperand && (name !== null || written === "*");
    afterOperand = !isOperator && (name !== null || /^['"\d.*)\]]|^Q\{|:\*$/.test(written));
    if (name === null || isOperator || ["(", "::", "$"].includes(after) || ["@", "$", "?"].includes(before)) continue;
    if (before === "::" && tokens[index - 2] === "attribute") continue;
    const uri = name[1] === undefined ? defaultNamespace(owner) : owner.namespaces[name[1]];
    if (uri !== undefined) tests.push({ uri, local: name[2], written, owner });
  }
  return tests;
}

function expressionsOf(element: Element): string[] {
  const loops = ancestry(element.parent).filter(({ uri, local }) => uri === XSLT && local.startsWith("for-each"));
  if (loops.some(({ attributes }) => ELSEWHERE.test(attributes.select ?? ""))) return [];
  const expressions =
    element.uri === XSLT
      ? EXPRESSIONS.map((name) => element.attributes[name] ?? "")
      : Object.values(element.attributes).flatMap(
          (value) => value!.replace(/\{\{|\}\}/g, "").match(/(?<=\{)[^}]*/g) ?? [],
        );
  return expressions.filter((expression) => !ELSEWHERE.test(expression));
}

function modulesOf(file: string, text: string | undefined, seen = new Set<string>()): Element[] {
  if (seen.has(file)) return [];
  seen.add(file);
  const root = parseTree(text ?? decodeText(readFileSync(file)), file);
  const links = childrenNamed(root, XSLT, "include", "import").map(({ attributes }) => attributes.href ?? "");
  return [root, ...links.flatMap((href) => modulesOf(resolve(dirname(file), href), undefined, seen))];
}

const place = (uri: string) => (uri === "" ? "no namespace" : `"${uri}"`);

function remedy({ owner, local }: NameTest, found: Element): string {
  if (found.uri === "") return `Write it as ${local}, with no prefix and no xpath-default-namespace.`;
  const bound = Object.keys(owner.namespaces).find((prefix) => prefix !== "" && owner.namespaces[prefix] === found.uri);
  if (bound !== undefined) return `Write it as ${bound}:${local}.`;
  const theirs = found.qualified.includes(":") ? found.qualified.split(":")[0] : "m";
  return `Declare xmlns:${theirs}="${found.uri}" on xsl:stylesheet, and write it as ${theirs}:${local}.`;
}

function warningsFor(tests: readonly NameTest[], elements: readonly Element[]): Warning[] {
  const present = new Set(elements.map(expandedName));
  const tested = new Set(tests.map(expandedName));
  // A stylesheet that also names the element in its real namespace is handling two versions on purpose.
  const unhandled = new Map(elements.filter((one) => !tested.has(expandedName(one))).map((one) => [one.local, one]));
  const sawEnvelope = elements.some(({ local, uri }) => local === "Envelope" && versionOf(uri));
  const warnings = new Map<string, Warning>();
  for (const test of tests.filter((one) => !present.has(expandedName(one)))) {
    const { file, line } = test.owner;
    const found = unhandled.get(test.local);
    const add = (message: string, hint: string) => {
      if (!warnings.has(expandedName(test))) warnings.set(expandedName(test), { file, line, message, hint });
    };
    if (found !== undefined) {
      const message = `${test.written} matches nothing: it names ${test.local} in ${place(test.uri)}, and the message has it in ${place(found.uri)}`;
      add(message, remedy(test, found));
    } else if (!sawEnvelope && versionOf(test.uri) && ["Envelope", "Body"].includes(test.local)) {
      const hint = 'Start at the Body\'s content, or give the route "scope: envelope".';
      add(`${test.written} matches nothing: this stylesheet sees only the Body's content`, hint);
    }
  }
  return [...warnings.values()];
}

/** `input` is the XML that the stylesheet sees. `text` stands in for the file's. Nothing is said of ill-formed XML. */
export function namespaceWarnings(stylesheet: { file: string; text?: string }, input: string | Buffer): Warning[] {
  let modules: Element[];
  let message: Element;
  try {
    modules = modulesOf(stylesheet.file, stylesheet.text);
    message = parseMessage(typeof input === "string" ? input : decodeText(input), "");
  } catch {
    return [];
  }
  const tests = modules
    .flatMap((root) => [...descendantsOf(root)])
    .flatMap((element) => expressionsOf(element).flatMap((expression) => nameTests(expression, element)));
  return warningsFor(tests, [...descendantsOf(message)].slice(1));
}
