/** XSLT's elements: where each may stand, its attributes and its content. */
import type { XsltError } from "../errors.js";
import { isXslt, type StyleElement, words } from "./element.js";
import { lexicalName, XSLT } from "./namespaces.js";
import { didYouMean } from "./suggest.js";

export interface Definition {
  readonly isInstruction: boolean;
  readonly isDeclaration: boolean;
  readonly attributes: readonly string[];
  /** The only children allowed, if it does not hold a sequence constructor. */
  readonly only?: readonly string[];
}

const STANDARD = words(`version exclude-result-prefixes extension-element-prefixes xpath-default-namespace
  default-collation default-mode default-validation expand-text use-when`);
const CONSTRUCTING = "inherit-namespaces use-attribute-sets type validation";
const ON_LITERAL_ELEMENTS = [...STANDARD, ...words(CONSTRUCTING)];

const define = (isInstruction: boolean, isDeclaration: boolean) => (attributes: string, only?: string) => ({
  isInstruction,
  isDeclaration,
  attributes: [...words(attributes), ...STANDARD],
  only: only === undefined ? undefined : words(only),
});
const instruction = define(true, false);
const declaration = define(false, true);
const part = define(false, false);
const EMPTY = "";

export const VOCABULARY: ReadonlyMap<string, Definition> = new Map(
  Object.entries({
    "analyze-string": instruction("select regex flags", "matching-substring non-matching-substring fallback"),
    "apply-imports": instruction("", "with-param"),
    "apply-templates": instruction("select mode", "sort with-param"),
    attribute: instruction("name namespace select separator type validation"),
    "attribute-set": declaration("name use-attribute-sets visibility streamable", "attribute"),
    "call-template": instruction("name", "with-param"),
    catch: part("errors select"),
    choose: instruction("", "when otherwise"),
    comment: instruction("select"),
    copy: instruction(`select copy-namespaces ${CONSTRUCTING}`),
    "copy-of": instruction("select copy-accumulators copy-namespaces type validation", EMPTY),
    "decimal-format": declaration(
      `name decimal-separator grouping-separator infinity minus-sign exponent-separator NaN percent per-mille
      zero-digit digit pattern-separator`,
      EMPTY,
    ),
    document: instruction("validation type"),
    element: instruction(`name namespace ${CONSTRUCTING}`),
    fallback: instruction(""),
    "for-each": instruction("select"),
    "for-each-group": instruction(
      "select group-by group-adjacent group-starting-with group-ending-with composite collation",
    ),
    function: declaration("name as visibility streamability override-extension-function override new-each-time cache"),
    if: instruction("test"),
    import: declaration("href", EMPTY),
    include: declaration("href", EMPTY),
    key: declaration("name match use composite collation"),
    "matching-substring": part(""),
    message: instruction("select terminate error-code"),
    mode: declaration(
      `name streamable use-accumulators on-no-match on-multiple-match warning-on-no-match warning-on-multiple-match
      typed visibility`,
      EMPTY,
    ),
    namespace: instruction("name select"),
    "namespace-alias": declaration("stylesheet-prefix result-prefix", EMPTY),
    "next-match": instruction("", "with-param fallback"),
    "non-matching-substring": part(""),
    number: instruction(
      "value select level count from format lang letter-value ordinal start-at grouping-separator grouping-size",
      EMPTY,
    ),
    otherwise: part(""),
    output: declaration(
      `name method allow-duplicate-names build-tree byte-order-mark cdata-section-elements doctype-public
      doctype-system encoding escape-uri-attributes html-version include-content-type indent item-separator
      json-node-output-method media-type normalization-form omit-xml-declaration parameter-document standalone
      suppress-indentation undeclare-prefixes use-character-maps`,
      EMPTY,
    ),
    param: declaration("name select as required tunnel static"),
    "perform-sort": instruction("select"),
    "preserve-space": declaration("elements", EMPTY),
    "processing-instruction": instruction("name select"),
    sequence: instruction("select"),
    sort: part("select lang order collation stable case-order data-type"),
    "strip-space": declaration("elements", EMPTY),
    stylesheet: part("id input-type-annotations"),
    template: declaration("match name priority mode as visibility"),
    text: instruction("disable-output-escaping"),
    transform: part("id input-type-annotations"),
    try: instruction("select rollback-output"),
    "value-of": instruction("select separator disable-output-escaping"),
    variable: define(true, true)("name select as static visibility"),
    when: part("test"),
    "with-param": part("name select as tunnel"),
  }),
);

