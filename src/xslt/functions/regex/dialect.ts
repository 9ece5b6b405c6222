/** Parses a regular expression in XPath's dialect, and writes the JavaScript one that means the same. */
import { XsltError } from "../../errors.js";
import { quote } from "../../values/text.js";
import { CLASS_ESCAPES, caseVariants, literal, property } from "./classes.js";

export interface Translation {
  readonly source: string;
  readonly flags: string;
  /** For each capturing group, by its number, the group that it is in. The whole match is group 0. */
  readonly parents: readonly number[];
}

const CONTROL_ESCAPES: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9 };
const DEEPEST = 200;

export function translateRegex(pattern: string, flags: string): Translation {
  if (/[^smixq]/.test(flags))
    throw new XsltError("FORX0001", `${quote(flags)} are not valid flags of a regular expression`);
  if (!flags.includes("q")) return new Translator(pattern, flags).translate();
  const source = Array.from(pattern, (character) => literal(character.codePointAt(0)!)).join("");
  return { source, flags: flags.includes("i") ? "ui" : "u", parents: [0] };
}

class Translator {
  private readonly characters: string[];
  private at = 0;
  private depth = 0;
  private inClass = 0;
  private readonly parents = [0];
  private readonly open = [0];
  /** JavaScript's `i` would make \p{Lu} match small letters, so beside such an escape each case is spelled out. */
  private readonly spellCases: boolean;

  constructor(
    private readonly pattern: string,
    private readonly flags: string,
  ) {
    this.characters = [...pattern];
    this.spellCases = flags.includes("i") && /\\p\{(?:L[ult]|Is)/i.test(pattern) && !/\\[1-9]/.test(pattern);
  }

  translate(): Translation {
    const source = this.alternatives();
    if (this.peek() !== undefined) this.fail('a ")" closes nothing');
    return { source, flags: this.flags.includes("i") && !this.spellCases ? "ui" : "u", parents: this.parents };
  }

  private fail(why: string): never {
    throw new XsltError("FORX0002", `the regular expression ${quote(this.pattern)} is not valid: ${why}`);
  }

  private peek(): string | undefined {
    if (this.inClass === 0 && this.flags.includes("x")) while (/^[ \t\n\r]$/.test(this.characters[this.at])) this.at++;
    return this.characters[this.at];
  }

  private next(): string {
    const character = this.peek() ?? this.fail("it ends too soon");
    this.at++;
    return character;
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private upToBrace(): string {
    let text = "";
    while (!this.take("}")) text += this.next();
    return text;
  }

  private alternatives(): string {
    let source = "";
    while (this.peek() !== undefined && this.peek() !== ")") {
      if (this.take("|")) source += "|";
      else {
        const atom = this.atom();
        const quantifier = this.quantifier();
        source += (quantifier !== "" && (atom === "^" || atom === "$") ? `(?:${atom})` : atom) + quantifier;
      }
    }
    return source;
  }

  private quantifier(): string {
    let source: string;
    if (this.take("{")) {
      const bounds = /^(\d+)(?:,(\d*))?$/.exec(this.upToBrace());
      if (bounds === null || Number(bounds[1]) > Number(bounds[2] || Infinity))
        this.fail("a count in braces is malformed");
      source = `{${bounds[0]}}`;
    } else if (/^[?*+]$/.test(this.peek() ?? "")) source = this.next();
    else return "";
    return this.take("?") ? `${source}?` : source;
  }

  private atom(): string {
    const character = this.next();
    const lines = this.flags.includes("m");
    if (character === "(") return this.group();
    if (character === "[") return this.characterClass();
    if (character === ".") return this.flags.includes("s") ? "[^]" : "[^\\n\\r]";
    if (character === "^") return lines ? "(?:^|(?<=\\n)(?!$))" : "^";
    if (character === "$") return lines ? "(?:(?=\\n)|(?<!\\n)$)" : "$";
    if ("?*+{}]".includes(character)) this.fail(`"${character}" must be escaped here`);
    if (character === "\\" && /^[1-9]$/.test(this.peek() ?? "")) return this.backReference();
    const part = character === "\\" ? this.escape() : character.codePointAt(0)!;
    if (typeof part === "string") return `[${part}]`;
    return this.spellCases ? `[${this.range(part, part)}]` : literal(part);
  }

  private group(): string {
    if (++this.depth > DEEPEST) this.fail("its groups are nested too deeply");
    const capturing = !this.take("?");
    if (capturing) this.open.push(this.parents.push(this.open.at(-1)!) - 1);
    else if (!this.take(":")) this.fail('XPath has no "(?" but "(?:"');
    const inside = this.alternatives();
    if (!this.take(")")) this.fail('a "(" is not closed');
    if (capturing) this.open.pop();
    this.depth--;
    return `(${capturing ? "" : "?:"}${inside})`;
  }

  /** Further digits belong to the reference only while a group of that number has begun. */
  private backReference(): string {
    let group = Number(this.next());
    while (/^\d$/.test(this.peek() ?? "") && group * 10 + Number(this.peek()) < this.parents.length) {
      group = group * 10 + Number(this.next());
    }
    if (group >= this.parents.length || this.open.includes(group)) this.fail(`\\${group} refers to no finished group`);
    return `(?:\\${group})`;
  }

  /** One code point, or the inside of a class. */
  private escape(): number | string {
    const letter = this.next();
    if ("\\|.?*+(){}-[]^$".includes(letter)) return letter.charCodeAt(0);
    if ((letter === "p" || letter === "P") && this.take("{")) {
      const name = this.upToBrace();
      return property(name, letter === "P") ?? this.fail(`${quote(name)} is not a known category or block`);
    }
    return CONTROL_ESCAPES[letter] ?? CLASS_ESCAPES.get(letter) ?? this.fail(`XPath has no escape \\${letter}`);
  }

  private range(first: number, last: number): string {
    const source = first === last ? literal(first) : `${literal(first)}-${literal(last)}`;
    return this.spellCases ? source + caseVariants(first, last) : source;
  }

  private classCharacter(): number | string {
    const character = this.next();
    if (character === "[" || character === "]") this.fail(`"${character}" must be escaped in a class`);
    return character === "\\" ? this.escape() : character.codePointAt(0)!;
  }

  private characterClass(): string {
    if (++this.inClass > DEEPEST) this.fail("its classes are nested too deeply");
    const negated = this.take("^");
    const dashBefore = (offset: number, character: string) =>
      this.characters[this.at + offset] === "-" && this.characters[this.at + offset + 1] === character;
    let inside = "";
    do {
      const first = this.classCharacter();
      let last = first;
      if (
        typeof first === "number" &&
        !dashBefore(0, "[") &&
        !dashBefore(0, "]") &&
        !dashBefore(1, "[") &&
        this.take("-")
      ) {
        last = this.classCharacter();
        if (typeof last === "string" || last < first) this.fail("a range in a class is malformed");
      }
      inside += typeof first === "string" ? first : this.range(first, last as number);
    } while (this.peek() !== "]" && !dashBefore(0, "["));
    let source = `[${negated ? "^" : ""}${inside}]`;
    if (this.take("-") && this.take("[")) source = `(?:(?!${this.characterClass()})${source})`;
    if (!this.take("]")) this.fail("a subtraction must end its class");
    this.inClass--;
    return source;
  }
}
