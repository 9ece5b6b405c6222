/** Kinds of value that the config's parts share. Each takes text too, since `${NAME}` always gives text. */
import { z } from "zod";
import type { QualifiedName } from "../soap/names.js";
import { isNCName } from "../xml/names.js";

function quantity(units: Record<string, number>, example: string) {
  const message = `expected ${example}`;
  return z.union([z.number(), z.string()], message).transform((value, context) => {
    const [, digits, unit] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/i.exec(String(value).trim()) ?? [];
    if (digits !== undefined && Object.hasOwn(units, unit)) return Math.round(Number(digits) * units[unit]);
    context.addIssue({ code: "custom", message });
    return z.NEVER;
  });
}

/** In bytes. */
export const size = quantity(
  { "": 1, B: 1, kB: 1e3, KB: 1e3, MB: 1e6, GB: 1e9, TB: 1e12, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30, TiB: 2 ** 40 },
  "a size, such as 256KiB, 32MiB or 2GiB",
);

const HOUR = 3_600_000;
/** Node runs a timer at once if it is set for more than 2^31 ms, which is just under 25 days. */
const MOST_HOURS = 24 * 24;

/** In milliseconds. The unit is required, since a bare 30 could mean either. */
export const duration = quantity(
  { ms: 1, s: 1000, m: 60_000, h: HOUR },
  "a time with its unit, such as 500ms, 30s or 5m",
).refine((time) => time <= MOST_HOURS * HOUR, `expected at most ${MOST_HOURS}h`);

const positive = z.number().min(1, "expected more than zero");
export const positiveSize = size.pipe(positive);
export const positiveDuration = duration.pipe(positive);

export const wholeNumber = (least: number) =>
  z
    .union(
      [z.number(), z.string().regex(/^\d+$/, "expected a whole number").transform(Number)],
      "expected a whole number",
    )
    .pipe(z.number().int("expected a whole number").min(least, `expected ${least} or more`));

export const count = wholeNumber(1);

export const flag = z.union(
  [z.boolean(), z.enum(["true", "false"]).transform((text) => text === "true")],
  "expected true or false",
);

/** Text, where YAML may have read a number. */
export const text = z.union([z.string(), z.number().transform(String)], "expected text");

/** One value or a list of them, as a list. */
export const oneOrMore = <Item extends z.ZodType>(item: Item) =>
  z.union([item.transform((value) => [value]), z.array(item).min(1)]);

/** Splits `{namespace}name` or a bare name. */
export function splitName(name: string): QualifiedName | undefined {
  const [, uri = "", local = ""] = /^(?:\{([^{}]*)\})?(.*)$/s.exec(name) ?? [];
  return isNCName(local) ? { uri, local } : undefined;
}

export const elementName = z
  .string('expected a name in quotes, such as "{urn:example}Order"')
  .refine((name) => splitName(name) !== undefined, 'expected a name such as "{urn:example}Order", with no prefix');
