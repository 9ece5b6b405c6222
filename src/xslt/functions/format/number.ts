/** format-number(). The picture is read once, and a double of ordinary size is rounded without leaving the doubles. */
import { splitQName } from "../../../xml/names.js";
import { XsltError } from "../../errors.js";
import { Decimal, EXACT_POWERS } from "../../values/decimal.js";
import { Float, type Numeric, toDecimal } from "../../values/numbers.js";
import { quote, trimSpace } from "../../values/text.js";
import { fn, prepared } from "../define.js";
import type { CallSite, DecimalFormat } from "../definition.js";
import { Amounts } from "./amounts.js";
import { inFamily, writeDigits } from "./digits.js";
import { type NumberPicture, readNumberPicture, type SubPicture } from "./number-picture.js";

/**
 * The digits of a size in units of the picture's last place. 1.0 rounds a half up, as libxslt and .NET do; later
 * versions round the shortest decimal form to even.
 */
function roundedUnits(size: number | Decimal, { shift, mostFraction }: SubPicture, compat: boolean): string {
  if (typeof size === "number") {
    const scaled = size * EXACT_POWERS[shift] * EXACT_POWERS[mostFraction];
    if (compat && scaled < 1e15) return String(Math.floor(scaled + 0.5));
    if (scaled < 1e11 && Math.abs(scaled - Math.floor(scaled) - 0.5) > 1e-3) return String(Math.round(scaled));
  }
  const rounded = toDecimal(size)
    .shift(shift)
    .round(mostFraction, compat ? "half-up" : "half-even");
  return String(rounded.unitsAt(mostFraction));
}

function layOut(units: string, part: SubPicture, { zero, point }: NumberPicture): string {
  const width = part.leastWhole + part.mostFraction;
  const digits = units === "0" ? "0".repeat(width) : units.length < width ? units.padStart(width, "0") : units;
  const split = digits.length - part.mostFraction;
  let end = digits.length;
  while (end > split + part.leastFraction && digits.charCodeAt(end - 1) === 48) end--;
  const whole = writeDigits(digits.slice(0, split), zero, part.wholeGrouping);
  if (end === split) return part.alwaysPoint ? whole + point : whole;
  return whole + point + writeDigits(digits.slice(split, end), zero, part.fractionGrouping, true);
}

function withExponent(size: Decimal, part: SubPicture, picture: NumberPicture): string {
  const exponent = size.units === 0n ? 0 : String(size.units).length - size.scale - part.mantissaDigits;
  const mantissa = layOut(roundedUnits(size.shift(-exponent), part, false), part, picture);
  const sign = exponent < 0 ? picture.symbols["minus-sign"] : "";
  const digits = inFamily(String(Math.abs(exponent)).padStart(part.exponentDigits, "0"), picture.zero);
  return mantissa + picture.symbols["exponent-separator"] + sign + digits;
}

function formatNumber(given: Numeric | null, picture: NumberPicture, compat: boolean): string {
  const value = typeof given === "bigint" ? toDecimal(given) : given instanceof Float ? given.shortest() : given;
  if (value === null || Number.isNaN(value)) return picture.symbols.NaN;
  const negative = value instanceof Decimal ? value.units < 0n : value < 0 || (!compat && Object.is(value, -0));
  const size = value instanceof Decimal ? (negative ? value.negated() : value) : Math.abs(value);
  const part = negative ? picture.negative : picture.positive;
  let body: string;
  if (size === Infinity) body = picture.symbols.infinity;
  else if (part.exponentDigits > 0) body = withExponent(toDecimal(size), part, picture);
  else body = layOut(roundedUnits(size, part, compat), part, picture);
  return part.prefix + body + part.suffix;
}

function findFormat({ decimalFormats, namespaces }: CallSite, name: string): DecimalFormat {
  if (name === "") return decimalFormats.get("") ?? {};
  const lexical = trimSpace(name);
  const [prefix, local] = splitQName(lexical) ?? ["", ""];
  const expanded = lexical.startsWith("Q{") ? lexical.slice(1) : `{${prefix && namespaces.lookup(prefix)}}${local}`;
  const format = decimalFormats.get(expanded.replace(/^\{\}(?=.)/, ""));
  if (format === undefined) throw new XsltError("FODF1280", `there is no xsl:decimal-format named ${quote(name)}`);
  return format;
}

/** Null for a picture, in the default format, that is not that simple, or is wrong: that is for a call to report. */
export function amountsFor(site: CallSite, text: string): Amounts | null {
  let picture: NumberPicture;
  try {
    picture = readNumberPicture(text, findFormat(site, ""), site.compat);
  } catch (error) {
    if (error instanceof XsltError) return null;
    throw error;
  }
  const part = picture.positive;
  const plain = part.shift === 0 && part.exponentDigits === 0 && part.wholeGrouping === null && part.prefix === "";
  if (!plain || picture.zero !== 48 || part.leastWhole !== 1 || part.mostFraction > 3) return null;
  const scale = EXACT_POWERS[part.mostFraction];
  const endings = Array.from(
    { length: scale },
    (_, units) => layOut(String(scale + units), part, picture).slice(1) + part.suffix,
  );
  return new Amounts(endings, site.compat, (value) => formatNumber(value, picture, site.compat));
}

export const FORMAT_NUMBER = fn.bound("format-number(numeric?, string, string?=) string", (site) => {
  const { compat } = site;
  const pictures = prepared((name) => {
    const format = findFormat(site, name);
    return prepared((picture) => readNumberPicture(picture, format, compat));
  });
  const amounts = prepared((picture) => amountsFor(site, picture));
  return (value: Numeric | null, picture: string, name?: string | null) =>
    (typeof value === "number" && name === undefined && amounts(picture)?.format(value)) ||
    formatNumber(value, pictures(name ?? "")(picture), compat);
});
