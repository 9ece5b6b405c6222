/** matches(), replace(), tokenize(), analyze-string() and the work of xsl:analyze-string. */
import { TreeBuilder } from "../../xml/builder.js";
import { Name } from "../../xml/names.js";
import type { XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import { quote, splitOnSpace } from "../values/text.js";
import { detach } from "./copies.js";
import { FUNCTION_NAMESPACE, fn, prepared } from "./define.js";
import { translateRegex } from "./regex/dialect.js";
import { Matcher } from "./regex/matcher.js";

interface Regex {
  readonly matcher: Matcher;
  readonly parents: readonly number[];
  readonly matchesEmpty: boolean;
}

/** Gives a cache of compiled expressions. `extra` holds JavaScript's flags. */
function regexes(extra = ""): (pattern: string, flags: string) => Regex {
  const byFlags = prepared((flags) =>
    prepared((pattern) => {
      const translation = translateRegex(pattern, flags);
      const matcher = new Matcher(pattern, translation.source, `g${translation.flags}${extra}`);
      return { matcher, parents: translation.parents, matchesEmpty: matcher.test("") };
    }),
  );
  return (pattern, flags) => byFlags(flags)(pattern);
}

function consuming({ matcher, matchesEmpty }: Regex): Matcher {
  if (!matchesEmpty) return matcher;
  throw new XsltError("FORX0003", `the regular expression ${quote(matcher.pattern)} matches an empty string`);
}

/** A replacement as text and group numbers. */
function readReplacement(replacement: string, groups: number): (string | number)[] {
  return Array.from(replacement.matchAll(/\\([\\$])|\$(\d+)|[^\\$]+|./gs)).flatMap(([text, escaped, digits]) => {
    if (text === "\\" || text === "$") {
      throw new XsltError("FORX0004", `"${text}" must be escaped with "\\" in the replacement ${quote(replacement)}`);
    }
    if (digits === undefined) return escaped ?? text;
    let length = digits.length;
    while (Number(digits.slice(0, length)) > Math.max(groups, 9)) length--;
    return [Number(digits.slice(0, length)), digits.slice(length)];
  });
}

function replacer(regex: Regex, replacement: string, literal: boolean): (input: string) => string {
  const matcher = consuming(regex);
  const parts = literal ? [replacement] : readReplacement(replacement, regex.parents.length - 1);
  if (!replacement.includes("$")) {
    const text = parts.join("");
    return (input) => matcher.run(input, (compiled) => input.replace(compiled, text));
  }
  return (input) =>
    matcher.run(input, (compiled) => {
      let result = "";
      let copied = 0;
      for (let match = compiled.exec(input); match !== null; match = compiled.exec(input)) {
        result += input.slice(copied, match.index);
        for (const part of parts) result += typeof part === "string" ? part : (match[part] ?? "");
        copied = compiled.lastIndex;
      }
      return result + input.slice(copied);
    });
}

/** The text ahead of each match, and that after the last. */
function between(input: string, matches: readonly RegExpExecArray[]): string[] {
  const pieces: string[] = [];
  let from = 0;
  for (const match of matches) {
    pieces.push(input.slice(from, match.index));
    from = match.index + match[0].length;
  }
  pieces.push(input.slice(from));
  return pieces;
}

const instructionRegexes = regexes();

/** `groups` starts with the whole match, and is null for the text between matches. As in 3.0, a match may be empty. */
export function analyzeString(
  input: string,
  regex: string,
  flags: string,
): { text: string; groups: string[] | null }[] {
  const matches = instructionRegexes(regex, flags).matcher.matches(input);
  return between(input, matches).flatMap((text, index) => {
    const match = matches[index];
    const matching = match ? [{ text: match[0], groups: Array.from(match, (group) => group ?? "") }] : [];
    return text === "" ? matching : [{ text, groups: null }, ...matching];
  });
}

function analysisTree(input: string, regex: Regex): XmlNode {
  const builder = new TreeBuilder();
  const element = (local: string, content: () => void) => {
    builder.startElement(new Name("", FUNCTION_NAMESPACE, local));
    content();
    builder.endElement();
  };
  const writeGroup = (spans: RegExpIndicesArray, number: number) => {
    let [from, end] = spans[number]!;
    const inner = [...regex.parents.keys()].filter(
      (group) => group > 0 && regex.parents[group] === number && spans[group],
    );
    for (const group of inner) {
      builder.text(input.slice(from, spans[group]![0]));
      element("group", () => {
        builder.attribute(new Name("", "", "nr"), String(group));
        writeGroup(spans, group);
      });
      from = spans[group]![1];
    }
    builder.text(input.slice(from, end));
  };
  const matches = consuming(regex).matches(input);
  element("analyze-string-result", () => {
    between(input, matches).forEach((text, index) => {
      if (text !== "") element("non-match", () => builder.text(text));
      if (index < matches.length) element("match", () => writeGroup(matches[index].indices!, 0));
    });
  });
  return detach(builder.finish().first!);
}

type Text = string | null;

export const REGEX_FUNCTIONS = [
  fn.bound("matches(string?, string, string=) boolean", () => {
    const find = regexes();
    return (input: Text, pattern: string, flags = "") => find(pattern, flags).matcher.test(input ?? "");
  }),
  fn.bound("replace(string?, string, string, string=) string", () => {
    const find = regexes();
    const replacers = prepared((flags) =>
      prepared((pattern) =>
        prepared((replacement) => replacer(find(pattern, flags), replacement, flags.includes("q"))),
      ),
    );
    return (input: Text, pattern: string, replacement: string, flags = "") =>
      replacers(flags)(pattern)(replacement)(input ?? "");
  }),
  fn("tokenize(string?) string*", (input: Text) => splitOnSpace(input ?? "")),
  fn.bound("tokenize(string?, string, string=) string*", () => {
    const find = regexes();
    return (input: Text, pattern: string, flags = "") => {
      const matcher = consuming(find(pattern, flags));
      return input ? between(input, matcher.matches(input)) : [];
    };
  }),
  fn.bound(
    "analyze-string(string?, string, string=) element",
    () => {
      const find = regexes("d");
      return (input: Text, pattern: string, flags = "") => analysisTree(input ?? "", find(pattern, flags));
    },
    { fresh: true },
  ),
].flat();
