/** The arithmetic operators, on numbers, dates and durations. */
import { XsltError } from "../errors.js";
import type { ArithmeticOperator } from "../ir.js";
import { typeOf } from "./cast.js";
import { DateTime } from "./dates.js";
import { Decimal, divideRounding, powerOfTen, withinLimit } from "./decimal.js";
import { Duration } from "./durations.js";
import { type Atomic, Untyped } from "./items.js";
import { Float, isNumeric, type Numeric, parseDouble, toDecimal, toDouble } from "./numbers.js";

const divisionByZero = () => new XsltError("FOAR0001", "division by zero");

/** An untyped operand is a double. */
export const operand = (value: Atomic): Atomic => (value instanceof Untyped ? parseDouble(value.value) : value);

export function arithmetic(operator: ArithmeticOperator, left: Atomic, right: Atomic): Atomic {
  const a = operand(left);
  const b = operand(right);
  const result = isNumeric(a) && isNumeric(b) ? onNumbers(operator, a, b) : onTimes(operator, a, b);
  if (result !== null) return result;
  throw new XsltError("XPTY0004", `"${operator}" is not defined for xs:${typeOf(a)} and xs:${typeOf(b)}`);
}

export function unary(operator: "+" | "-", value: Atomic): Numeric {
  const number = operand(value);
  if (!isNumeric(number)) throw new XsltError("XPTY0004", `unary "${operator}" is not defined for xs:${typeOf(value)}`);
  if (operator === "+") return number;
  if (number instanceof Decimal) return number.negated();
  return number instanceof Float ? new Float(-number.value) : -number;
}

function onNumbers(operator: ArithmeticOperator, a: Numeric, b: Numeric): Numeric {
  if (typeof a === "number" || typeof b === "number") return onDoubles(operator, toDouble(a), toDouble(b));
  if (typeof a === "bigint" && typeof b === "bigint" && operator !== "div") return onIntegers(operator, a, b);
  if (!(a instanceof Float || b instanceof Float)) return onDecimals(operator, toDecimal(a), toDecimal(b));
  const result = onDoubles(operator, Math.fround(toDouble(a)), Math.fround(toDouble(b)));
  return typeof result === "bigint" ? result : new Float(result);
}

function onDoubles(operator: ArithmeticOperator, a: number, b: number): number | bigint {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  if (operator === "div") return a / b;
  if (operator === "mod") return a % b;
  if (b === 0) throw divisionByZero();
  if (!Number.isFinite(a / b)) throw new XsltError("FOAR0002", "the result of idiv is not a finite number");
  return BigInt(Math.trunc(a / b));
}

function onIntegers(operator: ArithmeticOperator, a: bigint, b: bigint): bigint {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return withinLimit(a * b);
  if (b === 0n) throw divisionByZero();
  return operator === "mod" ? a % b : a / b;
}

function onDecimals(operator: ArithmeticOperator, a: Decimal, b: Decimal): Decimal | bigint {
  if (operator === "+") return a.plus(b);
  if (operator === "-") return a.minus(b);
  if (operator === "*") return a.times(b);
  if (b.units === 0n) throw divisionByZero();
  return operator === "div" ? a.dividedBy(b) : operator === "mod" ? a.remainder(b) : a.integerQuotient(b);
}

/** A plain xs:duration mixes months with seconds, and so has no arithmetic and no order. */
export const isOrderedDuration = (value: Atomic): value is Duration =>
  value instanceof Duration && value.type !== "duration";

export const isOrderedDate = (value: Atomic): value is DateTime =>
  value instanceof DateTime && !value.type.startsWith("g");

const lengthOf = (duration: Duration): bigint => duration.nanoseconds + BigInt(duration.months);

const withLength = (like: Duration, length: bigint): Duration =>
  like.type === "dayTimeDuration" ? Duration.ofNanoseconds(length) : Duration.ofMonths(Number(length));

function onTimes(operator: ArithmeticOperator, a: Atomic, b: Atomic): Atomic | null {
  if (isOrderedDate(a)) {
    if (operator === "-" && isOrderedDate(b) && a.type === b.type) return Duration.ofNanoseconds(a.nanosecondsSince(b));
    if (!isOrderedDuration(b) || (a.type === "time" && b.type === "yearMonthDuration")) return null;
    return operator === "+" ? a.plus(b) : operator === "-" ? a.plus(b.negated()) : null;
  }
  if (!isOrderedDuration(a)) return operator === "*" && isOrderedDuration(b) ? onTimes("*", b, a) : null;
  if (isOrderedDate(b)) return operator === "+" ? onTimes("+", b, a) : null;
  if (isNumeric(b)) return operator === "*" || operator === "div" ? scale(operator, a, b) : null;
  if (!isOrderedDuration(b) || a.type !== b.type) return null;
  if (operator === "div") return onNumbers("div", lengthOf(a), lengthOf(b));
  return operator === "+" || operator === "-" ? withLength(a, onIntegers(operator, lengthOf(a), lengthOf(b))) : null;
}

function scale(operator: "*" | "div", duration: Duration, factor: Numeric): Duration {
  const double = toDouble(factor);
  if (Number.isNaN(double)) throw new XsltError("FOCA0005", "a duration cannot be scaled by NaN");
  if (operator === "*" ? !Number.isFinite(double) : double === 0) {
    throw new XsltError("FODT0002", "the duration would be infinite");
  }
  if (!Number.isFinite(double)) return withLength(duration, 0n);
  const { units, scale } = toDecimal(factor);
  const [above, below] = operator === "*" ? [units, powerOfTen(scale)] : [powerOfTen(scale), units];
  return withLength(duration, divideRounding(lengthOf(duration) * above, below, "half-ceiling"));
}
