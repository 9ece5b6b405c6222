/** The parts of dates and durations, timezones, and the current time. */
import { XsltError } from "../errors.js";
import { DateTime } from "../values/dates.js";
import { Decimal } from "../values/decimal.js";
import { DAY, Duration, HOUR, MINUTE, SECOND } from "../values/durations.js";
import { fn, optional } from "./define.js";
import type { Dynamic } from "./definition.js";

const DATES = ["dateTime", "date"] as const;
const TIMES = ["dateTime", "time"] as const;
const ALL = ["dateTime", "date", "time"] as const;

const datePart = (part: string, types: readonly string[], result: string, read: (value: DateTime) => unknown) =>
  types.flatMap((type) => fn(`${part}-from-${type}(${type}?) ${result}?`, optional(read)));

const durationPart = (part: string, result: string, read: (value: Duration) => unknown) =>
  fn(`${part}-from-duration(duration?) ${result}?`, optional(read));

const UTC = Duration.ofNanoseconds(0n);

function adjust(value: DateTime | null, timezone: Duration | null = UTC): DateTime | null {
  if (timezone === null) return value?.inTimezone(null) ?? null;
  const minutes = Number(timezone.nanoseconds / MINUTE);
  if (timezone.nanoseconds % MINUTE !== 0n || Math.abs(minutes) > 840) {
    throw new XsltError("FODT0003", `${timezone} is not a valid timezone`);
  }
  return value?.inTimezone(minutes) ?? null;
}

function combine(date: DateTime | null, time: DateTime | null): DateTime | null {
  if (date === null || time === null) return null;
  const timezone = date.timezone ?? time.timezone;
  if (timezone !== (time.timezone ?? timezone)) {
    throw new XsltError("FORG0008", "the date and the time have different timezones");
  }
  return new DateTime("dateTime", date.year, date.month, date.day, time.secondOfDay, time.nanosecond, timezone);
}

export const DATE_FUNCTIONS = [
  datePart("year", DATES, "integer", ({ year }) => BigInt(year)),
  datePart("month", DATES, "integer", ({ month }) => BigInt(month)),
  datePart("day", DATES, "integer", ({ day }) => BigInt(day)),
  datePart("hours", TIMES, "integer", ({ hour }) => BigInt(hour)),
  datePart("minutes", TIMES, "integer", ({ minute }) => BigInt(minute)),
  datePart("seconds", TIMES, "decimal", (time) =>
    new Decimal(BigInt(time.second) * SECOND + BigInt(time.nanosecond), 9).trimmed(),
  ),
  datePart("timezone", ALL, "dayTimeDuration", ({ timezone }) =>
    timezone === null ? null : Duration.ofNanoseconds(BigInt(timezone) * MINUTE),
  ),
  durationPart("years", "integer", ({ months }) => BigInt(months) / 12n),
  durationPart("months", "integer", ({ months }) => BigInt(months) % 12n),
  durationPart("days", "integer", ({ nanoseconds }) => nanoseconds / DAY),
  durationPart("hours", "integer", ({ nanoseconds }) => (nanoseconds % DAY) / HOUR),
  durationPart("minutes", "integer", ({ nanoseconds }) => (nanoseconds % HOUR) / MINUTE),
  durationPart("seconds", "decimal", ({ nanoseconds }) => new Decimal(nanoseconds % MINUTE, 9).trimmed()),
  ...ALL.map((type) => fn(`adjust-${type}-to-timezone(${type}?, dayTimeDuration?=) ${type}?`, adjust)),
  ...ALL.map((type) =>
    fn(`current-${type}() ${type}`, ({ now }: Dynamic) => DateTime.fromMilliseconds(now).as(type), { dynamic: true }),
  ),
  fn("implicit-timezone() dayTimeDuration", () => UTC),
  fn("dateTime(date?, time?) dateTime?", combine),
].flat();
