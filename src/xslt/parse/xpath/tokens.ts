/** XPath 3.1's tokens. Whether a name is an operator, or `*` a wildcard, is for the grammar to say. */
import { NCNAME_PATTERN } from "../../../xml/names.js";
import { type Location, XsltError } from "../../errors.js";

export interface Token {
  /** A name is `local`, `prefix:local` or `Q{uri}local`. A wildcard is `prefix:*`, `*:local` or `Q{uri}*`. */
  readonly kind: "name" | "wildcard" | "number" | "string" | "symbol" | "end";
  /** As written, except that a string is its value. */
  readonly text: string;
  readonly start: number;
}

const QUALIFIER = `(?:Q\\{[^{}]*\\}|${NCNAME_PATTERN}:)`;
const LEXICON: [Token["kind"], RegExp][] = [
  ["number", /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ["string", /"[^"]*"(?:"[^"]*")*|'[^']*'(?:'[^']*')*/y],
  ["wildcard", new RegExp(`${QUALIFIER}\\*|\\*:${NCNAME_PATTERN}`, "uy")],
  ["name", new RegExp(`${QUALIFIER}?${NCNAME_PATTERN}`, "uy")],
  ["symbol", /\/\/|::|:=|\.\.|!=|<=|>=|<<|>>|=>|\|\||[()[\]{}@,/|+\-=<>*$.!?#:]/y],
];

export function syntaxError(problem: string, text: string, offset: number, at?: Location, hint?: string): XsltError {
  const from = Math.max(0, offset - 60);
  const excerpt = `${from > 0 ? "..." : ""}${text.slice(from, offset + 30)}${offset + 30 < text.length ? "..." : ""}`;
  return new XsltError("XPST0003", `${problem} in "${excerpt.replace(/\s+/g, " ").trim()}"`, { at, hint });
}

/** The tokens of an expression, the last of kind "end". */
export function tokenize(text: string, at?: Location): Token[] {
  return scan(text, 0, false, at);
}

/** A value template's fixed text, and the text of each expression in braces. */
export function splitValueTemplate(text: string, at?: Location): (string | { expression: string })[] {
  const parts: (string | { expression: string })[] = [];
  let fixed = "";
  for (let offset = 0; offset < text.length; offset++) {
    const character = text[offset];
    if (character !== "{" && character !== "}") fixed += character;
    else if (text[offset + 1] === character) fixed += text[offset++];
    else if (character === "}") {
      throw new XsltError("XTSE0370", `"}" closes nothing in "${text}"`, { at, hint: 'write "}}" for a brace' });
    } else {
      const tokens = scan(text, offset + 1, true, at);
      const end = tokens.at(-1)!.start;
      if (end === text.length) {
        throw new XsltError("XTSE0350", `"{" is never closed in "${text}"`, { at, hint: 'write "{{" for a brace' });
      }
      if (fixed !== "") parts.push(fixed);
      parts.push({ expression: tokens.length === 1 ? "()" : text.slice(offset + 1, end) });
      fixed = "";
      offset = end;
    }
  }
  return fixed === "" ? parts : [...parts, fixed];
}

function scan(text: string, from: number, stopAtBrace: boolean, at: Location | undefined): Token[] {
  const tokens: Token[] = [];
  let braces = 0;
  let start = skipSpace(text, from, at);
  while (start < text.length) {
    if (text[start] === "{") braces++;
    if (text[start] === "}" && braces-- === 0 && stopAtBrace) break;
    const [kind, written] = match(text, start, at);
    const quote = written[0];
    tokens.push({
      kind,
      start,
      text: kind === "string" ? written.slice(1, -1).replaceAll(quote + quote, quote) : written,
    });
    start = skipSpace(text, start + written.length, at);
  }
  tokens.push({ kind: "end", text: "", start });
  return tokens;
}

function match(text: string, start: number, at: Location | undefined): [Token["kind"], string] {
  for (const [kind, pattern] of LEXICON) {
    pattern.lastIndex = start;
    const found = pattern.exec(text);
    if (found !== null) return [kind, found[0]];
  }
  const character = String.fromCodePoint(text.codePointAt(start)!);
  if (character === '"' || character === "'")
    throw syntaxError("a string is never closed", text, start, at, `add the missing ${character}`);
  throw syntaxError(
    `unexpected "${character}"`,
    text,
    start,
    at,
    character === "&" ? 'write "and" for &&' : "if it is meant as text, put it in quotes",
  );
}

/** Skips white space and comments, which nest. */
function skipSpace(text: string, from: number, at: Location | undefined): number {
  let offset = from;
  let comments = 0;
  while (offset < text.length) {
    const change = text.startsWith("(:", offset) ? 1 : comments > 0 && text.startsWith(":)", offset) ? -1 : 0;
    if (change === 0 && comments === 0 && !" \t\r\n".includes(text[offset])) break;
    comments += change;
    offset += change === 0 ? 1 : 2;
  }
  if (comments > 0) throw syntaxError("a comment is never closed", text, from, at, 'add the missing ":)"');
  return offset;
}
