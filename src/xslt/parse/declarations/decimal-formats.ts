import type { Compilation } from "../compilation.js";
import type { StyleElement } from "../element.js";
import type { Declaration } from "../load.js";
import { byName, giverOf } from "./precedence.js";

/** The characters that have a meaning in a picture, with their defaults. */
const PICTURE_CHARACTERS: Record<string, string> = {
  "decimal-separator": ".",
  "grouping-separator": ",",
  "exponent-separator": "e",
  percent: "%",
  "per-mille": "‰",
  "zero-digit": "0",
  digit: "#",
  "pattern-separator": ";",
};
const STRINGS = ["infinity", "NaN"];

export function declareDecimalFormats(declarations: Declaration[], compilation: Compilation): void {
  for (const [name, parts] of byName(declarations)) {
    const format: Record<string, string> = {};
    for (const attribute of [...Object.keys(PICTURE_CHARACTERS), "minus-sign", ...STRINGS]) {
      const giver = giverOf(parts, attribute, "XTSE1290");
      if (giver === undefined) continue;
      format[attribute] = giver.required(attribute);
      if ([...format[attribute]].length !== 1 && !STRINGS.includes(attribute) && !giver.compat) {
        throw giver.invalid(attribute, ["one character"]);
      }
    }
    const { element } = parts.at(-1)!;
    if (!element.compat) checkCharacters({ ...PICTURE_CHARACTERS, ...format }, element);
    compilation.decimalFormats.set(name, format);
  }
}

function checkCharacters(format: Record<string, string>, element: StyleElement): void {
  const zero = format["zero-digit"].codePointAt(0)!;
  const isDigit = (code: number) => /\p{Nd}/u.test(String.fromCodePoint(code));
  // Unicode's digits come in runs of ten that start at a zero, and some runs adjoin.
  let start = zero;
  while (isDigit(start - 1)) start--;
  if (!isDigit(zero) || (zero - start) % 10 !== 0) throw element.error("XTSE1295", '"zero-digit" must be a digit zero');
  const characters = Object.keys(PICTURE_CHARACTERS).map((attribute) => format[attribute]);
  for (let digit = 1; digit < 10; digit++) characters.push(String.fromCodePoint(zero + digit));
  const repeated = characters.find((character, index) => characters.indexOf(character) < index);
  if (repeated !== undefined) {
    throw element.error(
      "XTSE1300",
      `"${repeated}" has two meanings in this decimal format`,
      'set both "decimal-separator" and "grouping-separator"',
    );
  }
}
