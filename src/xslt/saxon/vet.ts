/** Finds what a stylesheet can read, since SaxonJS has no switch to confine it. */
import { type Location, XsltError } from "../errors.js";
import { FUNCTIONS, lexicalName, XSLT } from "../parse/namespaces.js";
import { findAttribute, type SourceElement } from "../parse/source.js";
import { splitValueTemplate, type Token, tokenize } from "../parse/xpath/tokens.js";
import { splitName } from "./declarations.js";

export interface Lookup {
  readonly kind: "document" | "text";
  readonly uri: string;
  readonly at: Location;
}

export interface Reach {
  /** Files named by a literal. */
  readonly lookups: Lookup[];
  /** For each construct that could read or write anywhere, the error that refuses it. */
  readonly unconfined: XsltError[];
}

const words = (list: string) => new Set(list.split(" "));

const DOCUMENT_FUNCTIONS = words("doc document doc-available stream-available");
const TEXT_FUNCTIONS = words("unparsed-text unparsed-text-lines unparsed-text-available json-doc");
const OPEN_FUNCTIONS = words("function-lookup transform load-xquery-module collection uri-collection");
const OPEN_INSTRUCTIONS = words("evaluate result-document source-document stream use-package import-schema");
const OPEN_ATTRIBUTES = words("for-each-source parameter-document");
const OPEN_NAMESPACES = /^https?:\/\/((\w+\.)?saxonica\.com|saxon\.sf\.net|expath\.org)\//;
const XPATH_ATTRIBUTES = words(
  "select test match use use-when count from value key xpath initial-value context-item with-params " +
    "namespace-context for-each-item group-by group-adjacent group-starting-with group-ending-with",
);

function refusal(construct: string, at: Location): XsltError {
  return new XsltError("SLUC0023", `${construct} could reach outside the allowed folders on SaxonJS`, {
    at,
    hint: "Name each file by a literal path, or set `trusted: true` on the route if no message can steer it.",
  });
}

function vetCalls(tokens: Token[], element: SourceElement, { lookups, unconfined }: Reach): void {
  const { at, baseUri } = element;
  const symbol = (index: number) => (tokens[index]?.kind === "symbol" ? tokens[index].text : "");
  for (const [index, { kind, text: name }] of tokens.entries()) {
    if (kind !== "name" || symbol(index - 1) === "$" || !["(", "#"].includes(symbol(index + 1))) continue;
    const [uri, local] = splitName(name, element, FUNCTIONS);
    // SaxonJS binds some prefixes itself.
    if (uri === undefined ? /^(ixsl|js|saxon):/.test(name) : OPEN_NAMESPACES.test(uri)) {
      unconfined.push(refusal(`${name}()`, at));
    }
    if (uri !== undefined && uri !== FUNCTIONS) continue;
    if (OPEN_FUNCTIONS.has(local)) unconfined.push(refusal(`${name}()`, at));
    const readsText = TEXT_FUNCTIONS.has(local);
    if (!readsText && !DOCUMENT_FUNCTIONS.has(local)) continue;
    // After an arrow the first argument is elsewhere, and document()'s second one can move the base.
    const argument = tokens[index + 2];
    const isLiteral =
      symbol(index - 1) !== "=>" &&
      symbol(index + 1) === "(" &&
      argument.kind === "string" &&
      (symbol(index + 3) === ")" || (readsText && symbol(index + 3) === ","));
    if (!isLiteral || !URL.canParse(argument.text, baseUri))
      unconfined.push(refusal(`${name}() with a computed URI`, at));
    else lookups.push({ kind: readsText ? "text" : "document", uri: new URL(argument.text, baseUri).href, at });
  }
}

function vetText(text: string, isXPath: boolean, element: SourceElement, reach: Reach): void {
  if (!/[(#]/.test(text)) return;
  try {
    for (const part of isXPath ? [{ expression: text }] : splitValueTemplate(text, element.at)) {
      if (typeof part !== "string") vetCalls(tokenize(part.expression, element.at), element, reach);
    }
  } catch (error) {
    // What cannot be read cannot be vouched for.
    if (!(error instanceof XsltError)) throw error;
    reach.unconfined.push(error);
  }
}

/** `isData` is for a top-level element of the user's own, such as a lookup table, and all below it. */
function vetElement(element: SourceElement, expandsText: boolean, isData: boolean, reach: Reach): void {
  const isXslt = element.uri === XSLT;
  const refuse = (construct: string) => reach.unconfined.push(refusal(construct, element.at));
  if (isXslt ? OPEN_INSTRUCTIONS.has(element.local) : OPEN_NAMESPACES.test(element.uri)) refuse(lexicalName(element));
  for (const { uri, local, value } of element.attributes) {
    const isStandard = uri === (isXslt ? "" : XSLT);
    if (isStandard && (local.startsWith("_") || OPEN_ATTRIBUTES.has(local))) refuse(`the attribute ${local}`);
    else if (isStandard || !isData) vetText(value, isStandard && XPATH_ATTRIBUTES.has(local), element, reach);
  }
  const setting = findAttribute(element, isXslt ? "" : XSLT, "expand-text");
  const expands = setting === undefined ? expandsText : !/^\s*(no|false|0)\s*$/.test(setting);
  const holdsDeclarations = isXslt && ["stylesheet", "transform", "package"].includes(element.local);
  for (const child of element.children) {
    if (typeof child !== "string")
      vetElement(child, expands, isData || (holdsDeclarations && child.uri !== XSLT), reach);
    else if (expands && !isData) vetText(child, false, element, reach);
  }
}

export function reachOf(roots: readonly SourceElement[]): Reach {
  const reach: Reach = { lookups: [], unconfined: [] };
  for (const root of roots) vetElement(root, false, false, reach);
  return reach;
}
