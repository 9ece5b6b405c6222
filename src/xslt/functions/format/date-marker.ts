/** One variable marker of a date picture, such as `[MNn,*-3]`, as a function that writes its component. */
import { XsltError } from "../../errors.js";
import { dayOfYear, weekday, weekOfMonth, weekOfYear } from "../../values/calendar.js";
import { type DateTime, timezoneString, twoDigits } from "../../values/dates.js";
import { quote } from "../../values/text.js";
import { type Grouping, inFamily, writeDigits, zeroOf } from "./digits.js";
import { digitNumbering, letterNumbering, PLAIN_DIGITS, readDigitPattern } from "./integer.js";

export type DateWriter = (value: DateTime) => string;

/** The names of a language. Days start with Monday. */
export interface DateNames {
  readonly months: readonly string[];
  readonly days: readonly string[];
}

interface Marker {
  readonly component: string;
  readonly token: string;
  /** The second modifier, such as "o" for ordinal. */
  readonly modifier: string;
  /** Undefined where no width is given. */
  readonly least: number | undefined;
  readonly most: number | undefined;
}

const NUMBERS: Readonly<Record<string, (value: DateTime) => number>> = {
  Y: ({ year }) => Math.abs(year),
  M: ({ month }) => month,
  D: ({ day }) => day,
  d: ({ year, month, day }) => dayOfYear(year, month, day),
  F: ({ dayNumber }) => weekday(dayNumber),
  W: ({ dayNumber }) => weekOfYear(dayNumber),
  w: ({ dayNumber }) => weekOfMonth(dayNumber),
  H: ({ hour }) => hour,
  h: ({ hour }) => hour % 12 || 12,
  m: ({ minute }) => minute,
  s: ({ second }) => second,
};

const DEFAULT_TOKENS: Readonly<Record<string, string>> = {
  F: "Nn",
  P: "n",
  C: "N",
  E: "N",
  m: "01",
  s: "01",
  Z: "01:01",
  z: "01:01",
};
const LACKING: Readonly<Record<string, string>> = { date: "HhPmsf", time: "YMDdFWwE" };
const WIDEST = 1000;

function readMarker(text: string): Marker {
  const comma = text.lastIndexOf(",");
  const head = /^([YMDdFWwHhPmsfZzCE])(.*?)((?<=..)(?:[co](?:\(.+\))?[at]?|[at]))?$/su.exec(
    comma < 0 ? text : text.slice(0, comma),
  );
  const width = /^(\*|\d+)(?:-(\*|\d+))?$/.exec(comma < 0 ? "*" : text.slice(comma + 1));
  const [least, most] = [width?.[1], width?.[2]].map((bound) => (Number(bound) >= 0 ? Number(bound) : undefined));
  if (head === null || width === null || least === 0 || (least ?? 1) > Math.min(most ?? WIDEST, WIDEST)) {
    throw new XsltError("FOFD1340", `${quote(`[${text}]`)} is not a valid marker in a date picture`);
  }
  const [, component, token, modifier = ""] = head;
  return {
    component,
    token: token || (DEFAULT_TOKENS[component] ?? "1"),
    modifier,
    least,
    most: comma < 0 ? undefined : (most ?? Infinity),
  };
}

const isNameToken = (token: string) => token === "N" || token === "n" || token === "Nn";

function inCase(name: string, token: string): string {
  if (token === "N") return name.toUpperCase();
  return token === "n" ? name.toLowerCase() : name[0].toUpperCase() + name.slice(1);
}

function nameWriter(
  { token, least = 0, most = Infinity }: Marker,
  names: readonly string[],
  index: (value: DateTime) => number,
): DateWriter {
  const written = names.map((name) => {
    // Three letters are the usual abbreviation, where they are allowed.
    const short = name.length > most ? name.slice(0, Math.min(most, Math.max(3, least))) : name;
    return inCase(short, token).padEnd(least);
  });
  return (value) => written[index(value)];
}

