/** format-date(), format-time() and format-dateTime(). A picture becomes a list of writers, once. */
import { splitQName } from "../../../xml/names.js";
import { XsltError } from "../../errors.js";
import type { DateTime } from "../../values/dates.js";
import { quote } from "../../values/text.js";
import { fn, prepared } from "../define.js";
import { type DateNames, type DateWriter, markerWriter } from "./date-marker.js";
import { DAYS, MONTHS } from "./english.js";

type Option = string | null | undefined;

const ENGLISH: DateNames = { months: MONTHS, days: DAYS };

/** Null for a language that Intl does not know. */
function namesIn(language: string): DateNames | null {
  if (language === "" || /^en\b/i.test(language)) return ENGLISH;
  const tag = /^[a-z]{2,3}(?:-[a-z]{2})?(?=-|$)/i.exec(language)?.[0];
  if (tag === undefined || Intl.DateTimeFormat.supportedLocalesOf(tag).length === 0) return null;
  const namer = (options: Intl.DateTimeFormatOptions) =>
    new Intl.DateTimeFormat(tag, { ...options, timeZone: "UTC", calendar: "gregory" }).format;
  const [month, day] = [namer({ month: "long" }), namer({ weekday: "long" })];
  // 2001 began on a Monday.
  return {
    months: MONTHS.map((_, index) => month(Date.UTC(2001, index, 1))),
    days: DAYS.map((_, index) => day(Date.UTC(2001, 0, 1 + index))),
  };
}

const CALENDARS = /^(?:A[DHMPS]|AME|BE|C[BELS]|EE|FE|ISO|JE|K[EY]|M[ES]|NS|OS|RS|S[EHS]|TE|V[ES])$/;

function readPicture(picture: string, type: string, language: string, calendar: string): DateWriter {
  const local = calendar.replace(/^Q\{\}/, "");
  if (local !== "" && !CALENDARS.test(local) && !local.startsWith("Q{") && !splitQName(local)?.[0]) {
    throw new XsltError("FOFD1340", `${quote(calendar)} is not a calendar`);
  }
  const names = namesIn(language);
  // The specification asks that a result say when it is not in the calendar or the language that was asked for.
  const notice = (["", "AD", "ISO"].includes(local) ? "" : "[Calendar: AD]") + (names === null ? "[Language: en]" : "");
  const pieces = Array.from(picture.matchAll(/\[\[|\]\]|\[([^[\]]*)\]|[^[\]]+|./gs), ([text, marker]) => {
    if (marker !== undefined) return markerWriter(marker, type, names ?? ENGLISH, local === "ISO" ? "ISO" : "AD");
    if (text === "[" || text === "]")
      throw new XsltError("FOFD1340", `the picture ${quote(picture)} has a stray "${text}"`);
    return text === "[[" || text === "]]" ? text[0] : text;
  });
  return (value) => {
    let text = notice;
    for (const piece of pieces) text += typeof piece === "string" ? piece : piece(value);
    return text;
  };
}

/** Moves a value into a named timezone, such as Europe/Paris. Any other place changes nothing. */
function placeShifter(place: string): (value: DateTime) => DateTime {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en", { timeZone: place, timeZoneName: "longOffset" });
  } catch {
    return (value) => value;
  }
  return (value) => {
    if (value.timezone === null || Math.abs(value.year) > 9999) return value;
    const offset = /GMT([-+])(\d+):(\d+)/.exec(format.format(value.instant * 1000));
    const [, sign = "+", hours = 0, minutes = 0] = offset ?? [];
    return value.inTimezone(Number(`${sign}${Number(hours) * 60 + Number(minutes)}`));
  };
}

const shifters = prepared(placeShifter);

export const FORMAT_DATE = ["dateTime", "date", "time"].flatMap((type) => [
  ...fn.bound(`format-${type}(${type}?, string) string?`, () => {
    const pictures = prepared((picture) => readPicture(picture, type, "", ""));
    return (value: DateTime | null, picture: string) => value && pictures(picture)(value);
  }),
  ...fn.bound(`format-${type}(${type}?, string, string?, string?, string?) string?`, () => {
    const pictures = prepared((key) => {
      const [picture, language, calendar] = key.split("\0");
      return readPicture(picture, type, language, calendar);
    });
    return (value: DateTime | null, picture: string, language: Option, calendar: Option, place: Option) =>
      value &&
      pictures([picture, language, calendar].join("\0"))(place?.includes("/") ? shifters(place)(value) : value);
  }),
]);
