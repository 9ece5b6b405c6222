/** The patterns of Java's SimpleDateFormat, which date:format-date() takes. */
import { dayOfYear, weekday, weekOfYear } from "../../values/calendar.js";
import { type DateTime, type DateType, timezoneString } from "../../values/dates.js";
import { DAYS, MONTHS } from "../format/english.js";

/** Sunday is 1. */
export const dayInWeek = ({ dayNumber }: DateTime): number => (weekday(dayNumber) % 7) + 1;

/** The 1st is in week 1, and weeks start on Monday. */
export const weekInMonth = ({ day, dayNumber }: DateTime): number => Math.ceil((day + 7 - weekday(dayNumber)) / 7);

const NUMBERS: Readonly<Record<string, (value: DateTime) => number>> = {
  y: ({ year }) => Math.abs(year),
  M: ({ month }) => month,
  d: ({ day }) => day,
  D: ({ year, month, day }) => dayOfYear(year, month, day),
  F: ({ day }) => Math.ceil(day / 7),
  w: ({ dayNumber }) => weekOfYear(dayNumber),
  W: weekInMonth,
  u: ({ dayNumber }) => weekday(dayNumber),
  H: ({ hour }) => hour,
  k: ({ hour }) => hour || 24,
  K: ({ hour }) => hour % 12,
  h: ({ hour }) => hour % 12 || 12,
  m: ({ minute }) => minute,
  s: ({ second }) => second,
  S: ({ nanosecond }) => Math.floor(nanosecond / 1e6),
};

/** The fields that a partial date lacks, which are written as nothing. One with a year starts on its first day. */
const LACKING: Partial<Record<DateType, string>> = {
  time: "GyMdDFwWuE",
  gMonthDay: "GyDFwWuE",
  gMonth: "GydDFwWuE",
  gDay: "GyMDFwWuE",
};

function timezoneField(letter: string, count: number, timezone: number | null): string {
  const offset = timezone ? timezoneString(timezone) : "+00:00";
  if (letter === "z") return timezone ? `GMT${offset}` : "GMT";
  if (letter === "X" && !timezone) return "Z";
  return letter === "Z" || count === 2 ? offset.replace(":", "") : count === 1 ? offset.slice(0, 3) : offset;
}

function field(value: DateTime, letter: string, count: number): string {
  const name = (full: string) => (count > 3 ? full : full.slice(0, 3));
  if (LACKING[value.type]?.includes(letter)) return "";
  if (letter === "M" && count > 2) return name(MONTHS[value.month - 1]);
  if (letter === "E") return name(DAYS[weekday(value.dayNumber) - 1]);
  if (letter === "G") return value.year > 0 ? "AD" : "BC";
  if (letter === "a") return value.hour < 12 ? "AM" : "PM";
  if ("zZX".includes(letter)) return timezoneField(letter, count, value.timezone);
  const digits = NUMBERS[letter]?.(value).toString().padStart(count, "0") ?? letter.repeat(count);
  return letter === "y" && count === 2 ? digits.slice(-2) : digits;
}

export const formatJavaDate = (value: DateTime, pattern: string): string =>
  pattern.replace(/''|'((?:[^']|'')*)'|([A-Za-z])\2*/g, (text, quoted?: string, letter?: string) =>
    letter === undefined ? (quoted?.replaceAll("''", "'") ?? "'") : field(value, letter, text.length),
  );
