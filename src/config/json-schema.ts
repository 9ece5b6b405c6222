import { z } from "zod";
import { configSchema } from "./schema.js";

/** The loader fills in variables before it checks a value, but an editor sees them as written. */
function allowVariables(_key: string, value: unknown): unknown {
  const { description, default: preset, ...rules } = Object(value);
  if (rules.type !== "string" || !(rules.pattern || rules.format || rules.enum)) return value;
  return { description, default: preset, anyOf: [rules, { type: "string", pattern: "\\$\\{" }] };
}

/** The config's JSON Schema, for editors. Draft 7 is the one that they all read. */
export function configJsonSchema(): string {
  const strict = z.toJSONSchema(configSchema, { io: "input", target: "draft-7" });
  const schema = JSON.parse(JSON.stringify(strict), allowVariables);
  return `${JSON.stringify({ title: "Sluice config", ...schema }, null, 2)}\n`;
}
