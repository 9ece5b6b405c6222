import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../../support/folder.js";
import { cases, evaluate, written } from "./evaluate.js";

const input =
  '<r xmlns:p="urn:p" xml:lang="en-GB" xml:base="http://example.com/a/"><a xml:id="x" k="1">t<b/></a><a/><p:c/></r>';

const table = (title, rows, options) =>
  describe(title, () => {
    test.each(rows)("%s", async (expression, result) =>
      expect(await evaluate(expression, { input, ...options })).toBe(result),
    );
  });

table(
  "strings and URIs",
  cases`
  substring('a😀b😀c', 2, 3), string-length('😀'), translate('a😀b', '😀ab', 'x😀') ⇒ 😀b😀|1|😀x
  substring-after('xAby', 'aB', 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive') ⇒ y
  compare('a', 'B', 'http://www.w3.org/2013/collation/UCA?lang=en'), compare('a', 'B') ⇒ -1|1
  distinct-values(('a', 'B', 'A', 1), 'http://www.w3.org/2013/collation/UCA?strength=primary') ⇒ a|B|1
  codepoints-to-string(0) ⇒ FOCH0001
  ('../g', '?y', '//g', './g/.', '/../é f') ! resolve-uri(., 'http://a/b/c/d?q') ⇒ http://a/b/g|http://a/b/c/d?y|http://g|http://a/b/c/g/|http://a/é f
`,
);

table(
  "regular expressions",
  cases`
  matches('٣', '^\d$'), matches('_', '\w'), matches('é', '\w'), matches(codepoints-to-string(160), '\s') ⇒ true|false|true|false
  replace('abcde', '[a-e-[bd]]', '.'), replace('aé', '\P{IsBasicLatin}', '?'), replace('a-b', '[+-]', '') ⇒ .b.d.|a?|ab
  matches('a', '\p{Lu}', 'i'), matches('Xa', 'x\p{Ll}', 'i'), matches('a b', 'a [ ] b', 'x') ⇒ false|true|true
  replace('a.b', '.', '$1', 'q'), replace('ab', '(a)', '$12\$$2'), replace('😀', '^.$', 'one') ⇒ a$1b|a2$b|one
  replace(codepoints-to-string((97, 10, 98, 10)), '^(.)$\n', '[$1]', 'm') ⇒ [a][b]
  tokenize(',a,,b', ','), tokenize('', ',') ⇒ |a||b
  analyze-string('x12', '((\d)\d)')//*/local-name() ⇒ non-match|match|group|group
  matches('a', '(?=a)') ⇒ FORX0002
  matches('a', '\bx') ⇒ FORX0002
  matches('a', '(a\1)') ⇒ FORX0002
  matches('a', 'a', 'g') ⇒ FORX0001
  replace('a', 'b*', '') ⇒ FORX0003
  replace('a', 'a', '$x') ⇒ FORX0004
  matches(string-join((1 to 60) ! 'a'), '^(a+)+$') ⇒ true
  matches(string-join((1 to 60) ! 'a') || '!', '^(a+)+$') ⇒ SLUC0010
`,
);

table(
  "numbers",
  cases`
  round(-2.5), round(35.425e0, 2), round-half-to-even(2.345, 2), round(1250, -2), round(-0.2e0) ⇒ -2|35.42|2.34|1300|-0
  max((1, 2.5e0)), min(('b', 'a')), avg((1, 2)), sum((), ()), max((1, 0e0 div 0)) ⇒ 2.5|a|1.5|NaN
  math:pow(10, -4), math:exp10(-5), math:pow(10, 0.5) gt 3 ⇒ 0.0001|0.00001|true
  sum(('a', 1)) ⇒ FORG0006
  format-number(12345678901234567890.125, '#,##0.00'), format-number(2.675e0, '0.00') ⇒ 12,345,678,901,234,567,890.12|2.68
  format-number(1234.5678, '00.000e0'), format-number(0.234, '#.00e0'), format-number(0.5, '0‰') ⇒ 12.346e2|0.23e0|500‰
  format-number(1e25, '0'), format-number((), '0'), format-number(-1e0 div 0, '0;(0)') ⇒ 10000000000000000000000000|NaN|(Infinity)
  format-number(1, '0#') ⇒ FODF1310
  format-number(1, '0', 'none') ⇒ FODF1280
  format-integer(123, 'w'), format-integer(21, 'Ww;o'), format-integer(-28, 'A'), format-integer(12, '٠٠١') ⇒ one hundred and twenty three|Twenty First|-AB|٠١٢
`,
);

table(
  "dates",
  cases`
  format-date(xs:date('2002-12-31'), '[FNn], [D1o] [MNn] [YI] [E]') ⇒ Tuesday, 31st December MMII AD
  format-date(xs:date('2002-12-31'), '[FNn] [D] [MNn]', 'de', (), ()) ⇒ Dienstag 31 Dezember
  format-date(xs:date('2002-12-31'), '[MNn]', 'xx', 'AH', ()) ⇒ [Calendar: AD][Language: en]December
  format-time(xs:time('15:58:45.7629+02:00'), '[h]:[m] [PN] [f001] [f] [z] [Z0] [ZZ]') ⇒ 3:58 PM 762 7629 GMT+02:00 +2 B
  format-dateTime(xs:dateTime('2024-07-01T12:00:00Z'), '[H][Z]', (), (), 'America/New_York') ⇒ 8-04:00
  format-dateTime(xs:dateTime('1969-12-31T00:00:00'), '[W] [f001]') ⇒ 1 000
  ('2006-01-30', '2006-01-01') ! format-date(xs:date(.), '[w]') ⇒ 5|5
  format-date(xs:date('2002-12-31'), '[H]') ⇒ FOFD1350
  format-date(xs:date('2002-12-31'), '[Y') ⇒ FOFD1340
  adjust-time-to-timezone(xs:time('10:00:00Z'), xs:dayTimeDuration('PT15H')) ⇒ FODT0003
  current-date() eq xs:date(current-dateTime()), implicit-timezone() ⇒ true|PT0S
`,
);

