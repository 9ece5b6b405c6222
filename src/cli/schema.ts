import { configJsonSchema } from "../config/json-schema.js";

export async function run(): Promise<number> {
  process.stdout.write(configJsonSchema());
  return 0;
}
