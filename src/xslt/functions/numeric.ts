/** Functions on single numbers, and the math namespace. */
import { unary } from "../values/arithmetic.js";
import { Decimal, type Rounding } from "../values/decimal.js";
import type { Item } from "../values/items.js";
import { Float, type Numeric, toDecimal } from "../values/numbers.js";
import { compatItemNumber, itemNumber } from "../values/sequences.js";
import { fn, inNamespace, optional } from "./define.js";

const math = inNamespace("http://www.w3.org/2005/xpath-functions/math");

function roundDouble(value: number, places: number, rounding: Rounding): number {
  if (rounding === "floor") return Math.floor(value);
  if (rounding === "ceiling") return Math.ceil(value);
  if (rounding === "half-ceiling" && places === 0) return Math.round(value);
  if (value === 0 || !Number.isFinite(value)) return value;
  // The exact binary value decides a tie: 35.425e0 is a little less than it looks, and rounds to 35.42.
  return Decimal.exactly(value).round(places, rounding).toNumber() || 0 * value;
}

const rounder =
  (rounding: Rounding) =>
  (value: Numeric | null, precision = 0n): Numeric | null => {
    const places = Number(precision);
    if (typeof value === "number") return roundDouble(value, places, rounding);
    if (value === null) return null;
    if (value instanceof Float) return new Float(roundDouble(value.value, places, rounding));
    const rounded = toDecimal(value).round(places, rounding);
    return typeof value === "bigint" ? rounded.units : rounded;
  };

function absolute(value: Numeric): Numeric {
  if (typeof value === "number") return Math.abs(value);
  if (value instanceof Float) return new Float(Math.abs(value.value));
  return toDecimal(value).units < 0n ? unary("-", value) : value;
}

/** IEEE 754's pow. JavaScript's differs for a base of 1 or -1, and is inexact even for `10 ** -4`, which scales amounts. */
export function power(base: number, exponent: number): number {
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  return base === 10 && Number.isInteger(exponent) ? Number(`1e${BigInt(exponent)}`) : base ** exponent;
}

export const ELEMENTARY_FUNCTIONS = ["sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan"] as const;

export const NUMERIC_FUNCTIONS = [
  fn.bound("number(atomic?) double", ({ compat }) => {
    const numberOf = compat ? compatItemNumber : itemNumber;
    return (item: Item | null) => (item === null ? Number.NaN : numberOf(item));
  }),
  fn("abs(numeric?) numeric?", optional(absolute)),
  fn("floor(numeric?) numeric?", rounder("floor")),
  fn("ceiling(numeric?) numeric?", rounder("ceiling")),
  fn("round(numeric?, integer=) numeric?", rounder("half-ceiling")),
  fn("round-half-to-even(numeric?, integer=) numeric?", rounder("half-even")),
  ...ELEMENTARY_FUNCTIONS.map((name) => math(`${name}(double?) double?`, optional(Math[name]))),
  math("pi() double", () => Math.PI),
  math("log10(double?) double?", optional(Math.log10)),
  math(
    "exp10(double?) double?",
    optional((exponent: number) => power(10, exponent)),
  ),
  math("pow(double?, double) double?", (base: number | null, exponent) =>
    base === null ? null : power(base, exponent),
  ),
  math("atan2(double, double) double", Math.atan2),
].flat();
