/** The proleptic Gregorian calendar, with a year 0. Days are counted from 1970-01-01. */

export const SECONDS_IN_DAY = 86400;

export const isLeapYear = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

const daysBeforeMonth = (year: number, month: number): number =>
  DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeapYear(year) ? 1 : 0);

export const daysInMonth = (year: number, month: number): number =>
  daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);

export const dayOfYear = (year: number, month: number, day: number): number => daysBeforeMonth(year, month) + day;

function daysBeforeYear(year: number): number {
  const past = year - 1;
  return past * 365 + Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400) - 719162;
}

export const dayNumber = (year: number, month: number, day: number): number =>
  daysBeforeYear(year) + dayOfYear(year, month, day) - 1;

export function civilDate(days: number): { year: number; month: number; day: number } {
  let year = 1970 + Math.floor(days / 365.2425);
  if (daysBeforeYear(year) > days) year--;
  else if (daysBeforeYear(year + 1) <= days) year++;
  const past = days - daysBeforeYear(year);
  let month = (past >> 5) + 1;
  if (past >= daysBeforeMonth(year, month + 1)) month++;
  return { year, month, day: past - daysBeforeMonth(year, month) + 1 };
}

/** Monday is 1 and Sunday is 7. */
export const weekday = (days: number): number => ((((days + 3) % 7) + 7) % 7) + 1;

/** By ISO 8601, a week belongs to the year that its Thursday is in. */
const thursdayOf = (days: number) => civilDate(days + 4 - weekday(days));

export function weekOfYear(days: number): number {
  const { year, month, day } = thursdayOf(days);
  return Math.ceil(dayOfYear(year, month, day) / 7);
}

/** The days ahead of a month's first week are in the last week of the month before. Those at its end stay in it. */
export function weekOfMonth(days: number): number {
  const thursday = civilDate(days).day + 4 - weekday(days);
  return Math.ceil((thursday > 0 ? thursday : thursdayOf(days).day) / 7);
}
