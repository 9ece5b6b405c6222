import type { XsltError } from "../../errors.js";
import type { QName } from "../../ir.js";
import type { StyleElement } from "../element.js";
import { syntaxError, type Token, tokenize } from "./tokens.js";

/** A place in the tokens of an expression that stands in `element`. */
export class Cursor {
  private readonly tokens: Token[];
  private index = 0;
  /** How many expressions are open. */
  depth = 0;

  constructor(
    private readonly text: string,
    readonly element: StyleElement,
  ) {
    this.tokens = tokenize(text, element.at);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Whether these symbols or keywords come next. */
  sees(...words: string[]): boolean {
    return words.every((word, ahead) => this.peek(ahead).text === word && this.peek(ahead).kind !== "string");
  }

  /** Whether a name comes next, and then this symbol. */
  seesNameThen(symbol: string): boolean {
    return this.peek().kind === "name" && this.sees(this.peek().text, symbol);
  }

  accept(...words: string[]): boolean {
    const found = this.sees(...words);
    if (found) this.index += words.length;
    return found;
  }

  acceptAny<Word extends string>(words: readonly Word[]): Word | undefined {
    return words.find((word) => this.accept(word));
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.expected(`"${word}"`);
  }

  expectEnd(): void {
    if (this.peek().kind !== "end") throw this.expected("an operator or the end");
  }

  name(defaultUri: string): QName {
    if (this.peek().kind !== "name") throw this.expected("a name");
    return this.element.resolve(this.next().text, { defaultUri, unbound: "XPST0081" });
  }

  expected(what: string): XsltError {
    const { kind, text } = this.peek();
    const found = kind === "end" ? "the end" : kind === "string" ? "a string" : `"${text}"`;
    const atEnd = what.startsWith('"')
      ? `add the missing ${what}`
      : "finish the expression, or remove its last operator";
    const usual = kind === "end" ? atEnd : `look for a missing operator, comma, bracket or quote before ${found}`;
    return this.error(`expected ${what} but found ${found}`, (kind !== "string" && HINTS.get(text)) || usual);
  }

  error(problem: string, hint?: string): XsltError {
    return syntaxError(problem, this.text, this.peek().start, this.element.at, hint);
  }
}

const HINTS = new Map([
  ["{", "this attribute is an expression already: leave out the braces"],
  ["=", 'XPath compares with a single "="'],
  ["AND", 'write "and" in lower case'],
  ["OR", 'write "or" in lower case'],
]);
