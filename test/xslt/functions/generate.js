/**
 * Seeded XPath expressions that are mostly well typed, with values near the edges that implementations get wrong.
 * They steer round the faults of SaxonJS 2.7, which docs/functions.md lists; library.test.js has those cases.
 */

function random(seed) {
  let state = seed;
  return (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
}

const quoted = (...texts) => texts.map((text) => `'${text}'`);
const typed = (type, list) => list.split(" ").map((text) => `xs:${type}('${text}')`);
const each = (list, make) => list.split(" ").map(make);

export const DOCUMENT =
  '<r xmlns:p="urn:p" xml:lang="en-GB"><n>3</n><n> 4.50 </n><n>-1</n><s k="b">pear</s><s k="a">Apple <i>pie</i></s><p:e/><d>2024-02-29</d></r>';

/** For each kind of value: leaves, and forms in which `<kind>` stands for a smaller expression. */
const GRAMMAR = {
  integer: [
    ["0", "1", "2", "3", "7", "(-1)", "(-12)", "100", "1999"],
    [
      ...each("+ - * idiv mod", (operator) => `(<integer> ${operator} <integer>)`),
      "count(<items>)",
      ...each("year month day hours minutes", (part) => `${part}-from-dateTime(<dateTime>)`),
      ...each("days hours minutes", (part) => `${part}-from-duration(<dayTime>)`),
      ...each("years months", (part) => `${part}-from-duration(<yearMonth>)`),
      "string-length(<string>)",
      "xs:integer(<decimal>)",
      "compare(<string>, <string>)",
      "abs(<integer>)",
      "sum(<integers>)",
      "round-half-to-even(<integer>, -1)",
      "(let $x := <integer> return $x * $x)",
    ],
  ],
  decimal: [
    ["0.0", "0.1", "0.5", "1.5", "2.5", "(-2.5)", "19.99", "0.005", "(-0.125)", "1234567.891", "xs:decimal(/r/n[2])"],
    [
      ...each("+ - * mod", (operator) => `(<decimal> ${operator} <decimal>)`),
      ...each("floor ceiling round abs", (name) => `${name}(<decimal>)`),
      ...each("round round-half-to-even", (name) => `${name}(<decimal>, 2)`),
      "(<decimal> * <integer>)",
      "round(<decimal> div <decimal>, 6)",
      "seconds-from-dateTime(<dateTime>)",
      "seconds-from-duration(<dayTime>)",
      "max((<decimal>, <decimal>))",
    ],
  ],
  double: [
    ["0e0", "1e0", "0.1e0", "2.5e0", "(-1.5e0)", "1e6", "1e-7", "123456.789e0", ...typed("double", "NaN INF -INF")],
    [
      ...each("+ - * div mod", (operator) => `(<double> ${operator} <double>)`),
      ...each("floor ceiling round abs math:sqrt", (name) => `${name}(<double>)`),
      ...each("sum avg min max", (name) => `${name}(/r/n[position() <= abs(<integer>) + 1])`),
      "number(<string>)",
      "(<double> * number(<decimal> + 0.3))",
      "(/r/n[1] - <integer>)",
    ],
  ],
  string: [
    [
      ...quoted("", " ", "a", "abc", "Abc aBC", " a  b ", "12", "-1.50", "1e3", "é😀x", "a,b,,c", "x/y?z=ü"),
      "string(/r/s[2])",
    ],
    [
      ...each("upper-case lower-case normalize-space encode-for-uri iri-to-uri", (name) => `${name}(<string>)`),
      ...each("concat substring-before substring-after", (name) => `${name}(<string>, <string>)`),
      ...each("integer decimal double boolean date dateTime time dayTime yearMonth", (kind) => `string(<${kind}>)`),
      ...each("name local-name path", (name) => `${name}((<nodes>)[1])`),
      "substring(<string>, <decimal>)",
      "substring(<string>, <integer>, <double>)",
      "translate(<string>, <string>, <string>)",
      "(<string> || <integer>)",
      "string-join(<strings>, <string>)",
      "replace(<string>, <regex>, <replacement>, <flags>)",
      "format-number(<decimal> + 0.000001, <numberPicture>)",
      "format-number(<integer> + 1, <numberPicture>)",
      "format-integer(abs(<integer>), <integerPicture>)",
      "format-date(<date>, <datePicture>)",
      "format-dateTime(<dateTime>, <timePicture>)",
      "codepoints-to-string(reverse(string-to-codepoints(<string>)))",
      "(if (<boolean>) then <string> else <string>)",
    ],
  ],
  boolean: [
    ["true()", "false()"],
    [
      ...["integer", "decimal", "double", "string", "date", "dateTime", "time", "dayTime"].flatMap((kind) =>
        each("eq lt ge", (operator) => `(<${kind}> ${operator} <${kind}>)`),
      ),
      ...each("= != < >=", (operator) => `(<integers> ${operator} /r/n)`),
      ...each("contains starts-with ends-with", (name) => `${name}(<string>, <string>)`),
      ...each("integer decimal double boolean date NCName byte", (type) => `(<string> castable as xs:${type})`),
      ...each("xs:integer+ xs:decimal* xs:string? element()*", (type) => `(<items> instance of ${type})`),
      "(<strings> = <strings>)",
      "(<decimal> le 0.1e0)",
      "matches(<string>, <regex>, <flags>)",
      "deep-equal(<items>, <items>)",
      "not(<string>)",
      "(some $x in <integers> satisfies $x gt <integer>)",
    ],
  ],
  date: [
    [...typed("date", "2024-01-31 1999-12-31Z 2021-01-03+05:30 1900-03-01-08:00"), "xs:date(/r/d)"],
    [
      "(<date> + <yearMonth>)",
      "(<date> - <dayTime>)",
      "xs:date(<dateTime>)",
      "adjust-date-to-timezone(<date>, <zone>)",
    ],
  ],
  dateTime: [
    typed(
      "dateTime",
      "2024-02-29T23:59:59.5Z 2000-01-01T00:00:00+14:00 1969-12-31T12:05:09.125-03:30 2023-12-31T24:00:00Z",
    ),
    ["(<dateTime> + <dayTime>)", "(<dateTime> - <yearMonth>)", "adjust-dateTime-to-timezone(<dateTime>, <zone>)"],
  ],
  time: [
    typed("time", "00:00:00Z 12:30:00.25+01:00 23:59:59-05:00"),
    ["(<time> + <dayTime>)", "xs:time(<dateTime>)", "adjust-time-to-timezone(<time>, <zone>)"],
  ],
  dayTime: [
    typed("dayTimeDuration", "PT0S P1D -PT36H PT90M P30DT0.5S"),
    ["(<dayTime> + <dayTime>)", "(<dayTime> * 3)", "(<dateTime> - <dateTime>)", "(<date> - <date>)"],
  ],
  yearMonth: [typed("yearMonthDuration", "P0M P1M -P13M P4Y"), ["(<yearMonth> - <yearMonth>)", "(<yearMonth> * 1.5)"]],
  integers: [
    ["()", "(1 to 4)", "(3, 1, 3, 2)"],
    [
      ...each("reverse distinct-values tail sort", (name) => `${name}(<integers>)`),
      "(<integer>, <integers>)",
      "remove(<integers>, <integer>)",
      "insert-before(<integers>, <integer>, <integers>)",
      "subsequence(<integers>, <decimal>, <integer>)",
      "index-of(<integers>, <integer>)",
      "(for $x in <integers> return $x + 1)",
      "(<integers>)[. mod 2 = 1]",
    ],
  ],
  strings: [
    ["('b', 'a', 'b')", "(/r/s ! string())"],
    ["(<string>, <strings>)", "tokenize(<string>, <regex>)", "tokenize(<string>)", "distinct-values(<strings>)"],
  ],
  nodes: [
    ["/r/*", "//s", "//@k", "//text()", "/r/*:e", "//i/ancestor::*"],
    [
      ...each("union intersect except", (operator) => `(<nodes> ${operator} <nodes>)`),
      ...each("innermost outermost", (name) => `${name}(<nodes>)`),
      "(<nodes>)[last()]",
      "(<nodes>)/following-sibling::*[1]",
    ],
  ],
  items: [["()"], ["<integers>", "<strings>", "<nodes>", "(<decimal>, <string>)"]],
  zone: [["()", ...typed("dayTimeDuration", "PT0S PT10H -PT5H30M")]],
  regex: [
    quoted("a", "\\s+", "[a-c-[b]]", "(a)(b)?", "\\d+\\.?", "^.", "\\p{L}", ",", "\\w$", "(.)\\1", "[^\\i]", "b{1,2}?"),
  ],
  replacement: [quoted("", "-", "[$0]", "$2$1", "\\$")],
  flags: [quoted("", "", "i", "s", "x")],
  numberPicture: [quoted("0", "0.00", "#,##0.0#", "000", "#.#", "0%", "0.0;(0.0)", "#,##,##0")],
  integerPicture: [quoted("1", "001", "a", "I", "1;o", "#,##0")],
  datePicture: [quoted("[Y]-[M01]-[D01]", "[D1o] [MNn] [Y01]", "[FNn,*-3] [MN,3-3]", "[d]", "[[[Y0001]]][Z]")],
  timePicture: [quoted("[H01]:[m]:[s]", "[h].[m01]", "[s01].[f]", "[Z0000]", "[z]", "[Y][M,2][D,2]")],
};

const RESULTS =
  "integer decimal double string string string boolean boolean date dateTime time dayTime integers strings".split(" ");

export function generateExpressions(seed, count) {
  const below = random(seed);
  const pick = (list) => list[below(list.length)];
  const generate = (kind, depth) => {
    const [leaves, forms] = GRAMMAR[kind];
    if (forms === undefined || depth === 0 || (depth < 3 && below(4) === 0)) return pick(leaves);
    return pick(forms).replace(/<(\w+)>/g, (_, inner) => generate(inner, depth - 1));
  };
  return Array.from({ length: count }, () => generate(pick(RESULTS), 3));
}
