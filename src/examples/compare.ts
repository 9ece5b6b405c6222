/** Compares two messages by meaning. */
import { structuredPatch } from "diff";
import { withoutPaths, withPlaceholders } from "./ignore.js";
import { type Meaning, meaningOf, Printer } from "./meaning.js";
import { bodyOf, envelopeOf, type Message } from "./message.js";

export interface Difference {
  /** Where the first difference is, and its line in the expected file. */
  readonly path: string;
  readonly line: number;
  readonly message: string;
  /** Of the whole message: "-" marks what was expected and "+" what came. */
  readonly diff: string;
}

const MAX_DIFF_LINES = 60;

function describe(node: Meaning | string | undefined): string {
  if (typeof node === "object") return `element ${node.name}`;
  return node === undefined ? "nothing" : JSON.stringify(node.length > 200 ? `${node.slice(0, 200)}…` : node);
}

type Found = Omit<Difference, "diff">;

function firstDifference(expected: Meaning, actual: Meaning, path: string, printer: Printer): Found | undefined {
  const found = (where: string, wanted?: Meaning | string, got?: Meaning | string): Found => ({
    path: where || "/",
    line: (typeof wanted === "object" ? wanted : expected).source.line,
    message: `expected ${describe(wanted)}, got ${describe(got)}`,
  });
  for (const name of new Set([...expected.attributes.keys(), ...actual.attributes.keys()])) {
    const [wanted, got] = [expected.attributes.get(name), actual.attributes.get(name)];
    if (wanted !== got) return found(`${path}/@${printer.short(name)}`, wanted, got);
  }
  const totals = new Map<string, number>();
  const seen = new Map<string, number>();
  const count = (counts: Map<string, number>, { name }: Meaning) => counts.set(name, (counts.get(name) ?? 0) + 1);
  for (const node of expected.content) if (typeof node === "object") count(totals, node);
  for (let index = 0; index < Math.max(expected.content.length, actual.content.length); index++) {
    const [wanted, got] = [expected.content[index], actual.content[index]];
    if (wanted === got) continue;
    if (typeof wanted !== "object" || typeof got !== "object" || wanted.name !== got.name)
      return found(path, wanted, got);
    const position = count(seen, wanted).get(wanted.name);
    const step = printer.short(wanted.name) + (totals.get(wanted.name) === 1 ? "" : `[${position}]`);
    const below = firstDifference(wanted, got, `${path}/${step}`, printer);
    if (below !== undefined) return below;
  }
  return undefined;
}

function diffOf(expected: string, actual: string): string {
  const patch = structuredPatch("", "", expected, actual, "", "", { context: 2, maxEditLength: 2000 });
  const lines = patch?.hunks.flatMap((hunk, index) => [...(index > 0 ? [" …"] : []), ...hunk.lines]) ?? [];
  const more = lines.length - MAX_DIFF_LINES;
  return [...lines.slice(0, MAX_DIFF_LINES), ...(more > 0 ? [` … and ${more} more lines`] : [])].join("\n");
}

/** What of `actual` the expected file speaks of: the Body's content, unless it is an envelope. Its placeholders stay. */
export function comparable(actual: Message, expected: Message | undefined): Message {
  const part = expected === undefined || envelopeOf(expected) ? actual : bodyOf(actual);
  return withPlaceholders({ ...part, uri: "", local: "message", attributes: {}, parent: undefined }, expected);
}

export function compare(expected: Message, actual: Message, ignore: readonly string[] = []): Difference | undefined {
  const [wanted, got] = [expected, comparable(actual, expected)].map((one) => meaningOf(withoutPaths(one, ignore)));
  const printer = new Printer(expected, actual);
  const found = firstDifference(wanted, got, "", printer);
  return found && { ...found, diff: diffOf(printer.lines(wanted), printer.lines(got)) };
}
