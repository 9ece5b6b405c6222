/** Strings that match an XML Schema pattern. */
import RandExp from "randexp";

const ATTEMPTS = 200;
const ASCII = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index));
const NAME_ESCAPES: Record<string, string> = {
  i: "[A-Za-z_:]",
  I: "[^A-Za-z_:]",
  c: "[\\w.:-]",
  C: "[^\\w.:-]",
  w: "[A-Za-z0-9]",
};
const ESCAPE = /\\[pP]\{[^}]*\}|\\./g;
const ATOM = /\[(?:\\.|[^\\\]])*\]+(?<=\])|\\[pP]\{[^}]*\}|\\.|[.^$]/g;

const literal = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
const matching = (source: string, flags = "") => ASCII.filter((character) => new RegExp(source, flags).test(character));

function escapeMembers(sequence: string): string[] {
  if (!/^\\p/i.test(sequence)) return matching(NAME_ESCAPES[sequence[1]] ?? sequence);
  if (!sequence.includes("{Is")) return matching(sequence, "u");
  return sequence.includes("BasicLatin") === (sequence[1] === "p") ? ASCII : [];
}

/** The printable ASCII characters in a class, which may subtract another. */
function classMembers(text: string): string[] {
  const [, own, subtracted] = /^\[((?:\\.|[^\\])*?)(?:-(\[.*\]))?\]$/.exec(text)!;
  const members = matching(`[${own.replace(ESCAPE, (one) => escapeMembers(one).map(literal).join(""))}]`);
  return subtracted ? members.filter((one) => !classMembers(subtracted).includes(one)) : members;
}

/** The pattern in JavaScript's syntax, narrowed to ASCII, and to letters and digits where `plain` and it allows them. */
function translate(pattern: string, plain: boolean): string {
  return pattern.replace(ATOM, (atom) => {
    if (atom === "^" || atom === "$") return literal(atom);
    const members = atom === "." ? ASCII : atom[0] === "[" ? classMembers(atom) : escapeMembers(atom);
    const readable = members.filter((one) => /[A-Za-z0-9]/.test(one));
    return `[${(plain && readable.length > 0 ? readable : members).map(literal).join("")}]`;
  });
}

/** A pattern beyond this translation matches nothing. */
export function matchesPattern(pattern: string, text: string): boolean {
  try {
    return new RegExp(`^(?:${translate(pattern, false)})$`).test(text);
  } catch {
    return false;
  }
}

/** The same strings on every run, short ones first. */
export function* stringsMatching(pattern: string): Generator<string> {
  let generator: RandExp;
  try {
    generator = new RandExp(translate(pattern, true));
  } catch {
    return;
  }
  let state = 1;
  generator.randInt = (from, to) => from + ((state = (state * 48271) % 2147483647) % (to - from + 1));
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    generator.max = 3 + (attempt >> 2);
    yield generator.gen();
  }
}
