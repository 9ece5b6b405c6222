import { expect, test, vi } from "vitest";
import { parseProcedureName } from "../../src/backends/database/names.js";
import { Pool } from "../../src/backends/database/pool.js";
import { Instant, toValue } from "../../src/backends/database/values.js";
import { loadConfig } from "../../src/config/load.js";
import { formatProblems } from "../../src/config/problems.js";
import { writeProject } from "../support/gateway.js";
import { configFor } from "./support.js";

test.each([
  ["f", { name: "f" }],
  ["crm.get_customer", { schema: "crm", name: "get_customer" }],
  ["[a.b].[c]]d]", { schema: "a.b", name: "c]d" }],
  ["`a``b`", { name: "a`b" }],
  ["a.b.c", undefined],
  ["f(); drop table t", undefined],
  ['"open', undefined],
  ["", undefined],
])("the procedure name %s", (text, name) => expect(parseProcedureName(text)).toEqual(name));

test.each([
  ["string", " a ", " a "],
  ["string", "", ""],
  ["integer", " ", null],
  ["decimal", "-.5", "-.5"],
  ["dateTime", "2026-03-01T00:00:00.123456+14:00", new Instant("2026-02-28T10:00:00.123456")],
  ["dateTime", "2026-12-31T24:00:00", "2027-01-01T00:00:00"],
  ["base64Binary", "AP\n8=", Buffer.of(0, 255)],
])("the %s %j", (type, text, value) => expect(toValue("x", type, text)).toEqual(value));

test.each([
  ["integer", "1.0"],
  ["decimal", "1e3"],
  ["boolean", "yes"],
  ["date", "2026-02-30"],
  ["date", "2026-13-01"],
  ["dateTime", "2026-02-30T00:00:00Z"],
  ["dateTime", "2026-01-01T25:00:00"],
  ["base64Binary", "AP8"],
])("%s refuses %j", (type, text) => expect(() => toValue("x", type, text)).toThrow(`not a valid ${type}`));

test.each([
  ["no procedure", { procedure: undefined }, {}, 'needs "procedure"'],
  ["a bad name", { procedure: "f()" }, {}, "expected a name, or schema.name"],
  ["a bad XPath", { arguments: { a: "/p:a" } }, {}, "XPST0081"],
  ["an argument with no XPath", { arguments: { a: { type: "integer" } } }, {}, 'needs "select"'],
  ["a bad error key", { errors: { unique: { fault: "Sender" } } }, {}, "SQLSTATE"],
  ["another database's URL", {}, { url: "postgres://u:hunter2@127.0.0.1/d" }, "must look like mysql://"],
  ["TLS asked for in the URL", {}, { url: "mysql://u:hunter2@127.0.0.1/d?ssl=true" }, 'the key "tls"'],
  ["a bare % in the URL", {}, { url: "mysql://u:hunter2%@127.0.0.1/d" }, "%25"],
  ["no time to connect", {}, { connectTimeout: "0s" }, "more than zero"],
  ["a missing password file", {}, { passwordFile: "nowhere" }, "there is no file"],
])("a config with %s is refused, and no password is shown", async (_, route, backend, problem) => {
  const server = { kind: "mysql", url: "mysql://u:hunter2@127.0.0.1/d" };
  const { config, problems } = await loadConfig(writeProject(configFor(server, { procedure: "f", ...route }, backend)));
  expect(config).toBeUndefined();
  expect(formatProblems(problems)).toContain(problem);
  expect(formatProblems(problems)).not.toContain("hunter2");
});

test("a pool gives up on a long wait, and closes a connection that stays idle", async () => {
  const session = { alive: true, close: vi.fn() };
  const pool = new Pool(async () => session, { size: 1, queue: 1, wait: 10, idle: 10 });
  const { signal } = new AbortController();
  await pool.enter(signal);
  await expect(pool.enter(signal)).rejects.toThrow("pool.wait");
  pool.leave(await pool.connect());
  expect(pool.state()).toMatchObject({ busy: 0, idle: 1, queued: 0 });
  await expect.poll(() => session.close).toHaveBeenCalledOnce();
  expect(pool.takeIdle()).toBeUndefined();
});
