/** Casts between the built-in atomic types, which are named by their local names. */
import { Scope } from "../../xml/names.js";
import { XsltError } from "../errors.js";
import { Binary } from "./binary.js";
import { DATE_TYPES, DateTime, type DateType, parseDateTime } from "./dates.js";
import { Decimal } from "./decimal.js";
import { DERIVED_TYPES } from "./derived.js";
import { Duration, type DurationType } from "./durations.js";
import { AnyUri, QualifiedName } from "./identifiers.js";
import { type Atomic, Untyped } from "./items.js";
import { doubleString, Float, isNumeric, type Numeric, parseDouble, toDecimal, toDouble } from "./numbers.js";
import { invalidValue, normalizeSpace, trimSpace } from "./text.js";

/** Gives null for text that is not of the type. */
type Parser = (text: string, namespaces: Scope) => Atomic | null;

const BOOLEANS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);
const DURATION_TYPES: readonly DurationType[] = ["duration", "yearMonthDuration", "dayTimeDuration"];

const PARSERS = new Map<string, Parser>([
  ["string", (text) => text],
  ["untypedAtomic", (text) => new Untyped(text)],
  ["anyAtomicType", (text) => new Untyped(text)],
  ["boolean", (text) => BOOLEANS.get(trimSpace(text)) ?? null],
  ["double", (text) => parseDouble(text)],
  ["numeric", (text) => parseDouble(text)],
  ["float", (text) => new Float(parseDouble(text, "float"))],
  ["decimal", (text) => Decimal.parse(trimSpace(text))],
  ["integer", (text) => (text.includes(".") ? null : (Decimal.parse(trimSpace(text))?.units ?? null))],
  ["anyURI", (text) => new AnyUri(normalizeSpace(text))],
  ["QName", (text, namespaces) => QualifiedName.resolve(trimSpace(text), namespaces, "FORG0001")],
  ["hexBinary", (text) => Binary.parse(trimSpace(text), "hexBinary")],
  ["base64Binary", (text) => Binary.parse(text, "base64Binary")],
]);
for (const type of DATE_TYPES) PARSERS.set(type, (text) => parseDateTime(trimSpace(text), type));
for (const type of DURATION_TYPES) PARSERS.set(type, (text) => Duration.parse(trimSpace(text), type));
for (const [type, { base, normalize, allows }] of DERIVED_TYPES) {
  const parseBase = normalize ?? PARSERS.get(base)!;
  PARSERS.set(type, (text, namespaces) => {
    const value = parseBase(text, namespaces);
    return value !== null && allows(value) ? value : null;
  });
}

/** True also of "anyAtomicType", "numeric" and "NOTATION", which name types though no value has them as its own. */
export const isAtomicType = (local: string): boolean => PARSERS.has(local) || local === "NOTATION";

export function typeOf(value: Atomic): string {
  if (typeof value === "object") return value.type;
  return typeof value === "number" ? "double" : typeof value === "bigint" ? "integer" : typeof value;
}

export function atomicString(value: Atomic): string {
  if (typeof value === "string") return value;
  return typeof value === "number" ? doubleString(value) : value.toString();
}

export function castString(text: string, type: string, namespaces: Scope = Scope.EMPTY): Atomic {
  const value = PARSERS.get(type)?.(text, namespaces) ?? null;
  if (value === null) throw invalidValue(text, type);
  return value;
}

export function cast(value: Atomic, type: string, namespaces?: Scope): Atomic {
  if (typeof value === "string") return castString(value, type, namespaces);
  if (value instanceof Untyped) return castString(value.value, type, namespaces);
  if (typeOf(value) === type) return value;
  const result = castTyped(value, type);
  if (result === null) throw new XsltError("XPTY0004", `an xs:${typeOf(value)} cannot be cast to xs:${type}`);
  return result;
}

export function castable(value: Atomic, type: string, namespaces?: Scope): boolean {
  try {
    cast(value, type, namespaces);
    return true;
  } catch (error) {
    if (error instanceof XsltError) return false;
    throw error;
  }
}

function castTyped(value: Atomic, type: string): Atomic | null {
  const derived = DERIVED_TYPES.get(type);
  if (type === "string" || type === "untypedAtomic" || derived?.base === "string") {
    return castString(atomicString(value), type);
  }
  if (derived !== undefined) {
    const base = cast(value, derived.base);
    if (!derived.allows(base)) throw invalidValue(atomicString(value), type);
    return base;
  }
  if (typeof value === "boolean") return castNumber(Number(value), type);
  if (isNumeric(value)) return castNumber(value, type);
  if (value instanceof DateTime) {
    const allowed = value.type === "dateTime" || (value.type === "date" && type !== "time");
    return allowed && DATE_TYPES.includes(type as DateType) ? value.as(type as DateType) : null;
  }
  if (value instanceof Duration) {
    return DURATION_TYPES.includes(type as DurationType) ? value.as(type as DurationType) : null;
  }
  if (value instanceof Binary && (type === "hexBinary" || type === "base64Binary"))
    return new Binary(type, value.bytes);
  return null;
}

export function numberIsTrue(value: Numeric): boolean {
  return Boolean(value instanceof Decimal ? value.units : value instanceof Float ? value.value : value);
}

function castNumber(value: Numeric, type: string): Atomic | null {
  if (type === "numeric") return value;
  if (type === "double") return toDouble(value);
  if (type === "float") return new Float(toDouble(value));
  if (type === "boolean") return numberIsTrue(value);
  if (type !== "decimal" && type !== "integer") return null;
  if (typeof value === "number" || value instanceof Float) {
    const double = toDouble(value);
    if (!Number.isFinite(double)) throw new XsltError("FOCA0002", `${doubleString(double)} cannot be an xs:${type}`);
    if (type === "integer") return BigInt(Math.trunc(double));
  }
  return type === "decimal" ? toDecimal(value) : toDecimal(value).round(0, "down").units;
}
