/** Functions on strings. Positions count code points; text with no astral character takes JavaScript's own fast ways. */
import { isXmlCharacter } from "../../xml/references.js";
import { XsltError } from "../errors.js";
import { atomicString } from "../values/cast.js";
import { ASCII_COLLATION, CODEPOINT_COLLATION, findCollation, foldAscii } from "../values/collation.js";
import type { Atomic, Item } from "../values/items.js";
import { compatItemString, itemString } from "../values/sequences.js";
import { normalizeSpace, quote, splitOnSpace, trimSpace } from "../values/text.js";
import { fn } from "./define.js";

type Text = string | null;

const SURROGATE = /[\ud800-\udfff]/;

/** The UTF-16 offset that lies a number of code points after another. */
function advance(text: string, from: number, codePoints: number): number {
  let at = from;
  for (let left = codePoints; left > 0 && at < text.length; left--) at += text.codePointAt(at)! > 0xffff ? 2 : 1;
  return at;
}

export function stringLength(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let length = 0;
  for (let at = 0; at < text.length; at = advance(text, at, 1)) length++;
  return length;
}

export function substring(text: Text, position: number, length?: number): string {
  const first = Math.round(position) - 1;
  const end = length === undefined ? Infinity : first + Math.round(length);
  const start = Math.max(first, 0);
  if (text === null || !(end > start)) return "";
  if (!SURROGATE.test(text)) return text.slice(start, end);
  const from = advance(text, 0, start);
  return text.slice(from, advance(text, from, end - start));
}

/** Copies the runs between the characters that change, and finds those by table. */
function translator(from: string, to: string): (text: string) => string {
  const replacements = [...to];
  const ascii: (string | undefined)[] = new Array(128).fill(undefined);
  const others = new Map<number, string>();
  [...from].forEach((character, index) => {
    const code = character.codePointAt(0)!;
    if (code < 128) ascii[code] ??= replacements[index] ?? "";
    else if (!others.has(code)) others.set(code, replacements[index] ?? "");
  });
  return (text) => {
    let result = "";
    let copied = 0;
    for (let at = 0; at < text.length; ) {
      const code = text.codePointAt(at)!;
      const replacement = code < 128 ? ascii[code] : others.get(code);
      const next = at + (code > 0xffff ? 2 : 1);
      if (replacement !== undefined) {
        result += at === copied ? replacement : text.slice(copied, at) + replacement;
        copied = next;
      }
      at = next;
    }
    return copied === 0 ? text : result + text.slice(copied);
  };
}

function folding(collation: string): (text: string) => string {
  if (collation === CODEPOINT_COLLATION) return (text) => text;
  if (collation === ASCII_COLLATION) return foldAscii;
  findCollation({ uri: collation });
  throw new XsltError("FOCH0004", `the collation ${quote(collation)} cannot match parts of strings`);
}

/** `search` is given the text and the part as the collation sees them, and then the text as it is. */
function searching(name: string, result: string, search: (text: string, part: string, original: string) => unknown) {
  return [
    fn(`${name}(string?, string?) ${result}`, (text: Text, part: Text) => search(text ?? "", part ?? "", text ?? "")),
    fn(`${name}(string?, string?, string) ${result}`, (text: Text, part: Text, collation: string) => {
      const fold = folding(collation);
      return search(fold(text ?? ""), fold(part ?? ""), text ?? "");
    }),
  ].flat();
}

function fromCodepoint(codePoint: bigint): string {
  if (!isXmlCharacter(Number(codePoint))) throw new XsltError("FOCH0001", `${codePoint} is not an XML character`);
  return String.fromCodePoint(Number(codePoint));
}

function normalizeUnicode(text: Text, form = "NFC"): string {
  const name = trimSpace(form).toUpperCase();
  if (!/^(?:NFK?[CD])?$/.test(name)) throw new XsltError("FOCH0003", `${quote(form)} is not a supported normal form`);
  return name === "" ? (text ?? "") : (text ?? "").normalize(name);
}

export const STRING_FUNCTIONS = [
  fn.bound("string(item?) string", ({ compat }) => {
    const stringOf = compat ? compatItemString : itemString;
    return (item: Item | null) => (item === null ? "" : stringOf(item));
  }),
  fn.bound("concat(atomic?, atomic?...) string", ({ compat }) => {
    const stringOf = compat ? compatItemString : atomicString;
    return (...values: (Atomic | null)[]) => {
      let text = "";
      for (const value of values) if (value !== null) text += stringOf(value);
      return text;
    };
  }),
  fn.bound("string-join(atomic*, string=) string", ({ compat }) => {
    const stringOf = compat ? compatItemString : atomicString;
    return (values: Atomic[], separator = "") => values.map(stringOf).join(separator);
  }),
  fn("substring(string?, double, double=) string", substring),
  fn("string-length(string?) integer", (text: Text) => BigInt(stringLength(text ?? ""))),
  fn("normalize-space(string?) string", (text: Text) => normalizeSpace(text ?? "")),
  fn("normalize-unicode(string?, string=) string", normalizeUnicode),
  fn("upper-case(string?) string", (text: Text) => (text ?? "").toUpperCase()),
  fn("lower-case(string?) string", (text: Text) => (text ?? "").toLowerCase()),
  fn.bound("translate(string?, string, string) string", () => {
    // Only the latest table is kept: in the idiom translate(x, translate(x, ...), '') each one comes from a message.
    let last = { from: "", to: "", translate: (text: string) => text };
    return (text: Text, from: string, to: string) => {
      if (from !== last.from || to !== last.to) last = { from, to, translate: translator(from, to) };
      return last.translate(text ?? "");
    };
  }),
  searching("contains", "boolean", (text, part) => text.includes(part)),
  searching("starts-with", "boolean", (text, part) => text.startsWith(part)),
  searching("ends-with", "boolean", (text, part) => text.endsWith(part)),
  searching("substring-before", "string", (text, part, original) => original.slice(0, Math.max(text.indexOf(part), 0))),
  searching("substring-after", "string", (text, part, original) => {
    const at = text.indexOf(part);
    return at < 0 ? "" : original.slice(at + part.length);
  }),
  fn("contains-token(string*, string, string=) boolean", (texts: string[], token: string, uri?: string) => {
    const compare = findCollation({ uri });
    const wanted = trimSpace(token);
    return texts.some((text) => splitOnSpace(text).some((each) => compare(each, wanted) === 0));
  }),
  fn("compare(string?, string?, string=) integer?", (a: Text, b: Text, uri?: string) =>
    a === null || b === null ? null : BigInt(Math.sign(findCollation({ uri })(a, b))),
  ),
  fn("codepoint-equal(string?, string?) boolean?", (a: Text, b: Text) => (a === null || b === null ? null : a === b)),
  fn("codepoints-to-string(integer*) string", (codePoints: bigint[]) => codePoints.map(fromCodepoint).join("")),
  fn("string-to-codepoints(string?) integer*", (text: Text) =>
    Array.from(text ?? "", (character) => BigInt(character.codePointAt(0)!)),
  ),
  fn("default-collation() string", () => CODEPOINT_COLLATION),
  fn("default-language() string", () => "en"),
].flat();
