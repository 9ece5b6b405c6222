import DecimalJs from "decimal.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { civilDate, dayNumber } from "../../../src/xslt/values/calendar.js";
import { Decimal } from "../../../src/xslt/values/decimal.js";
import { compatNumber, doubleString, parseDouble } from "../../../src/xslt/values/numbers.js";
import { cases, evaluate } from "./evaluate.js";

const holds = (...property) => fc.assert(fc.property(...property), { seed: 8, numRuns: 2000 });
const decimalText = fc.stringMatching(/^-?\d{1,22}(\.\d{0,12})?$/);

test("decimal arithmetic is exact", () => {
  const Reference = DecimalJs.clone({ precision: 200 });
  const plain = (value) => (value.isZero() ? "0" : value.toFixed());
  holds(decimalText, decimalText, (left, right) => {
    const [a, b] = [Decimal.parse(left), Decimal.parse(right)];
    const reference = new Reference(left);
    for (const operation of ["plus", "minus", "times"])
      expect(`${a[operation](b)}`).toBe(plain(reference[operation](right)));
    expect(a.compare(b)).toBe(reference.cmp(right));
    expect(`${a.round(2, "half-even")}`).toBe(plain(reference.toDecimalPlaces(2, Reference.ROUND_HALF_EVEN)));
    expect(a.toNumber()).toBe(Number(left) + 0);
    if (b.units !== 0n)
      expect(
        reference
          .div(right)
          .minus(`${a.dividedBy(b)}`)
          .abs()
          .lte("5e-19"),
      ).toBe(true);
  });
});

test("the short way to read a number rounds as the long way does", () => {
  holds(fc.stringMatching(/^-?\d{1,9}(\.\d{0,9})?$/), (text) => Object.is(compatNumber(text), Number(text)));
});

test("a double reads back from its text", () => {
  holds(fc.double(), (value) => Object.is(parseDouble(doubleString(value)), value));
});

test("the calendar agrees with Date", () => {
  holds(fc.integer({ min: -1e8, max: 1e8 }), (days) => {
    const date = new Date(days * 864e5);
    const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
    expect(civilDate(days)).toEqual({ year, month, day });
    expect(dayNumber(year, month, day)).toBe(days);
  });
});

describe("atomic values", () => {
  test.each(cases`
    0.1 + 0.2, 1 div 3, 10 div 4, 9007199254740993 + 1 ⇒ 0.3|0.333333333333333333|2.5|9007199254740994
    12345678901234567890.12 * 100 ⇒ 1234567890123456789012
    1 div 0 ⇒ FOAR0001
    xs:double('INF') idiv 1 ⇒ FOAR0002
    xs:integer(string-join((1 to 2001) ! '9')) ⇒ FOCA0003
    let $n := xs:integer(string-join((1 to 1001) ! '9')) return $n * $n ⇒ FOAR0002
    1e6, 1e-7, -0e0, xs:float('0.1'), xs:float(16777217), xs:float(1) div 3 ⇒ 1.0E6|1.0E-7|-0|0.1|1.6777216E7|0.33333334
    xs:integer(' +12 '), xs:integer(-1.9e0), xs:decimal('.50'), xs:decimal(1e21) ⇒ 12|-1|0.5|1000000000000000000000
    xs:integer('1.0') ⇒ FORG0001
    xs:decimal('1e3') ⇒ FORG0001
    xs:integer(xs:double('NaN')) ⇒ FOCA0002
    xs:byte(127), xs:token(' a  b '), xs:boolean('1') ⇒ 127|a b|true
    xs:byte(128) ⇒ FORG0001
    xs:date(xs:time('10:00:00')) ⇒ XPTY0004
    xs:base64Binary(xs:hexBinary('cafe')), xs:hexBinary(xs:base64Binary('yv 4=')) ⇒ yv4=|CAFE
    ('yv4', 'yv5=', 'y!v4=') ! (. castable as xs:base64Binary) ⇒ false|false|false
    ('2023-02-29', '2024-2-01', '02024-01-01', '2024-01-01+14:01', '2024-01-01T') ! (. castable as xs:date) ⇒ false|false|false|false|false
    ('24:00:01', '10:60:00', '10:00:00.', '10:00') ! (. castable as xs:time) ⇒ false|false|false|false
    xs:dateTime('1999-12-31T24:00:00-00:00'), xs:time('01:02:03.123456789100') ⇒ 2000-01-01T00:00:00Z|01:02:03.123456789
    xs:date('2024-02-29Z') ! (xs:gYear(.), xs:gYearMonth(.), xs:gMonthDay(.), xs:gMonth(.), xs:gDay(.)) ⇒ 2024Z|2024-02Z|--02-29Z|--02Z|---29Z
    xs:date('2024-01-31') + xs:yearMonthDuration('P1M'), xs:time('23:00:00') + xs:dayTimeDuration('PT2H') ⇒ 2024-02-29|01:00:00
    xs:duration('P14MT3600.50S'), xs:dayTimeDuration('P1D') div xs:dayTimeDuration('PT16H') ⇒ P1Y2MT1H0.5S|1.5
    ('P', 'PT', 'P1DT', 'P1M') ! (. castable as xs:dayTimeDuration) ⇒ false|false|false|false
    xs:dateTime('2024-01-01T00:00:00') eq xs:dateTime('2024-01-01T01:00:00+01:00') ⇒ true
    xs:duration('P1D') lt xs:duration('P2D') ⇒ XPTY0004
    xs:QName('xs:int') eq QName('http://www.w3.org/2001/XMLSchema', 'other:int') ⇒ true
    codepoints-to-string(65533) lt '😀' ⇒ true
    distinct-values((1, 1.0, 1e0, '1', 12345678901234567890, 12345678901234567891)) ⇒ 1|1|12345678901234567890|12345678901234567891
  `)("%s", async (expression, result) => expect(await evaluate(expression)).toBe(result));
});

describe("numbers in a 1.0 stylesheet", () => {
  test.each(cases`
    4111111111111111 + 0 ⇒ 4111111111111111
    1000000000000 * 1000000000000 ⇒ 1000000000000000000000000
    1 div 10000000 ⇒ 0.0000001
    4.35 * 2 ⇒ 8.7
    -1 div 0 ⇒ -Infinity
  `)("%s", async (expression, result) => expect(await evaluate(expression, { version: "1.0" })).toBe(result));
});
