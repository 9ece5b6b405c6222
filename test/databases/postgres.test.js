import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { startEmbeddedPostgres } from "../../src/cli/demo/postgres.js";
import { postgresFolder, queryPostgres, startPostgres } from "../support/databases/postgres.js";
import { writeProject } from "../support/gateway.js";
import { needs } from "../support/needs.js";
import { launch } from "../support/serve.js";
import { testCancels, testRestarts, testTls } from "./connections.js";
import { testResults } from "./results.js";
import { configFor, fixture, startProcedure, useServer } from "./support.js";
import { testTransactions } from "./transactions.js";

describe("PGlite", () => {
  const server = useServer(async () => {
    const { url, close } = await startEmbeddedPostgres(fixture("postgres.sql"));
    const notes = () => queryPostgres({ connectionString: url }, "select note from notes");
    return { kind: "postgres", url, settings: { pool: { size: 1 } }, notes, close };
  });
  testResults(server);
  testTransactions(server);

  test("clients that leave at any moment do not wedge its one session", async () => {
    const { begin, call } = await startProcedure(server, { procedure: "numbers", arguments: { total: "/total" } });
    for (let delay = 0; delay < 60; delay += 5) {
      const { leave } = begin("<total>20000</total>");
      await sleep(delay);
      leave();
    }
    expect((await call("<total>1</total>")).body).toBe("<n>1</n>");
  });

  test("check --connect confirms each procedure", async () => {
    async function check(procedure) {
      const config = writeProject(configFor(server, { procedure }));
      const { exited, printed, errors } = launch(["check", "--config", config, "--connect"]);
      return { status: await exited, text: printed.join("\n") + (await errors) };
    }
    expect((await check("echo")).status).toBe(0);
    expect(await check("missing")).toEqual({ status: 1, text: expect.stringContaining("missing does not exist") });
  });
});

describe.runIf(needs("a PostgreSQL server (initdb and postgres)", postgresFolder))("PostgreSQL", () => {
  const server = useServer(() => startPostgres(fixture("postgres.sql")));
  beforeAll(() => server.query(fixture("postgres-only.sql")));
  testResults(server);
  testTransactions(server);
  testCancels(server);
  testTls(server);

  const result = async (route, request) => (await (await startProcedure(server, route)).call(request)).body;

  test("a name matches as written, or else in lower case", async () => {
    expect(await result({ procedure: "Cased" })).toBe("<exact/>");
    expect(await result({ procedure: "PUBLIC.CASED" })).toBe("<folded/>");
  });

  test("the arguments choose among overloads, and defaults fill the rest", async () => {
    expect(await result({ procedure: "overloaded" })).toBe("<xml/>");
    expect(await result({ procedure: "overloaded", arguments: { code: "'ABC'", last: "'z'" } })).toBe("<c>ABC-z</c>");
  });

  test("a function's OUT parameter may be the result", async () => {
    expect(await result({ procedure: "two_columns", result: { out: "b" } })).toBe("<b/>");
  });

  test("a commit that the server refuses is a definite fault", async () => {
    const route = { procedure: "break_deferred", errors: { 23505: { fault: "Sender", reason: "Twice" } } };
    const reply = await (await startProcedure(server, route)).call();
    expect(reply.code).toBe("BackendFault");
    expect(reply.text).toContain("Twice");
    expect(await server.query("select id from deferred")).toEqual([]);
  });

  test("an error after much of the result breaks the connection", async () => {
    const { call } = await startProcedure(server, { procedure: "fail_late" });
    expect(await call()).toMatchObject({ status: 200, whole: false });
  });

  test("the server makes rows no faster than the client reads them", async () => {
    const { begin } = await startProcedure(server, { procedure: "counted_rows" });
    const { request, leave } = begin("<r/>");
    (await once(request, "response"))[0].pause();
    let made;
    for (let before = -1; before !== made; await sleep(300)) {
      before = made ?? -1;
      [made] = await server.query("select last_value::int from made");
    }
    leave();
    expect(made).toBeGreaterThan(100);
    expect(made).toBeLessThan(50_000);
  });

  testRestarts(server);
});
