/** Turns the text that an XPath picked into a value to bind. Numbers stay text, so that no digit is lost. */
import { DatabaseFailure } from "./failure.js";

export const ARGUMENT_TYPES = [
  "string",
  "integer",
  "decimal",
  "boolean",
  "date",
  "dateTime",
  "base64Binary",
  "xml",
] as const;

export type ArgumentType = (typeof ARGUMENT_TYPES)[number];

/** An xs:dateTime that had a time zone. Each database spells "UTC" in its own way. */
export class Instant {
  constructor(/** As `2026-01-31T23:59:59.5`. */ readonly utc: string) {}
}

export type Value = string | boolean | Buffer | Instant | null;

const ZONE = /(Z|[+-](?:0\d|1[0-3]):[0-5]\d|[+-]14:00)?/.source;
const DATE = new RegExp(`^(\\d{4}-\\d\\d-\\d\\d)${ZONE}$`);
const DATE_TIME = new RegExp(`^(\\d{4}-\\d\\d-\\d\\d)T(\\d\\d:\\d\\d:\\d\\d)(\\.\\d+)?${ZONE}$`);
const BOOLEANS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** Each gives undefined for text that is not of its type. */
const readers: Record<Exclude<ArgumentType, "string">, (text: string) => Value | undefined> = {
  xml: (text) => text,
  integer: (text) => (/^[+-]?\d+$/.test(text) ? text : undefined),
  decimal: (text) => (/^[+-]?(\d+(\.\d*)?|\.\d+)$/.test(text) ? text : undefined),
  boolean: (text) => BOOLEANS.get(text),
  date(text) {
    const day = DATE.exec(text)?.[1];
    return day !== undefined && isOnCalendar(day) ? day : undefined;
  },
  dateTime(text) {
    const match = DATE_TIME.exec(text);
    if (match === null) return undefined;
    const [, day, time, fraction = "", zone] = match;
    const moment = new Date(`${day}T${time}${zone ?? "Z"}`);
    if (!isOnCalendar(day) || Number.isNaN(moment.getTime())) return undefined;
    const written = moment.toISOString().replace(".000Z", fraction);
    return zone === undefined ? written : new Instant(written);
  },
  base64Binary(text) {
    const packed = text.replace(/[ \t\r\n]/g, "");
    return packed.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(packed) ? Buffer.from(packed, "base64") : undefined;
  },
};

/** Date rolls 30 February over into March rather than refuse it. */
function isOnCalendar(day: string): boolean {
  return new Date(day).toJSON()?.startsWith(day) === true;
}

/** Nothing picked is NULL. So is an empty element, such as one marked xsi:nil, for any type but string. */
export function toValue(name: string, type: ArgumentType, text: string | null): Value {
  if (text === null || type === "string") return text;
  const trimmed = text.trim();
  if (trimmed === "") return null;
  const value = readers[type](trimmed);
  if (value === undefined) throw new DatabaseFailure("argument", `The value for ${name} is not a valid ${type}.`);
  return value;
}
