/** Collations: code points, HTML's ASCII case-blind one, and the Unicode algorithm through Intl. */
import { XsltError } from "../errors.js";
import { remember } from "./remember.js";
import { quote } from "./text.js";

export type Collation = (a: string, b: string) => number;

export const CODEPOINT_COLLATION = "http://www.w3.org/2005/xpath-functions/collation/codepoint";
export const ASCII_COLLATION = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
const UNICODE_COLLATION = "http://www.w3.org/2013/collation/UCA";

/** JavaScript's own order is by UTF-16 unit, which puts astral characters ahead of U+E000 to U+FFFF. */
export function compareCodepoints(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let at = 0; at < length; at++) {
    if (a.charCodeAt(at) !== b.charCodeAt(at)) return a.codePointAt(at)! - b.codePointAt(at)!;
  }
  return a.length - b.length;
}

export const foldAscii = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

const collations = new Map<string, Collation>();

export function findCollation(options: { uri?: string; lang?: string; caseOrder?: string }): Collation {
  const { uri, lang = "", caseOrder = "" } = options;
  if (uri === CODEPOINT_COLLATION || (uri === undefined && lang === "" && caseOrder === "")) return compareCodepoints;
  if (uri !== undefined) return remember(collations, `uri ${uri}`, () => namedCollation(uri));
  const caseFirst = caseOrder === "upper-first" ? "upper" : "lower";
  return remember(collations, `${caseFirst} ${lang}`, () => collator(checkLanguage(lang), { caseFirst }));
}

/** For a `lang` attribute, which may be empty. A locale's spelling, en_US, is taken too. */
export function checkLanguage(lang: string): string {
  if (/^(?:[a-z]{1,8}(?:[-_][a-z\d]{1,8})*)?$/i.test(lang)) return lang.replaceAll("_", "-");
  throw new XsltError("XTDE0030", `${quote(lang)} is not a language code`);
}

/** An unknown language falls back to English, never to the host's own. */
function collator(lang: string, options: Intl.CollatorOptions): Collation {
  const wellFormed = /^[a-z]{2,3}(?:-[a-z]{4})?(?:-(?:[a-z]{2}|\d{3}))?(?=-|$)/i.exec(lang);
  return new Intl.Collator([wellFormed?.[0] ?? "en", "en"], options).compare;
}

const STRENGTHS = ["primary", "secondary", "tertiary", "quaternary", "identical"];

function namedCollation(uri: string): Collation {
  if (uri === ASCII_COLLATION) return (a, b) => compareCodepoints(foldAscii(a), foldAscii(b));
  const [base, query = ""] = uri.split("?");
  const unknown = () => new XsltError("FOCH0002", `the collation ${quote(uri)} is not supported`);
  if (base !== UNICODE_COLLATION) throw unknown();
  const given = new Map(query.split(";").map((pair) => pair.split("=") as [string, string]));
  const known = ["", "fallback", "lang", "strength", "caseFirst", "caseLevel", "numeric", "alternate", "normalization"];
  if (given.get("fallback") === "no" && [...given.keys()].some((key) => !known.includes(key))) throw unknown();
  const strength = STRENGTHS.indexOf(given.get("strength") ?? "") + 1 || Number(given.get("strength")) || 3;
  const primary = given.get("caseLevel") === "yes" ? "case" : "base";
  const compare = collator(given.get("lang") ?? "", {
    sensitivity: strength === 1 ? primary : strength === 2 ? "accent" : "variant",
    caseFirst: given.get("caseFirst") === "upper" ? "upper" : "lower",
    numeric: given.get("numeric") === "yes",
    ignorePunctuation: given.get("alternate") === "blanked" || (given.get("alternate") === "shifted" && strength < 4),
  });
  return strength === 5 ? (a, b) => compare(a, b) || compareCodepoints(a, b) : compare;
}
