/** Value comparisons, general comparisons, and the equality and order that grouping and sorting use. */
import { XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import type { Comparison } from "../ir.js";
import { isOrderedDate, isOrderedDuration } from "./arithmetic.js";
import { Binary } from "./binary.js";
import { castString, typeOf } from "./cast.js";
import { type Collation, compareCodepoints } from "./collation.js";
import { DateTime } from "./dates.js";
import { Decimal } from "./decimal.js";
import { Duration } from "./durations.js";
import { QualifiedName, textOf } from "./identifiers.js";
import { type Atomic, type Item, Untyped } from "./items.js";
import { Float, isNotANumber, isNumeric, type Numeric, parseDouble, toDecimal, toDouble } from "./numbers.js";
import { atomizeAll, compatItemNumber, effectiveBoolean } from "./sequences.js";

const sign = (a: number | bigint, b: number | bigint): number => (a < b ? -1 : a > b ? 1 : a === b ? 0 : Number.NaN);

function orderNumbers(a: Numeric, b: Numeric): number {
  if (typeof a === "number" || typeof b === "number") return sign(toDouble(a), toDouble(b));
  if (typeof a === "bigint" && typeof b === "bigint") return sign(a, b);
  if (a instanceof Float || b instanceof Float) return sign(Math.fround(toDouble(a)), Math.fround(toDouble(b)));
  return toDecimal(a).compare(toDecimal(b));
}

/** Negative, zero or positive; NaN if either is NaN; undefined if the two types have no order. */
export function order(left: Atomic, right: Atomic, strings: Collation): number | undefined {
  if (isNumeric(left)) return isNumeric(right) ? orderNumbers(left, right) : undefined;
  const text = textOf(left);
  if (text !== undefined) {
    const other = textOf(right);
    return other === undefined ? undefined : strings(text, other);
  }
  if (typeOf(left) !== typeOf(right)) return undefined;
  if (typeof left === "boolean") return Number(left) - Number(right);
  if (isOrderedDate(left)) return left.compare(right as DateTime);
  if (left instanceof Binary) return left.bytes.compare((right as Binary).bytes);
  if (!isOrderedDuration(left)) return undefined;
  return left.months - (right as Duration).months || sign(left.nanoseconds, (right as Duration).nanoseconds);
}

/** Undefined if the two types cannot be compared. */
export function equal(left: Atomic, right: Atomic, strings: Collation): boolean | undefined {
  const found = order(left, right, strings);
  if (found !== undefined) return found === 0;
  const comparable = typeOf(left) === typeOf(right) || (left instanceof Duration && right instanceof Duration);
  return comparable ? atomicKey(left) === atomicKey(right) : undefined;
}

const incomparable = (code: string, left: Atomic, right: Atomic) =>
  new XsltError(code, `an xs:${typeOf(left)} cannot be compared with an xs:${typeOf(right)} in this way`);

function holds(operator: Comparison, found: number): boolean {
  if (operator === "lt") return found < 0;
  if (operator === "gt") return found > 0;
  return operator === "le" ? found <= 0 : found >= 0;
}

export function valueCompare(operator: Comparison, left: Atomic, right: Atomic): boolean {
  if (operator === "eq" || operator === "ne") {
    const text = textOf(left);
    const other = textOf(right);
    const same = text !== undefined && other !== undefined ? text === other : equal(left, right, compareCodepoints);
    if (same !== undefined) return same === (operator === "eq");
  } else {
    const found = order(left, right, compareCodepoints);
    if (found !== undefined) return holds(operator, found);
  }
  throw incomparable("XPTY0004", left, right);
}

/** An untyped value takes the type of what it is compared with. */
function typedLike(value: Atomic, other: Atomic): Atomic {
  if (!(value instanceof Untyped) || textOf(other) !== undefined) return value;
  return isNumeric(other) ? parseDouble(value.value) : castString(value.value, typeOf(other));
}

function comparePair(operator: Comparison, a: Atomic, b: Atomic, compat: boolean): boolean {
  if (compat && (isNumeric(a) || isNumeric(b))) return valueCompare(operator, compatItemNumber(a), compatItemNumber(b));
  if (compat && (typeof a === "string" || typeof b === "string")) return valueCompare(operator, `${a}`, `${b}`);
  return valueCompare(operator, typedLike(a, b), typedLike(b, a));
}

const isBoolean = (items: readonly Item[]) => items.length === 1 && typeof items[0] === "boolean";
const isText = (value: Atomic) => textOf(value) !== undefined;

export function generalCompare(
  operator: Comparison,
  left: readonly Item[],
  right: readonly Item[],
  compat: boolean,
): boolean {
  const equality = operator === "eq" || operator === "ne";
  if (compat && (isBoolean(left) || isBoolean(right))) {
    // In 1.0, `2 > true()` compares numbers, but a node-set always becomes a boolean.
    const side = (items: readonly Item[]) =>
      equality || items.length !== 1 || items[0] instanceof XmlNode
        ? Number(effectiveBoolean(items))
        : compatItemNumber(items[0]);
    return valueCompare(operator, side(left), side(right));
  }
  if (left.length === 0 || right.length === 0) return false;
  if (compat && !equality) {
    const less = operator === "lt" || operator === "le";
    return holds(operator, sign(extreme(left, less), extreme(right, !less)));
  }
  const lefts = atomizeAll(left);
  const rights = atomizeAll(right);
  if (operator === "eq" && lefts.length > 4 && rights.length > 4 && lefts.every(isText) && rights.every(isText)) {
    const texts = new Set(rights.map(textOf));
    return lefts.some((value) => texts.has(textOf(value)));
  }
  for (const a of lefts) for (const b of rights) if (comparePair(operator, a, b, compat)) return true;
  return false;
}

/** The least or greatest of the items that are numbers; NaN if none is. */
function extreme(items: readonly Item[], least: boolean): number {
  let best = Number.NaN;
  for (const item of items) {
    const number = compatItemNumber(item);
    if (Number.isNaN(best) || (least ? number < best : number > best)) best = number;
  }
  return best;
}

/** A Map key, the same for values that grouping takes as equal. No XML text holds the NUL that marks other types. */
export function atomicKey(value: Atomic): string | number | boolean {
  if (typeof value === "bigint" || value instanceof Decimal) {
    // Exact numbers that differ must stay apart even when they round to one double.
    const double = toDouble(value);
    if (typeof value === "bigint" && Number.isSafeInteger(double)) return double;
    return Number.isFinite(double) && toDecimal(double).compare(toDecimal(value)) === 0 ? double : `\0number ${value}`;
  }
  if (typeof value !== "object") return value;
  if (value instanceof Float) return value.value;
  if (value instanceof DateTime) return `\0${value.type} ${value.instant} ${value.nanosecond}`;
  if (value instanceof Duration) return `\0duration ${value.months} ${value.nanoseconds}`;
  if (value instanceof QualifiedName) return `\0QName ${value.local} ${value.uri}`;
  return textOf(value) ?? `\0${value.type} ${value}`;
}

/** The order of xsl:sort: an empty key comes first, then NaN. */
export function sortCompare(left: Atomic | null, right: Atomic | null, strings: Collation): number {
  if (left === null || right === null) return Number(left !== null) - Number(right !== null);
  const found = order(left, right, strings);
  if (found === undefined) throw incomparable("XTDE1030", left, right);
  return Number.isNaN(found) ? Number(isNotANumber(right)) - Number(isNotANumber(left)) : found;
}
