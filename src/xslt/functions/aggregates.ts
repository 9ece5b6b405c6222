/** count, sum, avg, min and max. */
import { XsltError } from "../errors.js";
import { arithmetic, isOrderedDuration, operand } from "../values/arithmetic.js";
import { cast, typeOf } from "../values/cast.js";
import { findCollation } from "../values/collation.js";
import { order } from "../values/compare.js";
import { textOf } from "../values/identifiers.js";
import type { Atomic, Item } from "../values/items.js";
import { isNotANumber, isNumeric } from "../values/numbers.js";
import { compatItemNumber } from "../values/sequences.js";
import { fn, SHALLOW } from "./define.js";

const unfit = (name: string, a: Atomic, b: Atomic) =>
  new XsltError(
    "FORG0006",
    `${name}() cannot take xs:${typeOf(a)}${typeOf(a) === typeOf(b) ? "" : ` with xs:${typeOf(b)}`}`,
  );

/** There is at least one value. */
function total(name: string, values: readonly Atomic[]): Atomic {
  let sum = operand(values[0]);
  if (!isNumeric(sum) && !isOrderedDuration(sum)) throw unfit(name, sum, sum);
  for (let index = 1; index < values.length; index++) {
    const value = operand(values[index]);
    if (isNumeric(sum) ? !isNumeric(value) : typeOf(sum) !== typeOf(value)) throw unfit(name, sum, value);
    sum = arithmetic("+", sum, value);
  }
  return sum;
}

function sum(values: readonly Atomic[], zero: Atomic | null = 0n): Atomic | null {
  return values.length === 0 ? zero : total("sum", values);
}

/** In 1.0, text that is not a number makes the sum NaN. */
const compatSum = (values: readonly Atomic[]): Atomic | null =>
  sum(values.map((value) => (textOf(value) === undefined ? value : compatItemNumber(value))));

const extreme = (name: string, direction: number) => (untyped: readonly Atomic[], uri?: string) => {
  const strings = findCollation({ uri });
  const values = untyped.map(operand);
  if (values.length === 0) return null;
  let best = values[0];
  for (const value of values) {
    const found = order(value, best, strings);
    if (found === undefined) throw unfit(name, best, value);
    if (found * direction > 0 || isNotANumber(value)) best = value;
  }
  const widest = ["double", "float", "string"].find((type) => values.some((value) => typeOf(value) === type));
  return widest === undefined ? best : cast(best, widest);
};

export const AGGREGATE_FUNCTIONS = [
  fn("count(item*) integer", (items: Item[]) => BigInt(items.length), SHALLOW),
  fn.bound("sum(atomic*) atomic", ({ compat }) => (compat ? compatSum : sum)),
  fn("sum(atomic*, atomic?) atomic?", sum),
  fn("avg(atomic*) atomic?", (values: Atomic[]) =>
    values.length === 0 ? null : arithmetic("div", total("avg", values), BigInt(values.length)),
  ),
  fn("min(atomic*, string=) atomic?", extreme("min", -1)),
  fn("max(atomic*, string=) atomic?", extreme("max", 1)),
].flat();
