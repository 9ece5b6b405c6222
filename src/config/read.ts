/** From the config file's bytes to checked settings. */
import { resolve } from "node:path";
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { decodeText } from "../xml/encodings.js";
import { conform, isMapping } from "./conform.js";
import { type Findings, type Key, Place, type Problem } from "./place.js";
import type { Settings } from "./schema.js";

export interface ReadOptions {
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Nothing will be called, so of back ends only stubs are read in full. */
  readonly offline?: boolean;
}

export interface Reading {
  /** Less whatever was wrong. Undefined when nothing could be made of the file. */
  readonly settings: Settings | undefined;
  readonly problems: Problem[];
  readonly files: ReadonlySet<string>;
  readonly place: Place;
  /** Every back end as it was written, those that `settings` lacks too. */
  readonly written: Readonly<Record<string, unknown>>;
}

const VARIABLE = /\$(\$)?\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

const SLIPS: [RegExp, string][] = [
  [/\u00a0/, "The line has a no-break space, as text copied from a web page may. Type a plain one."],
  [/\$\{|[:-] +[{*]\S/, "Put quotes around a value with { or *."],
];

export function readSettings(path: string, { env = process.env, offline = false }: ReadOptions = {}): Reading {
  const file = resolve(path);
  const findings: Findings = {
    file,
    problems: [],
    files: new Set(),
    contents: [],
    damaged: new Set(),
    lineOf: () => 1,
  };
  const place = new Place(findings);
  const reading = { settings: undefined, problems: findings.problems, files: findings.files, place, written: {} };
  const parsed = parse(findings, place);
  if (parsed === undefined) return reading;
  if (!isMapping(parsed) || Array.isArray(parsed)) {
    place.problem("expected keys such as `backends` and `services`", "`sluice init` writes a working config.");
    return reading;
  }

  const unset: Key[][] = [];
  const data = substitute(parsed, [], (text, keys) =>
    text.replace(VARIABLE, (whole, escaped, name: string, fallback: string | undefined) => {
      if (escaped) return whole.slice(1);
      const value = fallback === undefined ? env[name] : env[name] || fallback;
      if (value !== undefined || (offline && keys[0] === "backends")) return value ?? "";
      place
        .at(...keys)
        .problem(`the environment variable ${name} is not set`, `Set it, or write \${${name}:-default}.`);
      unset.push(keys);
      return "";
    }),
  ) as Record<Key, unknown>;
  const written = isMapping(data.backends) ? structuredClone(data.backends) : {};
  if (offline) {
    data.backends = Object.fromEntries(Object.entries(written).filter(([, each]) => isMapping(each) && each.stub));
  }
  return { ...reading, settings: conform(data, unset, place, findings), written };
}

function parse(findings: Findings, place: Place): unknown {
  const { file } = findings;
  const bytes = place.read(file);
  if (bytes === undefined) {
    findings.problems[0] = { ...findings.problems[0], hint: "`sluice init` writes a working config." };
    return undefined;
  }
  try {
    const lines = new LineCounter();
    const text = decodeText(bytes, "utf-8").replace(/\r\n?/g, "\n");
    const document = parseDocument(text, { lineCounter: lines, merge: true, prettyErrors: false });
    findings.lineOf = (keys) => lines.linePos(offsetOf(document, keys)).line;
    const seen = new Set<number>();
    for (const { message, pos } of document.errors) {
      const { line } = lines.linePos(pos[0]);
      const hint = SLIPS.find(([slip]) => slip.test(text.split("\n")[line - 1]))?.[1];
      if (!seen.has(line)) place.report({ severity: "error", file, line, message: `not valid YAML: ${message}`, hint });
      seen.add(line);
    }
    keepSpellings(document);
    return document.errors.length > 0 ? undefined : document.toJS();
  } catch (error) {
    const message = `cannot be read: ${(error as Error).message}`;
    if ((error as Error).name !== "XmlError") return place.problem(message);
    const line = bytes
      .toString()
      .split("\uFFFD")[0]
      .split(/\r\n?|\n/).length;
    return place.report({
      severity: "error",
      file,
      line,
      message,
      hint: "Save it as UTF-8, or as UTF-16 with a mark.",
    });
  }
}

/** YAML reads 007 as 7, 1.10 as 1.1 and the SQLSTATE 22E01 as 220. Every key that takes a number takes its text too. */
export function keepSpellings(document: Document): void {
  visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === "number" && String(node.value) !== node.source) node.value = node.source;
    },
  });
}

function offsetOf(document: Document, keys: readonly Key[]): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const key of keys) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
      : undefined;
    const found = isSeq(node) ? node.items[key as number] : pair?.key;
    if (!isNode(found)) break;
    offset = found.range?.[0] ?? offset;
    node = pair === undefined ? found : pair.value;
  }
  return offset;
}

/** Variables are filled in after parsing, so that no value can change the file's structure. */
function substitute(value: unknown, keys: Key[], fill: (text: string, keys: Key[]) => string): unknown {
  if (typeof value === "string") return fill(value, keys);
  if (Array.isArray(value)) return value.map((item, index) => substitute(item, [...keys, index], fill));
  if (!isMapping(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, substitute(item, [...keys, key], fill)]));
}
