/** Digit families and grouping separators, which the pictures of numbers and dates share. */

export const isDigit = (character: string): boolean => /^\p{Nd}$/u.test(character);

/** The code point of the zero in a digit's family. Families are runs of ten, and some of them adjoin. */
export function zeroOf(digit: string): number {
  const code = digit.codePointAt(0)!;
  let start = code;
  while (isDigit(String.fromCodePoint(start - 1))) start--;
  return code - ((code - start) % 10);
}

export const inFamily = (digits: string, zero: number): string =>
  zero === 48 ? digits : digits.replace(/\d/g, (digit) => String.fromCodePoint(zero + Number(digit)));

/** The separator, if any, that has this many digits between it and the point. */
export type Grouping = (digits: number) => string | undefined;

export const everyGroup =
  (size: number, separator: string): Grouping =>
  (digits) =>
    digits % size === 0 ? separator : undefined;

/** Separators that are alike and evenly spaced across the picture's `width` digits repeat to its left. */
export function groupingOf(separators: ReadonlyMap<number, string>, width: number): Grouping | null {
  if (separators.size === 0) return null;
  const size = Math.min(...separators.keys());
  const regular = everyGroup(size, separators.get(size)!);
  for (let digits = 1; digits < width || separators.has(digits); digits++) {
    if (separators.get(digits) !== regular(digits)) return (at) => separators.get(at);
  }
  return regular;
}

/** Writes ASCII digits in a family, with separators counted from the right, or for a fraction from the left. */
export function writeDigits(digits: string, zero: number, grouping: Grouping | null, fraction = false): string {
  if (grouping === null) return inFamily(digits, zero);
  let text = "";
  for (let at = 0; at < digits.length; at++) {
    if (at > 0) text += grouping(fraction ? at : digits.length - at) ?? "";
    text += inFamily(digits[at], zero);
  }
  return text;
}
