/** Doubles and floats to and from text, by the rules of XPath 1.0 and of later versions. */
import { Decimal, EXACT_POWERS } from "./decimal.js";
import { type Atomic, Boxed } from "./items.js";
import { invalidValue, trimSpace } from "./text.js";

export class Float extends Boxed {
  readonly type = "float";
  readonly value: number;

  constructor(value: number) {
    super();
    this.value = Math.fround(value);
  }

  /** The double with the fewest digits that is this float when rounded. */
  shortest(): number {
    if (this.value === 0 || !Number.isFinite(this.value)) return this.value;
    for (let digits = 1; ; digits++) {
      const candidate = Number(this.value.toPrecision(digits));
      if (Math.fround(candidate) === this.value) return candidate;
    }
  }

  override toString(): string {
    return doubleString(this.shortest());
  }
}

export type Numeric = number | bigint | Decimal | Float;

export const isNumeric = (value: Atomic): value is Numeric =>
  typeof value === "number" || typeof value === "bigint" || value instanceof Decimal || value instanceof Float;

export function toDouble(value: Numeric): number {
  if (typeof value === "number") return value;
  if (typeof value === "bigint") return Number(value);
  return value instanceof Decimal ? value.toNumber() : value.value;
}

/** The value must be finite. */
export function toDecimal(value: Numeric): Decimal {
  if (value instanceof Decimal) return value;
  if (typeof value === "bigint") return new Decimal(value, 0);
  return Decimal.fromNumber(typeof value === "number" ? value : value.shortest());
}

export const isNotANumber = (value: Atomic): boolean => Number.isNaN(value instanceof Float ? value.value : value);

/**
 * Reads up to 15 digits with an optional minus sign and point, or gives NaN. The digits and the power of ten are both
 * exact in a double, so one division rounds correctly.
 */
function shortDecimal(text: string): number {
  const length = text.length;
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  if (length - start > 15) return Number.NaN;
  let units = 0;
  let point = -1;
  for (let at = start; at < length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) units = units * 10 + digit;
    else if (digit === -2 && point < 0) point = at;
    else return Number.NaN;
  }
  if (length - start === (point < 0 ? 0 : 1)) return Number.NaN;
  if (point >= 0) units /= EXACT_POWERS[length - point - 1];
  return start === 1 ? -units : units;
}

const DOUBLE = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;

/** XPath 1.0's number(). Like libxslt, it accepts an exponent. */
export function compatNumber(text: string): number {
  const short = shortDecimal(text);
  if (!Number.isNaN(short)) return short;
  const trimmed = trimSpace(text);
  return trimmed[0] !== "+" && DOUBLE.test(trimmed) ? Number(trimmed) : Number.NaN;
}

/** An xs:double, or NaN where the text is not one. */
export function doubleOrNaN(text: string): number {
  const short = shortDecimal(text);
  if (!Number.isNaN(short)) return short;
  const trimmed = trimSpace(text);
  if (DOUBLE.test(trimmed)) return Number(trimmed);
  return trimmed === "INF" || trimmed === "+INF" ? Infinity : trimmed === "-INF" ? -Infinity : Number.NaN;
}

export function parseDouble(text: string, type = "double"): number {
  const value = doubleOrNaN(text);
  if (Number.isNaN(value) && trimSpace(text) !== "NaN") throw invalidValue(text, type);
  return value;
}

/**
 * XPath 1.0's string() of a number. As in libxslt, a fraction is rounded to 15 significant digits (16 between 1 and
 * 10), which hides most of the noise of binary arithmetic. A whole number keeps every digit: it may be an identifier.
 */
export function compatString(value: number): string {
  const text = String(value);
  if (text.length <= 16 && !text.includes("e")) return text;
  const digits = Math.abs(value) >= 1 && Math.abs(value) < 10 ? 16 : 15;
  return Decimal.fromNumber(Number.isInteger(value) ? value : Number(value.toPrecision(digits))).toString();
}

export function doubleString(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e-6 && size < 1e6) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "INF" : "-INF";
  const [mantissa, exponent] = value.toExponential().split("e");
  return `${mantissa}${mantissa.includes(".") ? "" : ".0"}E${Number(exponent)}`;
}
