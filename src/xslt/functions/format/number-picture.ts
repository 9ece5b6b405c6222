/** Reads a picture of format-number(). */
import { XsltError } from "../../errors.js";
import { quote } from "../../values/text.js";
import type { DecimalFormat } from "../definition.js";
import { everyGroup, type Grouping, groupingOf } from "./digits.js";

export const DEFAULT_SYMBOLS = {
  "decimal-separator": ".",
  "grouping-separator": ",",
  "exponent-separator": "e",
  "pattern-separator": ";",
  "minus-sign": "-",
  percent: "%",
  "per-mille": "‰",
  "zero-digit": "0",
  digit: "#",
  infinity: "Infinity",
  NaN: "NaN",
};

type Symbols = typeof DEFAULT_SYMBOLS;

export interface SubPicture {
  readonly prefix: string;
  readonly suffix: string;
  /** The power of ten that a percent or per-mille sign multiplies by. */
  readonly shift: number;
  readonly leastWhole: number;
  readonly leastFraction: number;
  readonly mostFraction: number;
  readonly wholeGrouping: Grouping | null;
  readonly fractionGrouping: Grouping | null;
  /** Zero when there is no exponent. */
  readonly exponentDigits: number;
  /** The digits ahead of the point in a mantissa. */
  readonly mantissaDigits: number;
  /** 1.0 writes a point that ends the picture's digits. */
  readonly alwaysPoint: boolean;
}

export interface NumberPicture {
  readonly symbols: Symbols;
  readonly zero: number;
  readonly point: string;
  readonly positive: SubPicture;
  readonly negative: SubPicture;
}

/** A character of the picture, and its role as the default format spells it; a passive one has "_". */
interface Sign {
  readonly text: string;
  readonly role: string;
}

const ROLES = [
  "decimal-separator",
  "grouping-separator",
  "pattern-separator",
  "digit",
  "percent",
  "per-mille",
] as const;

function readSigns(picture: string, symbols: Symbols, zero: number, compat: boolean): Sign[] {
  // 1.0 pictures are Java's, in which apostrophes quote.
  const pieces = picture.match(compat ? /'[^']*'|./gsu : /./gsu) ?? [];
  return pieces.map((text) => {
    if (text.length > 1 && text[0] === "'") return { text: text.slice(1, -1) || "'", role: "_" };
    const name = ROLES.find((role) => symbols[role] === text);
    if (name !== undefined) return { text, role: DEFAULT_SYMBOLS[name] };
    const digit = text.codePointAt(0)! - zero;
    if (digit >= 0 && digit <= (compat ? 0 : 9)) return { text, role: "0" };
    return { text, role: !compat && text === symbols["exponent-separator"] ? "e" : "_" };
  });
}

const occurrences = (text: string, role: string) => text.split(role).length - 1;
const digitCount = (roles: string) => roles.replaceAll(",", "").length;

/** Where the separators stand, in digits from the start of `roles`. */
function separatorsIn(roles: string[], separator: string): Map<number, string> {
  const found = new Map<number, string>();
  let digits = 0;
  for (const role of roles) {
    if (role === ",") found.set(digits, separator);
    else digits++;
  }
  return found;
}

function readSubPicture(signs: Sign[], symbols: Symbols, compat: boolean, fail: (why: string) => never): SubPicture {
  const roles = signs.map(({ role }) => role).join("");
  const match = /^([^#0,.]*)([#0,]*)(\.[#0,]*)?(?:e(0+))?([^#0,.]*)$/.exec(roles);
  if (match === null) fail("its digits and separators must stand together, with at most one decimal separator");
  const [, before, whole, pointed = "", exponent = "", after] = match;
  const fraction = pointed.slice(1);
  const scalings = roles.match(/[%‰]/g) ?? [];
  if (scalings.length + Math.min(exponent.length, 1) > 1)
    fail("it may have only one percent, per-mille or exponent sign");
  if (!compat) {
    if (!/[#0]/.test(whole + fraction)) fail("it has no digit");
    if (/,,|,\.|\.,/.test(roles) || whole.endsWith(",")) fail("a grouping separator is misplaced");
  }
  if (/0.*#/.test(whole) || /#.*0/.test(fraction)) {
    fail("an optional digit stands nearer the point than a mandatory one");
  }

  const mantissaDigits = occurrences(whole, "0");
  let leastWhole = mantissaDigits;
  let leastFraction = occurrences(fraction, "0");
  let mostFraction = digitCount(fraction);
  if (leastWhole === 0 && mostFraction === 0) {
    if (exponent === "") leastWhole = 1;
    else leastFraction = mostFraction = 1;
  }
  if (exponent !== "" && leastWhole === 0 && whole.includes("#")) leastWhole = 1;
  if (leastWhole === 0 && leastFraction === 0) {
    if (compat && whole !== "") leastWhole = 1;
    else leastFraction = 1;
  }

  const separator = symbols["grouping-separator"];
  const wholeSeparators = separatorsIn([...whole].reverse(), separator);
  const [nearest] = wholeSeparators.keys();
  const fractionSeparators = separatorsIn([...fraction], separator);
  const textOf = (part: Sign[]) => part.map(({ text }) => text).join("");
  return {
    prefix: textOf(signs.slice(0, before.length)),
    suffix: textOf(signs.slice(signs.length - after.length)),
    shift: scalings.length === 0 ? 0 : scalings[0] === "%" ? 2 : 3,
    leastWhole,
    leastFraction,
    mostFraction,
    wholeGrouping: compat && nearest ? everyGroup(nearest, separator) : groupingOf(wholeSeparators, digitCount(whole)),
    fractionGrouping: compat || fractionSeparators.size === 0 ? null : (digits) => fractionSeparators.get(digits),
    exponentDigits: exponent.length,
    mantissaDigits,
    alwaysPoint: compat && pointed === ".",
  };
}

export function readNumberPicture(picture: string, format: DecimalFormat, compat: boolean): NumberPicture {
  const fail = (why: string): never => {
    throw new XsltError("FODF1310", `the picture ${quote(picture)} is not valid: ${why}`);
  };
  const symbols = { ...DEFAULT_SYMBOLS, ...format };
  const zero = symbols["zero-digit"].codePointAt(0)!;
  const signs = readSigns(picture, symbols, zero, compat);
  const split = signs.findIndex(({ role }) => role === ";");
  if (split !== signs.findLastIndex(({ role }) => role === ";")) fail("it has more than one pattern separator");
  const positive = readSubPicture(split < 0 ? signs : signs.slice(0, split), symbols, compat, fail);
  let negative = { ...positive, prefix: symbols["minus-sign"] + positive.prefix };
  if (split >= 0) {
    const given = readSubPicture(signs.slice(split + 1), symbols, compat, fail);
    const { prefix, suffix, shift } = given;
    // In 1.0 the second part gives only a prefix and a suffix, and is ignored unless they tell the sign.
    if (!compat) negative = given;
    else if (prefix + suffix !== "" && (prefix !== positive.prefix || suffix !== positive.suffix)) {
      negative = { ...positive, prefix, suffix, shift };
    }
  }
  return { symbols, zero, point: symbols["decimal-separator"], positive, negative };
}
