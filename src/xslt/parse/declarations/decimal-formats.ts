import { isDigit, zeroOf } from "../../functions/format/digits.js";
import { DEFAULT_SYMBOLS } from "../../functions/format/number-picture.js";
import type { Compilation } from "../compilation.js";
import type { StyleElement } from "../element.js";
import type { Declaration } from "../load.js";
import { byName, giverOf } from "./precedence.js";

const STRINGS = ["infinity", "NaN"];
/** The symbols that have a meaning in a picture. */
const IN_PICTURES = Object.keys(DEFAULT_SYMBOLS).filter((name) => name !== "minus-sign" && !STRINGS.includes(name));

export function declareDecimalFormats(declarations: Declaration[], compilation: Compilation): void {
  for (const [name, parts] of byName(declarations)) {
    const format: Record<string, string> = {};
    for (const attribute of Object.keys(DEFAULT_SYMBOLS)) {
      const giver = giverOf(parts, attribute, "XTSE1290");
      if (giver === undefined) continue;
      format[attribute] = giver.required(attribute);
      if ([...format[attribute]].length !== 1 && !STRINGS.includes(attribute) && !giver.compat) {
        throw giver.invalid(attribute, ["one character"]);
      }
    }
    const { element } = parts.at(-1)!;
    if (!element.compat) checkCharacters({ ...DEFAULT_SYMBOLS, ...format }, element);
    compilation.decimalFormats.set(name, format);
  }
}

function checkCharacters(format: Record<string, string>, element: StyleElement): void {
  const zeroDigit = format["zero-digit"];
  const zero = zeroDigit.codePointAt(0)!;
  if (!isDigit(zeroDigit) || zeroOf(zeroDigit) !== zero) {
    throw element.error("XTSE1295", '"zero-digit" must be a digit zero');
  }
  const characters = IN_PICTURES.map((attribute) => format[attribute]);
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