/** What XSLT 3.0 has and the native engine leaves to SaxonJS. */
export const UNSUPPORTED_INSTRUCTIONS = words(`assert break evaluate fork iterate map map-entry merge next-iteration
  on-empty on-non-empty result-document source-document where-populated`);
export const UNSUPPORTED_ELEMENTS = UNSUPPORTED_INSTRUCTIONS.concat(
  words(`accept accumulator accumulator-rule character-map context-item expose global-context-item import-schema
  merge-action merge-key merge-source on-completion output-character override package use-package`),
);

export function checkAttributes(element: StyleElement): void {
  const isOwn = element.uri === XSLT;
  if (isOwn && UNSUPPORTED_ELEMENTS.includes(element.local)) throw element.unsupported(element.label);
  const allowed = isOwn ? VOCABULARY.get(element.local)?.attributes : ON_LITERAL_ELEMENTS;
  if (allowed === undefined) return;
  if (allowed.includes("validation")) checkConstruction(element, allowed);
  if (element.compat || element.forwardsCompatible) return;
  for (const attribute of element.attributes) {
    const isDefinedByXslt = attribute.uri === (isOwn ? "" : XSLT);
    if (isDefinedByXslt ? allowed.includes(attribute.local) : attribute.uri !== XSLT) continue;
    const message = `${element.label} has no attribute "${lexicalName(attribute)}"`;
    throw element.error(isOwn ? "XTSE0090" : "XTSE0805", message, didYouMean(attribute.local, allowed));
  }
}

function checkConstruction(element: StyleElement, allowed: readonly string[]): void {
  const validation = element.choice("validation", ["strict", "lax", "preserve", "strip"]);
  if (element.has("type") && validation) throw element.error("XTSE1505", '"type" and "validation" exclude each other');
  if ((element.has("type") && !element.compat) || validation === "strict" || validation === "lax") {
    throw element.unsupported("validation against a schema");
  }
  if (allowed.includes("inherit-namespaces") && !element.flag("inherit-namespaces", true)) {
    throw element.unsupported('inherit-namespaces="no"');
  }
}

export function checkContent(element: StyleElement): void {
  const only = element.uri === XSLT ? VOCABULARY.get(element.local)?.only : undefined;
  if (only === undefined) return;
  for (const child of element.children) {
    if (only.some((local) => isXslt(child, local))) continue;
    const isText = typeof child === "string";
    // 1.0 processors skip stray text, and whatever stands in an element that should be empty.
    if (element.compat && (isText || only.length === 0)) continue;
    if (element.forwardsCompatible && isXslt(child, "fallback")) continue;
    if (only.length === 0) throw element.error("XTSE0260", `${element.label} must be empty`);
    const hint = `it may hold ${only.map((local) => `xsl:${local}`).join(" and ")}`;
    if (isText) throw element.error("XTSE0010", `${element.label} cannot hold text`, hint);
    throw child.error("XTSE0010", `${element.label} cannot hold ${child.label}`, hint);
  }
}

/** The error for an element in XSLT's namespace that is unknown, or is not allowed where it stands. */
export function misplaced(element: StyleElement): XsltError {
  if (VOCABULARY.has(element.local)) return element.error("XTSE0010", `${element.label} is not allowed here`);
  const hint = didYouMean(element.local, VOCABULARY.keys(), (local) => `xsl:${local}`);
  return element.error("XTSE0010", `${element.label} is not an XSLT element`, hint);
}