table(
  "nodes",
  cases`
  path(//b), path(//@k), id('y x')/@k, lang('EN', //b), base-uri(//b) ⇒ /Q{}r[1]/Q{}a[1]/Q{}b[1]|/Q{}r[1]/Q{}a[1]/@k|1|true|http://example.com/a/
  copy-of(//b) ! count(ancestor::node()), snapshot(//b) ! (count(ancestor::node()), ../@k, count(//a)) ⇒ 0|3|1|1
  snapshot(//@k)/../name(), copy-of(//@k) ! count(..) ⇒ a|0
  //a ! has-children(), in-scope-prefixes(/r), namespace-uri-from-QName(resolve-QName(' p:x ', /r)) ⇒ true|false|xml|p|urn:p
  deep-equal(parse-xml('<a x="1" y="2"><!--c-->t</a>'), parse-xml('<a y="2" x="1">t</a>')), deep-equal(//a[1], //a[2]) ⇒ true|false
  serialize((1, '<', parse-xml-fragment(' a<b c="&lt;"/>'))) ⇒ 1 &lt; a<b c="&lt;"/>
  parse-xml('<a>') ⇒ FODC0006
  parse-xml('<!DOCTYPE a><a/>') ⇒ FODC0006
  error(QName('urn:p', 'p:mine'), 'why') ⇒ mine
`,
);

table(
  "JSON",
  cases`
  json-to-xml('{"a": 12345678901234567890.10, "a": ["\u0000\n", null]}')//*[not(*)] ! (name() || '=' || normalize-space()) ⇒ number=12345678901234567890.10|string=�|null=
  xml-to-json(json-to-xml('{"a/\"": [1.50, true, null, "\t"], "b": {}}')) ⇒ {"a\/\"":[1.5,true,null,"\t"],"b":{}}
  json-to-xml('[1,]') ⇒ FOJS0001
  json-to-xml(string-join((1 to 100000) ! '[')) ⇒ FOJS0001
  xml-to-json(json-to-xml('{"a": 1, "a": 2}')) ⇒ FOJS0006
  xml-to-json(/r) ⇒ FOJS0006
`,
);

table(
  "EXSLT functions that libxslt lacks",
  cases`
  regexp:test('Order', '^o', 'i') ⇒ true
  regexp:replace('a1b22', '(\d+)', 'g', '<$1>') ⇒ a<1>b<22>
  regexp:match('k=v', '(\w)=(\w)')[3] ⇒ v
  count(regexp:match('a b c', '\w', 'g')) ⇒ 3
  date:format-date('2024-02-29T15:04:05.12+01:00', "EEE, d MMMM yy 'at' hh:mm:ss.SSS a Z") ⇒ Thu, 29 February 24 at 03:04:05.120 PM +0100
`,
  { version: "1.0" },
);

test.each(["#.###,00", "0#", "0.#0"])("the picture %s is an error in 1.0 too", async (picture) => {
  expect(await evaluate(`format-number(1234.5, '${picture}')`, { version: "1.0" })).toBe("FODF1310");
});

test("a named decimal format sets the picture's symbols", async () => {
  const declarations = '<xsl:decimal-format name="eu" decimal-separator="," grouping-separator="."/>';
  expect(await evaluate("format-number(-1234.5, '#.##0,00', 'eu')", { declarations })).toBe("-1.234,50");
});

test.each([
  ['value="1, 2, 3, 4" format="(I.a-01)"', "(I.b-03-04)"],
  ['value="1234567" grouping-separator=" " grouping-size="3"', "1 234 567"],
  ['value="2" format="w" ordinal="yes" start-at="11"', "twelfth"],
  ['value="0, 21, 51" format="①"', "⓪.㉑.51"],
  ['value="1" lang="42"', "XTDE0030"],
  ['value="-3"', "XTDE0980"],
])("xsl:number %s", async (attributes, result) => {
  expect(await written(`<xsl:number ${attributes}/>`)).toBe(result);
});

test("in 1.0, xsl:number writes nothing when it counts nothing", async () => {
  expect(await written(`<xsl:number count="none" format="(1)"/>`, { version: "1.0" })).toBe("");
});

test("files are read relative to the stylesheet", async () => {
  const folder = folderWith({
    "codes.xml": '<codes><code xml:id="b">B</code></codes>',
    "codes.txt": Buffer.from("é\r\nb\n", "latin1"),
  });
  const read = (expression) => evaluate(expression, { file: join(folder, "test.xsl") });
  expect(await read("doc('codes.xml') is document('./codes.xml'), document('codes.xml#b')")).toBe("true|B");
  expect(await read("doc-available('none.xml'), doc-available('codes.txt')")).toBe("false|false");
  expect(await read("unparsed-text-lines('codes.txt', 'iso-8859-1')")).toBe("é|b");
  expect(await read("unparsed-text('codes.txt')")).toBe("FOUT1190");
  expect(await read("unparsed-text('none.txt')")).toBe("FOUT1170");
});
