import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { escapeAttribute } from "../../../src/xml/references.js";
import { needs, succeeds } from "../../support/needs.js";
import { textStylesheet, written } from "./evaluate.js";

const input =
  "<r><n>3</n><n>1.5</n><n>3</n><n>-2</n><s>a</s><s>ab</s><s>a</s><t>1</t><t>2</t><p>P1D</p><p>PT36H</p></r>";

/** Every call of the named functions that takes one argument from each list. */
const calls = (names, ...lists) =>
  lists
    .reduce((heads, list) => heads.flatMap((head) => list.map((argument) => [...head, argument])), [[]])
    .flatMap((args) => names.split(/\s+/).map((name) => `${name}(${args.join(", ")})`));
const strings = (list, separator = " ") => list.split(separator).map((text) => `'${text}'`);

const TEXTS = strings("|a|a b  c|2001-06-03T11:40:23|é😀é|abab", "|");
const NODES = ["//n", "//s", "//none", "//n[2]", "//n[3] | //t"];
const NUMBERS = "0 1 -1 0.5 2.5 0.125 1.005 -1234.567 1234567.891 0.004 99.995".split(" ");
const DAYS = strings(
  "2024-02-29 2021-01-03 2020-12-31Z 2023-10-01+02:00 1999-12-31T23:59:58.5-05:00 2000-03-05T00:00:00Z nonsense",
);
const PARTIAL = strings("2024-02 1900 --02-29 --11-- ---05 12:30:15 08:00:00+01:00");
const DURATIONS = strings("P1D -P1M P1Y2M3DT4H5M6.5S PT36H -PT1S P0D x");

const VALUES = {
  "numbers as text": [
    "0.1 + 0.2",
    "1 div 3",
    "10 div 3",
    "200 div 3",
    "1.1 * 3",
    "1000 * 1000",
    "-0",
    "1 div 0",
    "0 div 0",
    "5 mod -2",
  ],
  "1.0 functions": [
    ...calls("number", strings(" 12 |1e3|-.5|5.|+1|0x10|1 2|INF|.|", "|")),
    ...calls("round floor ceiling", NUMBERS),
    ...calls("sum", NODES),
    ...calls("substring", TEXTS, ["0", "1.5", "0 div 0", "-1 div 0"], ["2", "2.6", "1 div 0"]),
    ...calls("translate", TEXTS, strings("ab é😀 aa"), strings(" X 😀YZ")),
    ...calls("substring-before substring-after contains starts-with", TEXTS, strings(" b 😀")),
    ...calls("string-length normalize-space", TEXTS),
  ],
  "1.0 comparisons": ["=", "!=", "<", ">="].flatMap((operator) => {
    const operands = ["//n", "//s", "//none", "2", "'3'", "''", "true()", "0 div 0"];
    return operands.flatMap((left) => operands.map((right) => `${left} ${operator} ${right}`));
  }),
  "format-number": calls(
    "format-number",
    [...NUMBERS, "'x'"],
    strings("0|0.00|#.##|#.00|.##|#.|#,##0.0#|000|0%|$#,###.00;($#)|0.0 EUR", "|"),
  ),
  strings: [
    ...calls("str:concat", NODES),
    ...calls("str:padding", ["0", "5", "2.7", "-1"], strings("- ab é😀")),
    ...calls("str:align", TEXTS, strings("----- 12"), strings("left right center")),
    ...calls("str:replace", TEXTS, ["'a'", "''", "//s"], ["'X'", "''", "//t"]),
    ...calls("str:encode-uri", strings("a b/c?d=é&e[1]|100%|-_.!~*()#;:$,+", "|"), ["true()", "false()"]),
    ...calls("str:decode-uri", strings("a%20b%C3%A9 a+b %FF")),
  ],
  "math and sets": [
    ...calls("m:min m:max", NODES),
    ...calls("m:abs m:sqrt m:sin m:cos m:atan m:exp m:log", ["0", "0.25", "-1", "'x'"]),
    ...calls("m:power m:atan2", ["2", "0.5"], ["3", "-1"]),
    ...calls("m:constant", strings("PI E SQRRT2 LN2 other"), ["1", "4", "10"]),
    ...calls("set:has-same-node", NODES, NODES),
    ...calls("exsl:object-type", ["1", "'a'", "true()", "//n", "//none", "/"]),
  ],
  dates: [
    ...calls(
      `date:date date:time date:year date:leap-year date:month-in-year date:month-name date:month-abbreviation
      date:week-in-year date:week-in-month date:day-in-year date:day-in-month date:day-of-week-in-month date:day-in-week
      date:day-name date:day-abbreviation date:hour-in-day date:minute-in-hour date:second-in-minute`,
      [...DAYS, ...PARTIAL],
    ),
    ...calls("date:add", [...DAYS, ...PARTIAL], strings("P1D -P1M P1Y2M3D P0D x")),
    // libxslt invents a timezone when it adds hours to a date that has none.
    ...calls("date:add", DAYS.slice(2), DURATIONS),
    ...calls("date:difference", [...DAYS, "'2024-02'", "'1900'"], [...DAYS, "'2025-07'"]),
    ...calls("date:add-duration", DURATIONS, DURATIONS),
    ...calls("date:seconds", [...DURATIONS, ...strings("1970-01-02 1999-12-31T23:59:58.5-05:00 1971")]),
    ...calls("date:duration", ["0", "90061.5", "-60", "'x'"]),
    ...calls("date:sum", ["//p", "//s", "//none"]),
  ],
};

