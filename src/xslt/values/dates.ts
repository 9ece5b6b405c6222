/** Dates, times and the g* types, to the nanosecond. The implicit timezone is UTC. */
import { XsltError } from "../errors.js";
import { civilDate, dayNumber, daysInMonth, SECONDS_IN_DAY } from "./calendar.js";
import { type Duration, SECOND } from "./durations.js";
import { Boxed } from "./items.js";

const YEAR = 1;
const MONTH = 2;
const DAY = 4;
const TIME = 8;

const PARTS = {
  dateTime: YEAR | MONTH | DAY | TIME,
  date: YEAR | MONTH | DAY,
  time: TIME,
  gYearMonth: YEAR | MONTH,
  gYear: YEAR,
  gMonthDay: MONTH | DAY,
  gMonth: MONTH,
  gDay: DAY,
};

export type DateType = keyof typeof PARTS;
export const DATE_TYPES = Object.keys(PARTS) as DateType[];

/** Stands in for a missing year. It is a leap year, so that --02-29 is valid. */
const REFERENCE_YEAR = 1972;
/** Keeps every instant's seconds exact in a double. */
const LAST_YEAR = 99_999_999;

export const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

export function timezoneString(minutes: number): string {
  if (minutes === 0) return "Z";
  const size = Math.abs(minutes);
  return `${minutes < 0 ? "-" : "+"}${twoDigits(Math.floor(size / 60))}:${twoDigits(size % 60)}`;
}

export class DateTime extends Boxed {
  /** Parts that the type lacks are those of 1972-01-01T00:00:00. `timezone` is in minutes east of UTC. */
  constructor(
    readonly type: DateType,
    readonly year: number,
    readonly month: number,
    readonly day: number,
    readonly secondOfDay: number,
    readonly nanosecond: number,
    readonly timezone: number | null,
  ) {
    super();
    if (!(Math.abs(year) <= LAST_YEAR)) throw new XsltError("FODT0001", "the year is out of range");
  }

  /** `seconds` are counted from 1970 on the local clock. */
  static fromSeconds(type: DateType, seconds: number, nanosecond: number, timezone: number | null): DateTime {
    const days = Math.floor(seconds / SECONDS_IN_DAY);
    const { year, month, day } = civilDate(days);
    return ofType(type, year, month, day, seconds - days * SECONDS_IN_DAY, nanosecond, timezone);
  }

  static fromMilliseconds(milliseconds: number): DateTime {
    const seconds = Math.floor(milliseconds / 1000);
    return DateTime.fromSeconds("dateTime", seconds, Math.floor(milliseconds - seconds * 1000) * 1e6, 0);
  }

  get hour(): number {
    return Math.floor(this.secondOfDay / 3600);
  }

  get minute(): number {
    return Math.floor(this.secondOfDay / 60) % 60;
  }

  get second(): number {
    return this.secondOfDay % 60;
  }

  get dayNumber(): number {
    return dayNumber(this.year, this.month, this.day);
  }

  /** Whole seconds from 1970 in UTC. */
  get instant(): number {
    return this.dayNumber * SECONDS_IN_DAY + this.secondOfDay - (this.timezone ?? 0) * 60;
  }

  /** The digits after the seconds' point, with no trailing zero. */
  get fraction(): string {
    return this.nanosecond === 0 ? "" : String(this.nanosecond).padStart(9, "0").replace(/0+$/, "");
  }

  as(type: DateType): DateTime {
    return ofType(type, this.year, this.month, this.day, this.secondOfDay, this.nanosecond, this.timezone);
  }

  /** The same instant in another timezone; or the same clock reading, when either timezone is absent. */
  inTimezone(timezone: number | null): DateTime {
    const seconds = this.instant + ((timezone === null || this.timezone === null ? this.timezone : timezone) ?? 0) * 60;
    return DateTime.fromSeconds(this.type, seconds, this.nanosecond, timezone);
  }

  plus(duration: Duration): DateTime {
    const months = this.year * 12 + this.month - 1 + duration.months;
    const year = Math.floor(months / 12);
    const month = months - year * 12 + 1;
    const days = dayNumber(year, month, Math.min(this.day, daysInMonth(year, month)));
    const nanoseconds = this.nanosecond + Number(duration.nanoseconds % SECOND);
    const carry = Math.floor(nanoseconds / 1e9);
    const seconds = days * SECONDS_IN_DAY + this.secondOfDay + Number(duration.nanoseconds / SECOND) + carry;
    return DateTime.fromSeconds(this.type, seconds, nanoseconds - carry * 1e9, this.timezone);
  }

  nanosecondsSince(other: DateTime): bigint {
    return BigInt(this.instant - other.instant) * SECOND + BigInt(this.nanosecond - other.nanosecond);
  }

