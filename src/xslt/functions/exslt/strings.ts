/** EXSLT's strings and regular expressions modules. */
import { XsltError } from "../../errors.js";
import type { Atomic } from "../../values/items.js";
import { compatItemString } from "../../values/sequences.js";
import { NOT_XML_CHARACTER, quote } from "../../values/text.js";
import { inNamespace, prepared } from "../define.js";
import type { Dynamic } from "../definition.js";
import { Matcher } from "../regex/matcher.js";
import { stringLength, substring } from "../strings.js";
import { percentEncode } from "../uris.js";
import { textElements } from "./common.js";

const str = inNamespace("http://exslt.org/strings");
const regexp = inNamespace("http://exslt.org/regular-expressions");

const tokens = (texts: string[]) =>
  textElements(
    "token",
    texts.filter((text) => text !== ""),
  );

function tokenize(text: string, delimiters = " \t\n\r") {
  const separators = new Set(delimiters);
  const characters = [...text];
  if (delimiters === "") return tokens(characters);
  return tokens(
    characters
      .map((character) => (separators.has(character) ? "\0" : character))
      .join("")
      .split("\0"),
  );
}

/** At each place the longest string that matches is replaced. An empty one matches between characters. */
function replace(text: string, searches: readonly Atomic[], replacements: readonly Atomic[]): string {
  const rules = searches
    .map((search, index) => ({
      search: compatItemString(search),
      replacement: compatItemString(replacements[index] ?? ""),
    }))
    .sort((a, b) => b.search.length - a.search.length);
  let result = "";
  let afterCopy = false;
  for (let at = 0; at < text.length; ) {
    const rule = rules.find(({ search }) => text.startsWith(search, at));
    const matched = rule?.search || String.fromCodePoint(text.codePointAt(at)!);
    if (rule?.search) result += rule.replacement;
    else result += (rule && afterCopy ? rule.replacement : "") + matched;
    afterCopy = !rule?.search;
    at += matched.length;
  }
  return result;
}

function padding(dynamic: Dynamic, length: number, unit = " "): string {
  const count = Math.floor(length);
  if (!(count > 0) || unit === "") return "";
  dynamic.spend(count);
  const size = stringLength(unit);
  return unit.repeat(Math.floor(count / size)) + substring(unit, 1, count % size);
}

function align(text: string, field: string, alignment?: string): string {
  const length = stringLength(text);
  const room = stringLength(field) - length;
  if (room <= 0) return substring(text, 1, length + room);
  const before = alignment === "right" ? room : alignment === "center" ? Math.floor(room / 2) : 0;
  return substring(field, 1, before) + text + substring(field, before + length + 1);
}

const isUtf8 = (encoding: string) => encoding.toUpperCase() === "UTF-8";

function encodeUri(text: string, reserved: boolean, encoding = "UTF-8"): string {
  return isUtf8(encoding) ? percentEncode(text, reserved ? /[^\w.!~*'()-]+/g : /[^\w.!~*'();/?:@&=+$,[\]-]+/g) : "";
}

/** Gives "" for escapes that do not spell text which XML allows. */
function decodeUri(text: string, encoding = "UTF-8"): string {
  try {
    const decoded = text.replace(/(?:%[\da-f]{2})+/gi, decodeURIComponent);
    return isUtf8(encoding) && decoded.search(NOT_XML_CHARACTER) < 0 ? decoded : "";
  } catch {
    return "";
  }
}

/** EXSLT's dialect is JavaScript's own. */
const matchers = prepared((flags) =>
  prepared((pattern) => {
    try {
      return new Matcher(pattern, pattern, [..."gim"].filter((flag) => flags.includes(flag)).join(""));
    } catch {
      throw new XsltError("FORX0002", `the regular expression ${quote(pattern)} is not valid`);
    }
  }),
);

/** That dialect works in UTF-16 units, and so can cut an astral character in two. */
const whole = (text = "") => text.replace(NOT_XML_CHARACTER, "\ufffd");

function match(text: string, pattern: string, flags = "") {
  const found = matchers(flags)(pattern).run(text, (regex) => text.match(regex));
  return textElements(
    "match",
    Array.from(found ?? [], (group) => whole(group)),
  );
}

export const EXSLT_STRING_FUNCTIONS = [
  str("tokenize(string, string=) element*", tokenize, { fresh: true }),
  str("split(string, string=) element*", (text: string, at = " ") => tokens(at === "" ? [...text] : text.split(at)), {
    fresh: true,
  }),
  str("concat(atomic*) string", (values: Atomic[]) => values.map(compatItemString).join("")),
  str("replace(string, atomic*, atomic*) string", replace),
  str("padding(double, string=) string", padding, { dynamic: true }),
  str("align(string, string, string=) string", align),
  str("encode-uri(string, boolean, string=) string", encodeUri),
  str("decode-uri(string, string=) string", decodeUri),
  regexp("test(string, string, string=) boolean", (text, pattern, flags = "") => matchers(flags)(pattern).test(text)),
  regexp("match(string, string, string=) element*", match, { fresh: true }),
  regexp("replace(string, string, string, string) string", (text: string, pattern, flags, replacement: string) =>
    whole(matchers(flags)(pattern).run(text, (regex) => text.replace(regex, replacement))),
  ),
].flat();
