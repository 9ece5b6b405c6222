/** Checks the config against its schema. What is wrong is reported and removed, so that the rest can still be loaded. */
import { z } from "zod";
import { suggest } from "../contract/suggest.js";
import type { Findings, Key, Place } from "./place.js";
import { configSchema, type Settings } from "./schema.js";

type Issue = z.core.$ZodIssue;
type Shape = z.core.JSONSchema.JSONSchema;

export const isMapping = (value: unknown): value is Record<Key, unknown> => typeof value === "object" && value !== null;

const valueAt = (data: unknown, keys: readonly Key[]): unknown =>
  keys.reduce((value, key) => (isMapping(value) ? value[key] : undefined), data);

/** A union's complaint is best put by the one branch that the value at least has the type of. */
function flatten(issue: Issue, outer: readonly PropertyKey[] = []): Issue[] {
  const path = [...outer, ...issue.path];
  if (issue.code === "invalid_key") return [{ ...issue, path, message: issue.issues[0].message }];
  if (issue.code !== "invalid_union") return [{ ...issue, path }];
  const misses = ({ code, path }: Issue) => path.length === 0 && (code === "invalid_type" || code === "invalid_value");
  const near = issue.errors.filter((branch) => !branch.some(misses));
  const branch = near.length === 1 ? near[0] : issue.message === "Invalid input" ? issue.errors[0] : undefined;
  return branch ? branch.flatMap((each) => flatten(each, path)) : [{ ...issue, path }];
}

function keysAt(keys: readonly Key[]): string[] {
  const branches = (shape: unknown): Shape[] =>
    isMapping(shape) ? ((shape as Shape).anyOf?.flatMap(branches) ?? [shape as Shape]) : [];
  let shapes = branches(z.toJSONSchema(configSchema, { io: "input", unrepresentable: "any" }));
  for (const key of keys) {
    shapes = shapes.flatMap((shape) => branches(shape.properties?.[key] ?? shape.additionalProperties ?? shape.items));
  }
  return shapes.flatMap((shape) => Object.keys(shape.properties ?? {}));
}

const KINDS: Record<string, string> = {
  object: "keys below it",
  record: "keys below it",
  array: "a list",
  string: "text",
};

function report(issues: readonly Issue[], data: unknown, root: Place): void {
  const meant = new Set<string>();
  for (const issue of issues) {
    if (issue.code !== "unrecognized_keys") continue;
    const place = root.at(...(issue.path as Key[]));
    const known = keysAt(place.keys);
    for (const key of issue.keys) {
      const hint = suggest(key, known);
      meant.add(`${place.keys} ${hint}`);
      place.at(key).problem("unknown key", hint ?? `The keys here are ${known.join(", ")}.`);
    }
  }
  for (const issue of issues) {
    const keys = issue.path as Key[];
    const place = root.at(...keys);
    const value = valueAt(data, keys);
    const key = String(keys.at(-1));
    if (issue.code === "unrecognized_keys") continue;
    if (value === undefined) {
      if (!meant.has(`${keys.slice(0, -1)} ${suggest(key, [key])}`)) place.problem("this key is required");
    } else if (issue.code === "invalid_type" && issue.message.startsWith("Invalid")) {
      place.problem(`expected ${KINDS[issue.expected] ?? issue.expected}`);
    } else {
      const options = issue.code === "invalid_value" ? issue.values.map(String) : [];
      place.problem(issue.message.replace(/^Invalid (option|input): /, ""), suggest(String(value), options));
    }
  }
}

/** The wrong value itself, or if it is missing or in a list, what holds it. */
function culprit(data: unknown, path: readonly Key[]): Key[] {
  const keys = [...path];
  while (keys.length > 1 && (valueAt(data, keys) === undefined || typeof keys.at(-1) === "number")) keys.pop();
  return keys;
}

function remove(data: unknown, keys: Key[], { damaged }: Findings): void {
  const key = keys.pop()!;
  const parent = valueAt(data, keys);
  if (isMapping(parent)) delete parent[key];
  damaged.add(JSON.stringify(keys));
}

/** `unusable` are values that have been reported already. */
export function conform(data: unknown, unusable: Key[][], root: Place, findings: Findings): Settings | undefined {
  const reported = new Set(unusable.map(String));
  for (let round = 0; round < 8; round++) {
    const result = configSchema.safeParse(data);
    if (result.success && (round > 0 || unusable.length === 0)) return result.data;
    const issues = result.error?.issues.flatMap((issue) => flatten(issue)) ?? [];
    const fresh = issues.filter(({ path }) => !reported.has(String(path)));
    if (round === 0) report(fresh, data, root);
    const wrong = issues.flatMap((issue) =>
      issue.code === "unrecognized_keys" ? issue.keys.map((key) => [...issue.path, key]) : [issue.path],
    );
    const paths = [...(wrong as Key[][]), ...(round === 0 ? unusable : [])].map((path) => culprit(data, path));
    for (const keys of paths) remove(data, keys, findings);
  }
  return undefined;
}