function numberWriter({ component, token, modifier, least, most }: Marker): DateWriter {
  const ordinal = modifier.startsWith("o");
  const letters = letterNumbering(token, ordinal);
  const given =
    readDigitPattern(token, "FOFD1340") ?? readDigitPattern(DEFAULT_TOKENS[component] ?? "", "") ?? PLAIN_DIGITS;
  const pattern = { ...given, mandatory: Math.max(given.mandatory, least ?? 1) };
  const yearDigits = most === undefined ? (given.width > 1 ? given.width : Infinity) : Math.max(most, given.mandatory);
  const all = NUMBERS[component];
  const read = component === "Y" && yearDigits < 9 ? (value: DateTime) => all(value) % 10 ** yearDigits : all;
  if (letters !== null) return (value) => letters(BigInt(read(value))).padEnd(least ?? 0);
  if (pattern.zero === 48 && pattern.grouping === null && !ordinal) {
    return (value) => String(read(value)).padStart(pattern.mandatory, "0");
  }
  const digits = digitNumbering(pattern, ordinal);
  return (value) => digits(BigInt(read(value)));
}

/** A fraction's pattern is that of an integer, mirrored. Digits that do not fit are dropped, not rounded. */
function fractionWriter({ token, least = 1, most }: Marker): DateWriter {
  const pattern = readDigitPattern([...token].reverse().join(""), "FOFD1340") ?? PLAIN_DIGITS;
  const shortest = Math.max(least, pattern.mandatory);
  const longest = Math.max(shortest, most ?? (pattern.width > 1 ? pattern.width : Infinity));
  const grouping: Grouping | null =
    pattern.grouping && ((digits) => (digits < pattern.width ? pattern.grouping!(digits) : undefined));
  return ({ fraction }) =>
    writeDigits(fraction.slice(0, longest).replace(/0+$/, "").padEnd(shortest, "0"), pattern.zero, grouping, true);
}

const OFFSET = /^#?(\p{Nd}+)(?:([^\p{L}\p{N}])(\p{Nd}+))?$/u;
const MILITARY_ZONES = "YXWVUTSRQPONZABCDEFGHIKLM";

function timezoneWriter({ component, token, modifier, most = Infinity }: Marker): DateWriter {
  if (token === "Z") {
    return ({ timezone }) =>
      timezone === null ? "J" : (MILITARY_ZONES[timezone / 60 + 12] ?? timezoneString(timezone));
  }
  const [, hourDigits, separator, minuteDigits] = OFFSET.exec(token) ?? OFFSET.exec(DEFAULT_TOKENS.Z)!;
  const width = [...hourDigits].length;
  const zero = zeroOf([...hourDigits][0]);
  const joined = minuteDigits === undefined && width > 2;
  return ({ timezone }) => {
    if (timezone === null) return "";
    if (timezone === 0 && isNameToken(token)) return token === "n" ? "gmt" : "GMT";
    if (timezone === 0 && modifier.endsWith("t")) return "Z";
    const hours = String(Math.floor(Math.abs(timezone) / 60)).padStart(joined ? width - 2 : width, "0");
    const minutes = Math.abs(timezone) % 60;
    const hasMinutes = joined || minutes > 0 || (separator !== undefined && most >= 6);
    const tail = hasMinutes ? (joined ? "" : (separator ?? ":")) + twoDigits(minutes) : "";
    return `${component === "z" ? "GMT" : ""}${timezone < 0 ? "-" : "+"}${inFamily(hours + tail, zero)}`;
  };
}

export function markerWriter(text: string, type: string, names: DateNames, calendar: string): DateWriter {
  const marker = readMarker(text.replace(/[ \t\n\r]/g, ""));
  const { component, token } = marker;
  if (LACKING[type]?.includes(component)) {
    throw new XsltError("FOFD1350", `an xs:${type} has no component [${component}]`);
  }
  if (component === "f") return fractionWriter(marker);
  if (component === "Z" || component === "z") return timezoneWriter(marker);
  const named = isNameToken(token) ? marker : { ...marker, token: DEFAULT_TOKENS[component] };
  if (component === "P") return nameWriter({ ...named, least: 0 }, ["am", "pm"], ({ hour }) => Number(hour >= 12));
  if (component === "C") return nameWriter(named, [calendar], () => 0);
  if (component === "E") {
    return calendar === "ISO"
      ? ({ year }) => (year < 0 ? "-" : "")
      : nameWriter(named, ["BC", "AD"], ({ year }) => Number(year > 0));
  }
  if (component === "M" && isNameToken(token)) return nameWriter(marker, names.months, ({ month }) => month - 1);
  if (component === "F" && isNameToken(token)) return nameWriter(marker, names.days, (value) => NUMBERS.F(value) - 1);
  return numberWriter(marker);
}
