/** The results of examples, for a terminal and for CI. */
import { relative } from "node:path";
import { styleText } from "node:util";
import { tag } from "../contract/tree-writer.js";
import type { Failure, Result } from "../examples/run.js";
import { characters, legal, XML_DECLARATION } from "../soap/markup.js";
import { describeError } from "../xslt/describe.js";
import type { Location } from "../xslt/errors.js";

type Paint = (colour: "red" | "green" | "yellow", text: string) => string;

const plain: Paint = (_, text) => text;
export const paint: Paint = process.stdout.isTTY && process.stdout.hasColors() ? styleText : plain;

const where = (at: Location | undefined) => (at ? `${relative(".", at.file)}:${at.line}: ` : "");
const indented = (text: string) => text.replace(/^(?=.)/gm, "  ");

export function describeFailure({ at, message, diff, hint }: Failure, colour: Paint = plain): string {
  const lines = diff?.split("\n").map((line) => {
    return /^[-+]/.test(line) ? colour(line[0] === "-" ? "red" : "green", line) : line;
  });
  const body = [...(lines ? [`${colour("red", "- expected")} ${colour("green", "+ actual")}`, ...lines] : []), hint];
  return [`${where(at)}${message}`, ...body.filter((line) => line !== undefined).map(indented)].join("\n");
}

function explain({ failures, error, notices }: Result, colour: Paint): string {
  const cause = error?.cause instanceof Error ? `\n${indented(describeError(error.cause).trimEnd())}` : "";
  return [
    ...(error ? [`the exchange ended in a fault: ${error.message}${cause}`] : []),
    ...notices.map(({ at, message }) => `${where(at)}${message}`),
    ...failures.map((failure) => describeFailure(failure, colour)),
  ].join("\n");
}

export function describeResult(result: Result): string {
  const { example, failures, updated } = result;
  if (failures.length > 0) return `${paint("red", "FAIL")} ${example.name}\n${indented(explain(result, paint))}`;
  return `${paint("green", "ok")}   ${example.name}${updated.length > 0 ? ` (wrote ${updated.join(", ")})` : ""}`;
}

export function junitReport(results: readonly Result[]): string {
  const totals = (some: readonly Result[]) => ({
    tests: String(some.length),
    failures: String(some.filter(({ failures }) => failures.length > 0).length),
    time: (some.reduce((sum, { milliseconds }) => sum + milliseconds, 0) / 1000).toFixed(3),
  });
  const testCase = (result: Result) => {
    const { example, failures } = result;
    const failure = failures
      .slice(0, 1)
      .map(({ message }) => tag("failure", { message: legal(message) }, characters(explain(result, plain))));
    const classname = `${example.service.name}.${example.route.name}`;
    return `    ${tag("testcase", { classname, name: example.name, time: totals([result]).time }, ...failure)}\n`;
  };
  const suites = [...new Set(results.map(({ example }) => example.service.name))].map((name) => {
    const own = results.filter(({ example }) => example.service.name === name);
    return `  ${tag("testsuite", { name, ...totals(own) }, "\n", ...own.map(testCase), "  ")}\n`;
  });
  return `${XML_DECLARATION}\n${tag("testsuites", totals(results), "\n", ...suites)}\n`;
}

/** The report when the config does not load, so that CI never shows that of an earlier run. */
export function loadFailureReport(problems: string): string {
  const error = tag("error", { message: "the config does not load" }, characters(problems));
  const suite = tag(
    "testsuite",
    { name: "config", tests: "1", errors: "1" },
    tag("testcase", { name: "config" }, error),
  );
  return `${XML_DECLARATION}\n${tag("testsuites", {}, suite)}\n`;
}
