/** Numbers, months and days in English. */

const words = (list: string) => list.split(" ");

export const MONTHS = words("January February March April May June July August September October November December");
export const DAYS = words("Monday Tuesday Wednesday Thursday Friday Saturday Sunday");

const SMALL = words(
  "Zero One Two Three Four Five Six Seven Eight Nine Ten Eleven Twelve Thirteen Fourteen Fifteen Sixteen Seventeen Eighteen Nineteen",
);
const TENS = words("Twenty Thirty Forty Fifty Sixty Seventy Eighty Ninety");
const SCALES: readonly (readonly [bigint, string])[] = [
  [10n ** 18n, "Quintillion"],
  [10n ** 15n, "Quadrillion"],
  [10n ** 12n, "Trillion"],
  [10n ** 9n, "Billion"],
  [10n ** 6n, "Million"],
  [1000n, "Thousand"],
  [100n, "Hundred"],
];
const IRREGULAR_ORDINALS: Readonly<Record<string, string>> = {
  One: "First",
  Two: "Second",
  Three: "Third",
  Five: "Fifth",
  Eight: "Eighth",
  Nine: "Ninth",
  Twelve: "Twelfth",
};

/** In title case, as "One Hundred and Five". */
export function cardinalWords(value: bigint): string {
  for (const [size, name] of SCALES) {
    if (value < size) continue;
    const rest = value % size;
    const tail = rest === 0n ? "" : `${rest < 100n ? " and" : ""} ${cardinalWords(rest)}`;
    return `${cardinalWords(value / size)} ${name}${tail}`;
  }
  const number = Number(value);
  if (number < 20) return SMALL[number];
  return TENS[Math.floor(number / 10) - 2] + (number % 10 === 0 ? "" : ` ${SMALL[number % 10]}`);
}

export const ordinalWords = (value: bigint): string =>
  cardinalWords(value).replace(/\w+$/, (last) => IRREGULAR_ORDINALS[last] ?? `${last.replace(/y$/, "ie")}th`);

export function ordinalSuffix(value: bigint): string {
  const lastTwo = Number(value % 100n);
  return (lastTwo < 11 || lastTwo > 13 ? ["th", "st", "nd", "rd"][lastTwo % 10] : undefined) ?? "th";
}
