import { z } from "zod";
import { configSchema } from "./schema.js";

/** The config's JSON Schema, for editors. Draft 7 is the one that they all read. */
export function configJsonSchema(): string {
  const schema = z.toJSONSchema(configSchema, { io: "input", target: "draft-7" });
  return `${JSON.stringify({ ...schema, title: "Sluice config" }, null, 2)}\n`;
}
