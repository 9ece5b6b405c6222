/** Types derived by restriction. A value of one is checked when it is cast, and then held as its base type. */
import { isNCName } from "../../xml/names.js";
import type { DateTime } from "./dates.js";
import type { Atomic } from "./items.js";
import { normalizeSpace } from "./text.js";

export interface DerivedType {
  readonly base: "integer" | "string" | "dateTime";
  /** What a cast does to white space, for the string types. */
  normalize?(text: string): string;
  /** The value is of the base type. */
  allows(value: Atomic): boolean;
}

const range = (least: bigint | number, most: bigint | number): DerivedType => ({
  base: "integer",
  allows: (value: bigint) => value >= least && value <= most,
});
const signed = (bits: bigint) => range(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
const unsigned = (bits: bigint) => range(0n, 2n ** bits - 1n);
const token = (allows: (text: string) => boolean): DerivedType => ({
  base: "string",
  normalize: normalizeSpace,
  allows,
});
const isName = (text: string) => isNCName(text.replaceAll(":", "_"));

export const DERIVED_TYPES: ReadonlyMap<string, DerivedType> = new Map(
  Object.entries<DerivedType>({
    long: signed(64n),
    int: signed(32n),
    short: signed(16n),
    byte: signed(8n),
    unsignedLong: unsigned(64n),
    unsignedInt: unsigned(32n),
    unsignedShort: unsigned(16n),
    unsignedByte: unsigned(8n),
    nonNegativeInteger: range(0n, Infinity),
    positiveInteger: range(1n, Infinity),
    nonPositiveInteger: range(-Infinity, 0n),
    negativeInteger: range(-Infinity, -1n),
    normalizedString: {
      base: "string",
      normalize: (text) => text.replace(/[\t\n\r]/g, " "),
      allows: (text: string) => !/[\t\n\r]/.test(text),
    },
    token: token((text) => normalizeSpace(text) === text),
    language: token((text) => /^[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*$/.test(text)),
    NMTOKEN: token((text) => text !== "" && isName(`_${text}`)),
    Name: token(isName),
    NCName: token(isNCName),
    ID: token(isNCName),
    IDREF: token(isNCName),
    ENTITY: token(isNCName),
    dateTimeStamp: { base: "dateTime", allows: (value) => (value as DateTime).timezone !== null },
  }),
);
