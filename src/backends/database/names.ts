export interface ProcedureName {
  readonly schema?: string;
  readonly name: string;
}

const PART = /"(?:[^"\0]|"")+"|`(?:[^`\0]|``)+`|\[(?:[^\]\0]|\]\])+\]|[^."`[\]\s();\0]+/.source;
const QUALIFIED = new RegExp(`^(?:(${PART})\\.)?(${PART})$`);
const CLOSING_QUOTES: Record<string, string> = { '"': '"', "`": "`", "[": "]" };

/** Reads `name` or `schema.name`, where a part may be quoted as any of the databases would quote it. */
export function parseProcedureName(text: string): ProcedureName | undefined {
  const match = QUALIFIED.exec(text);
  if (match === null) return undefined;
  return { schema: match[1] && unquote(match[1]), name: unquote(match[2]) };
}

function unquote(part: string): string {
  const closing = CLOSING_QUOTES[part[0]];
  return closing === undefined ? part : part.slice(1, -1).replaceAll(closing + closing, closing);
}

export function quoteName(name: string, opening: '"' | "`" | "["): string {
  const closing = CLOSING_QUOTES[opening];
  return opening + name.replaceAll(closing, closing + closing) + closing;
}
