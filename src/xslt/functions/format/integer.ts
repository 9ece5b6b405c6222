/** Format tokens, such as `001`, `a`, `I` and `Ww`, and format-integer(). */
import { XsltError } from "../../errors.js";
import { quote } from "../../values/text.js";
import { fn, prepared } from "../define.js";
import { ranges } from "../ranges.js";
import { type Grouping, groupingOf, isDigit, writeDigits, zeroOf } from "./digits.js";
import { cardinalWords, ordinalSuffix, ordinalWords } from "./english.js";

/** Writes an integer that is not negative. */
export type Numbering = (value: bigint) => string;

export interface DigitPattern {
  readonly zero: number;
  readonly mandatory: number;
  /** Mandatory and optional digits together. */
  readonly width: number;
  readonly grouping: Grouping | null;
}

export const PLAIN_DIGITS: DigitPattern = { zero: 48, mandatory: 1, width: 1, grouping: null };

/** Null if the token has no digit. `code` is the error for a malformed one. */
export function readDigitPattern(token: string, code: string): DigitPattern | null {
  const characters = [...token];
  const digits = characters.filter(isDigit);
  if (digits.length === 0) return null;
  const zero = zeroOf(digits[0]);
  const roles = characters.map((each) =>
    isDigit(each) ? "0" : each === "#" ? "#" : /[\p{L}\p{N}]/u.test(each) ? "x" : ",",
  );
  if (/x|^,|,$|,,|0,?#/.test(roles.join("")) || digits.some((digit) => zeroOf(digit) !== zero)) {
    throw new XsltError(code, `${quote(token)} is not a valid pattern of digits`);
  }
  const separators = new Map<number, string>();
  let width = 0;
  for (let at = characters.length - 1; at >= 0; at--) {
    if (roles[at] === ",") separators.set(width, characters[at]);
    else width++;
  }
  return { zero, mandatory: digits.length, width, grouping: groupingOf(separators, width) };
}

export const digitNumbering =
  ({ zero, mandatory, grouping }: DigitPattern, ordinal: boolean): Numbering =>
  (value) =>
    writeDigits(String(value).padStart(mandatory, "0"), zero, grouping) + (ordinal ? ordinalSuffix(value) : "");

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

function roman(value: bigint): string {
  if (value < 1n || value > 9999n) return String(value);
  let left = Number(value);
  let text = "";
  for (const [letters, size] of ROMAN) for (; left >= size; left -= size) text += letters;
  return text;
}

const charactersOf = (list: string): string[] =>
  ranges(list).flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, at) => String.fromCodePoint(first + at)),
  );

/** Latin, Greek and Cyrillic, in each case. */
const ALPHABETS = ["61-7A", "41-5A", "3B1-3C9", "391-3A1 3A3-3A9", "430-44F", "410-42F"].map(charactersOf);

function alphabetic(value: bigint, letters: readonly string[]): string {
  const base = BigInt(letters.length);
  let text = "";
  for (let left = value; left > 0n; left = (left - 1n) / base) text = letters[Number((left - 1n) % base)] + text;
  return text || "0";
}

/** Series in which a number is one character, such as ① and ⑴. Each starts at zero, for which most borrow "0". */
const SERIES =
  `24EA 2460-2473 3251-325F 32B1-32BF, 30 2474-2487, 1F100 2488-249B, 24FF 2776-277F 24EB-24F4, 30 24F5-24FE,
1F10B 2780-2789, 1F10C 278A-2793, 1F101-1F10A, 30 3220-3229, 30 3280-3289, 30 10107-10110, 30 102E1-102EA,
30 10E60-10E69, 30 11052-1105B, 30 111E1-111EA, 30 1D360-1D368, 30 1E8C7-1E8CF`
    .split(/,\s/)
    .map(charactersOf);

/** Null for a token that names no sequence of letters or words. */
export function letterNumbering(token: string, ordinal: boolean): Numbering | null {
  const inWords = ordinal ? ordinalWords : cardinalWords;
  if (token === "Ww") return inWords;
  if (token === "w") return (value) => inWords(value).toLowerCase();
  if (token === "W") return (value) => inWords(value).toUpperCase();
  if (token === "i") return roman;
  if (token === "I") return (value) => roman(value).toUpperCase();
  const series = SERIES.find((characters) => characters[1] === token);
  if (series !== undefined) return (value) => series[Number(value)] ?? String(value);
  const letters = ALPHABETS.find((alphabet) => alphabet[0] === token);
  return letters === undefined ? null : (value) => alphabetic(value, letters);
}

function readIntegerPicture(picture: string): Numbering {
  const split = picture.lastIndexOf(";");
  const token = split < 0 ? picture : picture.slice(0, split);
  const modifier = split < 0 ? "" : picture.slice(split + 1);
  if (token === "" || !/^(?:[co](?:\(.+\))?)?[at]?$/.test(modifier)) {
    throw new XsltError("FODF1310", `the picture ${quote(picture)} is not valid`);
  }
  const ordinal = modifier.startsWith("o");
  return (
    letterNumbering(token, ordinal) ?? digitNumbering(readDigitPattern(token, "FODF1310") ?? PLAIN_DIGITS, ordinal)
  );
}

export const FORMAT_INTEGER = fn.bound("format-integer(integer?, string, string?=) string", () => {
  const pictures = prepared(readIntegerPicture);
  return (value: bigint | null, picture: string) => {
    if (value === null) return "";
    return value < 0n ? `-${pictures(picture)(-value)}` : pictures(picture)(value);
  };
});
