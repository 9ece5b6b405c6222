/** The three duration types, to the nanosecond. */
import { XsltError } from "../errors.js";
import { Decimal } from "./decimal.js";
import { Boxed } from "./items.js";

export type DurationType = "duration" | "yearMonthDuration" | "dayTimeDuration";

export const SECOND = 1_000_000_000n;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;
const LONGEST = BigInt(Number.MAX_SAFE_INTEGER) * SECOND;

const DURATION =
  /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;

const tooLong = () => new XsltError("FODT0002", "the duration is too long");

function count(digits: string | undefined): bigint {
  if (digits === undefined) return 0n;
  const value = Number(digits);
  if (!Number.isSafeInteger(value)) throw tooLong();
  return BigInt(value);
}

/** The nanoseconds in the digits after a point. Further digits are dropped. */
const fractionNanoseconds = (digits: string): number => Number(digits.slice(0, 9).padEnd(9, "0"));

export class Duration extends Boxed {
  /** The two parts never have opposite signs. */
  constructor(
    readonly type: DurationType,
    readonly months: number,
    readonly nanoseconds: bigint,
  ) {
    super();
    if (!Number.isSafeInteger(months) || nanoseconds > LONGEST || nanoseconds < -LONGEST) throw tooLong();
  }

  static ofMonths(months: number): Duration {
    return new Duration("yearMonthDuration", months, 0n);
  }

  static ofNanoseconds(nanoseconds: bigint): Duration {
    return new Duration("dayTimeDuration", 0, nanoseconds);
  }

  static parse(text: string, type: DurationType): Duration | null {
    const match = DURATION.exec(text);
    if (match === null) return null;
    const [, minus, years, months, days, hours, minutes, seconds, fraction] = match;
    if (type === "dayTimeDuration" && (years ?? months) !== undefined) return null;
    if (type === "yearMonthDuration" && (days ?? hours ?? minutes ?? seconds) !== undefined) return null;
    const allMonths = Number(years ?? 0) * 12 + Number(months ?? 0);
    let time = count(days) * DAY + count(hours) * HOUR + count(minutes) * MINUTE + count(seconds) * SECOND;
    if (fraction !== undefined) time += BigInt(fractionNanoseconds(fraction));
    return minus ? new Duration(type, -allMonths, -time) : new Duration(type, allMonths, time);
  }

  as(type: DurationType): Duration {
    if (type === "yearMonthDuration") return Duration.ofMonths(this.months);
    return new Duration(type, type === "duration" ? this.months : 0, this.nanoseconds);
  }

  negated(): Duration {
    return new Duration(this.type, -this.months, -this.nanoseconds);
  }

  override toString(): string {
    if (this.months < 0 || this.nanoseconds < 0n) return `-${this.negated()}`;
    const { months, nanoseconds } = this;
    const part = (value: number | bigint, unit: string) => (value > 0 ? `${value}${unit}` : "");
    const date = part(Math.floor(months / 12), "Y") + part(months % 12, "M") + part(nanoseconds / DAY, "D");
    let time = part((nanoseconds % DAY) / HOUR, "H") + part((nanoseconds % HOUR) / MINUTE, "M");
    if (nanoseconds % MINUTE > 0n) time += `${new Decimal(nanoseconds % MINUTE, 9)}S`;
    if (time !== "") return `P${date}T${time}`;
    return date !== "" ? `P${date}` : this.type === "yearMonthDuration" ? "P0M" : "PT0S";
  }
}
