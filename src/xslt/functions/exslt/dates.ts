/** EXSLT's dates and times module. A string that is not of a fitting type gives "" or NaN, never an error. */
import { dayOfYear, isLeapYear, weekday, weekOfYear } from "../../values/calendar.js";
import { DATE_TYPES, DateTime, type DateType, parseDateTime } from "../../values/dates.js";
import { Decimal } from "../../values/decimal.js";
import { Duration } from "../../values/durations.js";
import type { Atomic } from "../../values/items.js";
import { compatItemString } from "../../values/sequences.js";
import { trimSpace } from "../../values/text.js";
import { inNamespace, succeeds } from "../define.js";
import type { Dynamic } from "../definition.js";
import { DAYS, MONTHS } from "../format/english.js";
import { dayInWeek, formatJavaDate, weekInMonth } from "./java-date.js";

const date = inNamespace("http://exslt.org/dates-and-times");

const WITH_DATE: readonly DateType[] = ["dateTime", "date"];
/** From the most exact to the least. */
const WITH_YEAR: readonly DateType[] = [...WITH_DATE, "gYearMonth", "gYear"];
const WITH_MONTH: readonly DateType[] = [...WITH_DATE, "gYearMonth", "gMonth", "gMonthDay"];
const WITH_DAY: readonly DateType[] = [...WITH_DATE, "gMonthDay", "gDay"];
const WITH_TIME: readonly DateType[] = ["dateTime", "time"];

/** A value that is out of range is like one that is malformed. */
function inRange<Value>(make: () => Value | null): Value | null {
  let value: Value | null = null;
  succeeds(() => (value = make()));
  return value;
}

function readDate(text: string, types: readonly DateType[]): DateTime | null {
  // EXSLT has the first edition's spelling of a month, --11--.
  const lexical = trimSpace(text).replace(/^(--\d\d)--/, "$1");
  for (const type of types) {
    const value = inRange(() => parseDateTime(lexical, type));
    if (value !== null) return value;
  }
  return null;
}

const readDuration = (text: string) => inRange(() => Duration.parse(trimSpace(text), "duration"));
const writeDuration = (duration: Duration | null) => (duration === null ? "" : `${duration}`.replace(/^PT0S$/, "P0D"));
const present = ({ now }: Dynamic) => DateTime.fromMilliseconds(now - (now % 1000));
const secondsIn = (nanoseconds: bigint) => new Decimal(nanoseconds, 9).toNumber();

/** With no argument, a part is that of the present. */
function part(
  name: string,
  result: "string" | "double" | "atomic",
  types: readonly DateType[],
  read: (value: DateTime) => Atomic,
) {
  return [
    date(`${name}() ${result}`, (dynamic: Dynamic) => read(present(dynamic)), { dynamic: true }),
    date(`${name}(string) ${result}`, (text: string) => {
      const value = readDate(text, types);
      return value !== null ? read(value) : result === "string" ? "" : Number.NaN;
    }),
  ].flat();
}

function add(start: string, length: string): string {
  const value = readDate(start, WITH_YEAR);
  const duration = readDuration(length);
  const sum = value && duration && inRange(() => value.as("dateTime").plus(duration));
  if (!value || !sum) return "";
  // The result is as exact as the start, or more so if it must be.
  return String(
    WITH_YEAR.slice(0, WITH_YEAR.indexOf(value.type) + 1)
      .map((type) => sum.as(type))
      .findLast((each) => each.compare(sum) === 0),
  );
}

function difference(from: string, to: string): string {
  const [start, end] = [readDate(from, WITH_YEAR), readDate(to, WITH_YEAR)];
  if (start === null || end === null) return "";
  const type = WITH_YEAR[Math.max(WITH_YEAR.indexOf(start.type), WITH_YEAR.indexOf(end.type))];
  const [first, last] = [start.as(type), end.as(type)];
  if (WITH_DATE.includes(type)) return writeDuration(Duration.ofNanoseconds(last.nanosecondsSince(first)));
  return writeDuration(new Duration("duration", (last.year - first.year) * 12 + last.month - first.month, 0n));
}

