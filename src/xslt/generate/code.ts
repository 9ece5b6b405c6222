/** JavaScript source as a type. A string put into it becomes a string literal, so a stylesheet's text is never code. */

const STRING_OR_WORD = /"[^"\\]*(?:\\.[^"\\]*)*"|((?:\+\+|--)(?!\w+\.))?(\w+)(\+\+|--| (?:[-+*|&]|\?\?|\|\||&&)?= )?/gs;

export class Code {
  /** Only this file makes code out of text. */
  private constructor(readonly text: string) {}

  static readonly template = (strings: TemplateStringsArray, ...parts: Part[]): Code =>
    new Code(strings.reduce((text, string, index) => text + textOf(parts[index - 1]) + string));

  static readonly identifier = (name: string): Code => {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new Error(`not an identifier: ${name}`);
    return new Code(name);
  };

  static readonly joined = (parts: readonly Code[], separator: Code): Code =>
    new Code(parts.map(({ text }) => text).join(separator.text));

  /** A name, a number or a keyword, which can be repeated at no cost. */
  get isSimple(): boolean {
    return /^\w+$/.test(this.text);
  }

  /** The words outside its string literals, each with whether it is assigned to or counted up anywhere. */
  get words(): Map<string, boolean> {
    const words = new Map<string, boolean>();
    for (const [, before, word, after] of this.text.matchAll(STRING_OR_WORD))
      if (word !== undefined) words.set(word, words.get(word) || before !== undefined || after !== undefined);
    return words;
  }
}

/** A list is separated by commas. */
export type Part = Code | string | number | bigint | boolean | null | readonly Part[];

function textOf(part: Part): string {
  if (part instanceof Code) return part.text;
  if (Array.isArray(part)) return part.map(textOf).join(", ");
  if (typeof part === "string") return JSON.stringify(part);
  const text = typeof part === "bigint" ? `${part}n` : Object.is(part, -0) ? "-0" : String(part);
  return text.startsWith("-") ? `(${text})` : text;
}

export const js = Code.template;
export const { identifier, joined } = Code;
