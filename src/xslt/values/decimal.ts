/**
 * Exact xs:decimal, as a bigint and a count of fraction digits. Sums and products never round. Short values are
 * parsed in a double, and trailing zeros are dropped only when a value is written.
 */
import { XsltError } from "../errors.js";
import { Boxed } from "./items.js";

/** A single operation on a longer number could outlast the CPU budget, which is checked only between operations. */
const MAX_DIGITS = 2000;
/** The digits that a quotient keeps, beyond those of the dividend. */
const QUOTIENT_DIGITS = 18;

const POWERS = Array.from({ length: 40 }, (_, exponent) => 10n ** BigInt(exponent));
const LARGEST = 10n ** BigInt(MAX_DIGITS);
const SMALLEST = -LARGEST;
const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The powers of ten that a double holds exactly. */
export const EXACT_POWERS = POWERS.slice(0, 23).map(Number);
export const powerOfTen = (exponent: number): bigint => POWERS[exponent] ?? 10n ** BigInt(exponent);

const tooLong = (code: string) => new XsltError(code, `an exact number may have at most ${MAX_DIGITS} digits`);

export function withinLimit(value: bigint): bigint {
  if (value >= LARGEST || value <= SMALLEST) throw tooLong("FOAR0002");
  return value;
}

export type Rounding = "floor" | "ceiling" | "down" | "half-ceiling" | "half-even" | "half-down" | "half-up";

export function divideRounding(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n || rounding === "down") return quotient;
  const negative = dividend < 0n !== divisor < 0n;
  const away = negative ? quotient - 1n : quotient + 1n;
  if (rounding === "floor") return negative ? away : quotient;
  if (rounding === "ceiling") return negative ? quotient : away;
  const excess = 2n * (remainder < 0n ? -remainder : remainder) - (divisor < 0n ? -divisor : divisor);
  if (excess !== 0n) return excess > 0n ? away : quotient;
  if (rounding === "half-even") return quotient % 2n === 0n ? quotient : away;
  return rounding === "half-up" || (rounding === "half-ceiling" && !negative) ? away : quotient;
}

export class Decimal extends Boxed {
  readonly type = "decimal";

  /** The value is `units` × 10^-`scale`, and `scale` is never negative. */
  constructor(
    readonly units: bigint,
    readonly scale: number,
  ) {
    super();
  }

  /** Null unless the text, which has no white space round it, is a decimal. */
  static parse(text: string): Decimal | null {
    const sign = text.charCodeAt(0);
    const start = sign === 45 || sign === 43 ? 1 : 0;
    let point = -1;
    let units = 0;
    for (let at = start; at < text.length; at++) {
      const digit = text.charCodeAt(at) - 48;
      if (digit >= 0 && digit <= 9) units = units * 10 + digit;
      else if (digit === -2 && point < 0) point = at;
      else return null;
    }
    const digits = text.length - start - (point < 0 ? 0 : 1);
    if (digits === 0) return null;
    if (digits > MAX_DIGITS) throw tooLong(point < 0 ? "FOCA0003" : "FOCA0006");
    const scale = point < 0 ? 0 : text.length - point - 1;
    if (digits <= 15) return new Decimal(BigInt(sign === 45 ? -units : units), scale);
    return new Decimal(BigInt(text.replace(".", "")), scale);
  }

  /** The shortest decimal that reads back as this finite double. */
  static fromNumber(value: number): Decimal {
    if (Number.isSafeInteger(value)) return new Decimal(BigInt(value), 0);
    const [mantissa, exponent = "0"] = String(value).split("e");
    return Decimal.parse(mantissa)!.shift(Number(exponent));
  }

  /** The exact value of a finite double, every binary digit of it. */
  static exactly(value: number): Decimal {
    let scaled = value;
    let scale = 0;
    for (; !Number.isInteger(scaled); scale++) scaled *= 2;
    return new Decimal(BigInt(scaled) * 5n ** BigInt(scale), scale);
  }

  /** Multiplies by a power of ten. */
  shift(places: number): Decimal {
    if (places <= this.scale) return new Decimal(this.units, this.scale - places);
    return new Decimal(this.units * powerOfTen(places - this.scale), 0);
  }

  /** The units at a scale that is no smaller than this value's. */
  unitsAt(scale: number): bigint {
    return scale === this.scale ? this.units : this.units * powerOfTen(scale - this.scale);
  }

  plus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.unitsAt(scale) + other.unitsAt(scale), scale);
  }

  minus(other: Decimal): Decimal {
    return this.plus(other.negated());
  }

  times(other: Decimal): Decimal {
    return bounded(this.units * other.units, this.scale + other.scale);
  }

  /** The divisor is not zero, here and in the next two. */
  dividedBy(other: Decimal): Decimal {
    const dividend = this.trimmed();
    const divisor = other.trimmed();
    const scale = QUOTIENT_DIGITS + Math.max(0, dividend.scale - divisor.scale);
    const quotient = divideRounding(dividend.unitsAt(scale + divisor.scale), divisor.units, "half-down");
    return bounded(quotient, scale).trimmed();
  }

  integerQuotient(other: Decimal): bigint {
    const scale = Math.max(this.scale, other.scale);
    return withinLimit(this.unitsAt(scale) / other.unitsAt(scale));
  }

  remainder(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.unitsAt(scale) % other.unitsAt(scale), scale);
  }

  negated(): Decimal {
    return new Decimal(-this.units, this.scale);
  }

  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale);
    const left = this.unitsAt(scale);
    const right = other.unitsAt(scale);
    return left < right ? -1 : left > right ? 1 : 0;
  }

  /** Rounds to a number of fraction digits, which is negative for tens, hundreds and so on. */
  round(places: number, rounding: Rounding): Decimal {
    if (places >= this.scale) return this;
    const kept = Math.max(places, -2 * MAX_DIGITS);
    return new Decimal(divideRounding(this.units, powerOfTen(this.scale - kept), rounding), 0).shift(-kept);
  }

  /** The same value with no trailing zero in its fraction. */
  trimmed(): Decimal {
    let { units, scale } = this as Decimal;
    for (; scale >= 8 && units % 100000000n === 0n; scale -= 8) units /= 100000000n;
    for (; scale > 0 && units % 10n === 0n; scale--) units /= 10n;
    return scale === this.scale ? this : new Decimal(units, scale);
  }

  toNumber(): number {
    const { units, scale } = this;
    if (scale < EXACT_POWERS.length && units <= SAFE && units >= -SAFE) return Number(units) / EXACT_POWERS[scale];
    return Number(`${units}e-${scale}`);
  }

  override toString(): string {
    const { units, scale } = this;
    if (scale === 0) return String(units);
    const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
    const point = digits.length - scale;
    let end = digits.length;
    while (end > point && digits.charCodeAt(end - 1) === 48) end--;
    const whole = units < 0n ? `-${digits.slice(0, point)}` : digits.slice(0, point);
    return end === point ? whole : `${whole}.${digits.slice(point, end)}`;
  }
}

function bounded(units: bigint, scale: number): Decimal {
  if (scale <= MAX_DIGITS) return new Decimal(withinLimit(units), scale);
  const trimmed = new Decimal(units, scale).trimmed();
  if (trimmed.scale > MAX_DIGITS) throw tooLong("FOAR0002");
  return bounded(trimmed.units, trimmed.scale);
}