function sum(texts: readonly string[]): string {
  let months = 0;
  let nanoseconds = 0n;
  for (const text of texts) {
    const duration = readDuration(text);
    if (duration === null) return "";
    months += duration.months;
    nanoseconds += duration.nanoseconds;
  }
  if (texts.length === 0 || months * Number(nanoseconds) < 0) return "";
  return writeDuration(inRange(() => new Duration("duration", months, nanoseconds)));
}

const sinceEpoch = ({ instant, nanosecond }: DateTime) => instant + nanosecond / 1e9;

function seconds(text: string): number {
  const duration = readDuration(text);
  if (duration !== null) return duration.months === 0 ? secondsIn(duration.nanoseconds) : Number.NaN;
  const value = readDate(text, WITH_YEAR);
  return value === null ? Number.NaN : sinceEpoch(value);
}

function duration(seconds: number): string {
  if (!Number.isFinite(seconds)) return "";
  return writeDuration(
    inRange(() => Duration.ofNanoseconds(Decimal.fromNumber(seconds).round(9, "half-even").unitsAt(9))),
  );
}

export const EXSLT_DATE_FUNCTIONS = [
  date("date-time() string", (dynamic: Dynamic) => String(present(dynamic)), { dynamic: true }),
  part("date", "string", WITH_DATE, (value) => String(value.as("date"))),
  part("time", "string", WITH_TIME, (value) => String(value.as("time"))),
  part("year", "double", WITH_YEAR, ({ year }) => year),
  part("leap-year", "atomic", WITH_YEAR, ({ year }) => isLeapYear(year)),
  part("month-in-year", "double", WITH_MONTH, ({ month }) => month),
  part("month-name", "string", WITH_MONTH, ({ month }) => MONTHS[month - 1]),
  part("month-abbreviation", "string", WITH_MONTH, ({ month }) => MONTHS[month - 1].slice(0, 3)),
  part("week-in-year", "double", WITH_DATE, ({ dayNumber }) => weekOfYear(dayNumber)),
  part("week-in-month", "double", WITH_DATE, weekInMonth),
  part("day-in-year", "double", WITH_DATE, ({ year, month, day }) => dayOfYear(year, month, day)),
  part("day-in-month", "double", WITH_DAY, ({ day }) => day),
  part("day-of-week-in-month", "double", WITH_DATE, ({ day }) => Math.ceil(day / 7)),
  part("day-in-week", "double", WITH_DATE, dayInWeek),
  part("day-name", "string", WITH_DATE, ({ dayNumber }) => DAYS[weekday(dayNumber) - 1]),
  part("day-abbreviation", "string", WITH_DATE, ({ dayNumber }) => DAYS[weekday(dayNumber) - 1].slice(0, 3)),
  part("hour-in-day", "double", WITH_TIME, ({ hour }) => hour),
  part("minute-in-hour", "double", WITH_TIME, ({ minute }) => minute),
  part("second-in-minute", "double", WITH_TIME, ({ second, nanosecond }) => (second * 1e9 + nanosecond) / 1e9),
  date("add(string, string) string", add),
  date("add-duration(string, string) string", (a: string, b: string) => sum([a, b])),
  date("sum(atomic*) string", (values: Atomic[]) => sum(values.map(compatItemString))),
  date("difference(string, string) string", difference),
  date("seconds() double", (dynamic: Dynamic) => sinceEpoch(present(dynamic)), { dynamic: true }),
  date("seconds(string) double", seconds),
  date("duration() string", (dynamic: Dynamic) => duration(sinceEpoch(present(dynamic))), { dynamic: true }),
  date("duration(double) string", duration),
  date("format-date(string, string) string", (text: string, pattern: string) => {
    const value = readDate(text, DATE_TYPES);
    return value === null ? "" : formatJavaDate(value, pattern);
  }),
].flat();
