import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { configJsonSchema } from "../../src/config/json-schema.js";

const schema = z.fromJSONSchema(JSON.parse(configJsonSchema()));
const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

it.each(["config/gateway.yaml", "config/starter/config/gateway.yaml", "stylesheets/recipes/gateway.yaml"])(
  "the JSON Schema accepts %s as written, variables and all, but not with a misspelt key",
  (path) => {
    expect(schema.safeParse(parse(read(path))).error).toBeUndefined();
    expect(schema.safeParse(parse(read(path).replace(/^( +)backend:/m, "$1bakend:"))).success).toBe(false);
  },
);
