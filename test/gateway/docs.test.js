import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { z } from "zod";
import { configSchema } from "../../src/config/schema.js";
import { BUILT_IN_PARAMS } from "../../src/gateway/params.js";
import { FAULT_CODES } from "../../src/soap/errors.js";

const { properties: top } = z.toJSONSchema(configSchema, { io: "input", unrepresentable: "any" });
const service = top.services.additionalProperties.properties;
const route = service.routes.additionalProperties.properties;

test.each([
  ["faults", Object.keys(FAULT_CODES)],
  ["parameters", [...BUILT_IN_PARAMS.keys()]],
  ["config", [top, service, route, top.limits.properties, top.capacity.properties].flatMap(Object.keys)],
  ["backends", Object.keys(top.backends.additionalProperties.properties.http.properties)],
])("docs/%s.md lists every name", (page, names) => {
  const text = readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), "utf8");
  expect(names.filter((name) => !new RegExp(`\`${name}[\`.]`).test(text))).toEqual([]);
});
