/** Indents XML for reading, and finds its elements. It takes any text, since messages may be broken or cut short. */

export interface Span {
  /** The start tag. */
  readonly from: number;
  readonly tagEnd: number;
  /** The end of the whole element. */
  to: number;
  /** As the engine's trace spells it: `/o:Orders[1]/o:Order[2]`. */
  readonly path: string;
}

const MARKUP = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|<(?:[^<>"']|"[^"<]*"|'[^'<]*')*>|[^<]+|</gs;

type Kind = "start" | "end" | "empty" | "text" | "other";

function kindOf(token: string): Kind {
  if (token[0] !== "<" || token === "<" || token.startsWith("<![")) return "text";
  if (token[1] === "/") return "end";
  if (token[1] === "!" || token[1] === "?") return "other";
  return token.endsWith("/>") ? "empty" : "start";
}

/** Only white space between elements is changed: an element that holds text is left exactly as it is. */
export function indent(text: string): string {
  const tokens = text.match(MARKUP) ?? [];
  const kinds = tokens.map(kindOf);
  const hasText = new Set<number>();
  const hasChildren = new Set<number>();
  const open: number[] = [];
  kinds.forEach((kind, index) => {
    if (kind === "end") open.pop();
    else if (kind !== "text") hasChildren.add(open.at(-1) ?? -1);
    else if (tokens[index].trim() !== "") hasText.add(open.at(-1) ?? -1);
    if (kind === "start") open.push(index);
  });

  const verbatim = [hasText.has(-1) || !hasChildren.has(-1)];
  let result = "";
  kinds.forEach((kind, index) => {
    const asIs = verbatim.at(-1)!;
    if (kind === "end" && verbatim.length > 1) verbatim.pop();
    if (asIs) result += tokens[index];
    else if (kind !== "text")
      result += `${result && "\n"}${"  ".repeat(Math.min(verbatim.length - 1, 40))}${tokens[index]}`;
    if (kind === "start") verbatim.push(asIs || hasText.has(index) || !hasChildren.has(index));
  });
  return result;
}

/** The elements, in document order. */
export function spansOf(text: string): Span[] {
  const spans: Span[] = [];
  const open: { span?: Span; counts: Map<string, number> }[] = [{ counts: new Map() }];
  for (const { 0: token, index: from } of text.matchAll(MARKUP)) {
    const kind = kindOf(token);
    const to = from + token.length;
    if (kind === "end" && open.length > 1) open.pop()!.span!.to = to;
    if (kind !== "start" && kind !== "empty") continue;
    const { span: parent, counts } = open.at(-1)!;
    const name = /^<([^\s/>]*)/.exec(token)![1];
    counts.set(name, (counts.get(name) ?? 0) + 1);
    const span = { from, tagEnd: to, to, path: `${parent?.path ?? ""}/${name}[${counts.get(name)}]` };
    spans.push(span);
    if (kind === "start") open.push({ span, counts: new Map() });
  }
  return spans;
}