  compare(other: DateTime): number {
    return this.instant - other.instant || this.nanosecond - other.nanosecond;
  }

  override toString(): string {
    const parts = PARTS[this.type];
    let text = "";
    if (parts & YEAR) text = (this.year < 0 ? "-" : "") + String(Math.abs(this.year)).padStart(4, "0");
    else if (parts !== TIME) text = parts & MONTH ? "-" : "--";
    if (parts & MONTH) text += `-${twoDigits(this.month)}`;
    if (parts & DAY) text += `-${twoDigits(this.day)}`;
    if (parts & TIME) {
      text += `${parts === TIME ? "" : "T"}${twoDigits(this.hour)}:${twoDigits(this.minute)}:${twoDigits(this.second)}`;
      if (this.nanosecond !== 0) text += `.${this.fraction}`;
    }
    return this.timezone === null ? text : text + timezoneString(this.timezone);
  }
}

function ofType(
  type: DateType,
  year: number,
  month: number,
  day: number,
  secondOfDay: number,
  nanosecond: number,
  timezone: number | null,
): DateTime {
  const parts = PARTS[type];
  return new DateTime(
    type,
    parts & YEAR ? year : REFERENCE_YEAR,
    parts & MONTH ? month : 1,
    parts & DAY ? day : 1,
    parts & TIME ? secondOfDay : 0,
    parts & TIME ? nanosecond : 0,
    timezone,
  );
}

function digitAt(text: string, at: number): number {
  const digit = at < text.length ? text.charCodeAt(at) - 48 : -1;
  return digit <= 9 ? digit : -1;
}

/** Two digits that follow a separator (or with "", anything). NaN fails every range check that comes after. */
function field(text: string, at: number, separator: string): number {
  const tens = digitAt(text, at + 1);
  const ones = digitAt(text, at + 2);
  return tens >= 0 && ones >= 0 && (separator === "" || text[at] === separator) ? tens * 10 + ones : Number.NaN;
}

/** The timezone that fills the rest of the text: null if there is none, NaN if it is malformed. */
function timezoneAt(text: string, at: number): number | null {
  if (at === text.length) return null;
  if (text[at] === "Z" && at + 1 === text.length) return 0;
  const sign = text[at] === "-" ? "-" : "+";
  const minutes = field(text, at + 3, ":");
  const size = field(text, at, sign) * 60 + minutes;
  if (!(at + 6 === text.length && minutes < 60 && size <= 840)) return Number.NaN;
  return sign === "-" ? 0 - size : size;
}

/** One pass with no regular expression, since dates are in most records. Null if the text is not of the type. */
export function parseDateTime(text: string, type: DateType): DateTime | null {
  const parts = PARTS[type];
  let at = 0;
  let year = REFERENCE_YEAR;
  if (parts & YEAR) {
    const start = text[0] === "-" ? 1 : 0;
    year = 0;
    for (at = start; digitAt(text, at) >= 0; at++) year = year * 10 + digitAt(text, at);
    if (at - start < 4 || (at - start > 4 && text[start] === "0")) return null;
    if (start === 1) year = 0 - year;
  } else if (parts !== TIME) {
    if (!text.startsWith("--")) return null;
    at = parts & MONTH ? 1 : 2;
  }
  const month = parts & MONTH ? field(text, at, "-") : 1;
  if (parts & MONTH) at += 3;
  const day = parts & DAY ? field(text, at, "-") : 1;
  if (parts & DAY) at += 3;
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month))) return null;

  let seconds = 0;
  let nanosecond = 0;
  if (parts & TIME) {
    if (parts === TIME) at = -1;
    const minute = field(text, at + 3, ":");
    const second = field(text, at + 6, ":");
    seconds = field(text, at, parts === TIME ? "" : "T") * 3600 + minute * 60 + second;
    at += 9;
    if (at < text.length && text[at] === ".") {
      if (digitAt(text, ++at) < 0) return null;
      for (let weight = 1e8; digitAt(text, at) >= 0; at++, weight = Math.floor(weight / 10)) {
        nanosecond += digitAt(text, at) * weight;
      }
    }
    if (!(minute < 60 && second < 60 && seconds + nanosecond / 1e9 <= SECONDS_IN_DAY)) return null;
  }
  const timezone = timezoneAt(text, at);
  if (Number.isNaN(timezone)) return null;
  if (seconds < SECONDS_IN_DAY) return new DateTime(type, year, month, day, seconds, nanosecond, timezone);
  return DateTime.fromSeconds(type, (dayNumber(year, month, day) + 1) * SECONDS_IN_DAY, 0, timezone);
}
