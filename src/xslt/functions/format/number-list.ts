/** Writes the numbers that xsl:number found or was given. */
import { XsltError } from "../../errors.js";
import { checkLanguage } from "../../values/collation.js";
import { Decimal } from "../../values/decimal.js";
import type { Item } from "../../values/items.js";
import { compatString } from "../../values/numbers.js";
import { compatItemNumber, itemNumber, itemString } from "../../values/sequences.js";
import { quote, splitOnSpace } from "../../values/text.js";
import { INTERNAL_NAMESPACE, inNamespace, prepared } from "../define.js";
import { everyGroup, type Grouping } from "./digits.js";
import { digitNumbering, letterNumbering, type Numbering, PLAIN_DIGITS, readDigitPattern } from "./integer.js";

type Option = string | null;

interface ListFormat {
  readonly prefix: string;
  readonly suffix: string;
  readonly tokens: readonly { separator: string; numbering(grouping: Grouping | null, ordinal: boolean): Numbering }[];
}

function readToken(token: string, separator: string): ListFormat["tokens"][number] {
  const digits = (/^(\p{Nd})\1*\p{Nd}?$/u.test(token) && readDigitPattern(token, "XTDE0030")) || PLAIN_DIGITS;
  return {
    separator,
    numbering: (grouping, ordinal) =>
      letterNumbering(token, ordinal) ?? digitNumbering({ ...digits, grouping }, ordinal),
  };
}

function readFormat(format: string): ListFormat {
  // Punctuation is at the even places, and tokens at the odd ones.
  const pieces = format.split(/([\p{L}\p{N}]+)/u);
  const tokens = [readToken(pieces[1] ?? "1", ".")];
  for (let at = 3; at < pieces.length; at += 2) tokens.push(readToken(pieces[at], pieces[at - 1]));
  return { prefix: pieces[0], suffix: pieces.at(-1)!, tokens };
}

/** 1.0 writes a value that cannot be numbered as it is, and for that this gives its text. */
function wholeNumber(item: Item, compat: boolean): bigint | string {
  if (typeof item === "bigint" && item >= 0n) return item;
  if (item instanceof Decimal && item.units >= 0n) return item.round(0, "half-ceiling").units;
  const number = compat ? compatItemNumber(item) : itemNumber(item);
  if (number >= -0.5 && number < Infinity) return BigInt(Math.round(number));
  if (compat) return compatString(number);
  throw new XsltError("XTDE0980", `xsl:number cannot write ${quote(itemString(item))}`);
}

function readStarts(startAt: Option): bigint[] {
  const starts = splitOnSpace(startAt ?? "1");
  if (starts.length > 0 && starts.every((start) => /^-?\d{1,30}$/.test(start))) return starts.map(BigInt);
  throw new XsltError("XTDE0030", `start-at must be a list of integers, not ${quote(startAt!)}`);
}

export const FORMAT_NUMBER_LIST = inNamespace(INTERNAL_NAMESPACE).bound(
  "format-numbers(item*, string?, string?, string?, string?, string?, string?, string?) string",
  ({ compat }) => {
    const formats = prepared(readFormat);
    return (items: Item[], ...options: Option[]) => {
      // The option left out is letter-value, which changes none of the numberings that there are.
      const [format, lang, , separator, size, ordinal, startAt] = options;
      // 1.0 processors write no punctuation either when nothing was counted.
      if (compat && items.length === 0) return "";
      if (lang) checkLanguage(lang.trim());
      const { prefix, suffix, tokens } = formats(format ?? "1");
      const grouping = separator && Number(size) >= 1 ? everyGroup(Math.floor(Number(size)), separator) : null;
      const isOrdinal = ordinal !== null && !["", "no", "false", "0"].includes(ordinal.trim());
      const starts = readStarts(startAt);
      const parts = items.map((item, index) => {
        const token = tokens[index] ?? tokens.at(-1)!;
        const lead = index === 0 ? "" : token.separator;
        const number = wholeNumber(item, compat);
        if (typeof number === "string") return lead + number;
        const value = number + (starts[index] ?? starts.at(-1)!) - 1n;
        const write = token.numbering(grouping, isOrdinal);
        return lead + (value < 0n ? `-${write(-value)}` : write(value));
      });
      return prefix + parts.join("") + suffix;
    };
  },
);