const NODE_SETS = [
  ...calls("str:tokenize str:split", TEXTS),
  ...calls("str:tokenize str:split", TEXTS, strings("-T: 😀 ba")),
  ...calls("str:tokenize", TEXTS, ["''"]),
  // libxslt splits other text into bytes.
  "str:split('a b', '')",
  ...calls("set:distinct m:highest m:lowest exsl:node-set", NODES),
  ...calls("set:difference set:intersection set:leading set:trailing", NODES, NODES),
  ...calls("exsl:node-set", ["'text'", "1.5"]),
];

function libxslt(body) {
  const folder = mkdtempSync(join(tmpdir(), "sluice-"));
  try {
    writeFileSync(join(folder, "test.xsl"), textStylesheet(body, "1.0"));
    return execFileSync("xsltproc", ["--nonet", join(folder, "test.xsl"), "-"], {
      input,
      encoding: "utf8",
      stdio: "pipe",
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function compare(expressions, instruction) {
  const body = expressions.map((each) => `${instruction(escapeAttribute(each))}<xsl:text>&#10;</xsl:text>`).join("");
  const [ours, theirs] = [await written(body, { version: "1.0", input }), libxslt(body)].map((text) =>
    text.split("\n"),
  );
  expect(ours).toHaveLength(expressions.length + 1);
  const differences = expressions.flatMap((each, at) =>
    ours[at] === theirs[at] ? [] : `${each} ⇒ ${ours[at]}, but libxslt gives ${theirs[at]}`,
  );
  expect(differences).toEqual([]);
}

describe.runIf(needs("xsltproc", succeeds("xsltproc", "--version")))(
  "a 1.0 stylesheet gives what libxslt gives",
  () => {
    test.each(Object.keys(VALUES))("%s", (group) =>
      compare(VALUES[group], (select) => `<xsl:value-of select="${select}"/>`),
    );

    test.each(["1", "001", "a", "A.", "(i)", "I-1", "", "x", "[01] "])("xsl:number in the format '%s'", (format) =>
      compare(
        ["1", "2.5", "27", "1999", "//n[2]", "'12'"],
        (value) => `<xsl:number value="${value}" format="${format}"/>`,
      ),
    );

    test("node sets", () =>
      compare(
        NODE_SETS,
        (select) =>
          `<xsl:for-each select="${select}"><xsl:value-of select="concat(name(), '=', ., ';')"/></xsl:for-each>`,
      ));
  },
);
