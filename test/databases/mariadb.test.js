import { describe, expect, test } from "vitest";
import { mariadbProgram, startMariadb } from "../support/databases/mariadb.js";
import { needs } from "../support/needs.js";
import { testCancels, testRestarts, testTls } from "./connections.js";
import { testResults } from "./results.js";
import { ADD_NOTE, fixture, startProcedure, useServer } from "./support.js";
import { testTransactions } from "./transactions.js";

describe.runIf(needs("a MariaDB server (mariadbd)", mariadbProgram))("MariaDB", () => {
  const server = useServer(() => startMariadb(fixture("mariadb.sql")));
  testResults(server);
  testTransactions(server);
  testCancels(server);
  testTls(server);

  test("several row sets are joined", async () => {
    await server.query("create procedure sets() begin select '<a/>'; select null; select cast('<é/>' as binary); end");
    expect((await (await startProcedure(server, { procedure: "sets" })).call()).body).toBe("<a/><é/>");
  });

  test("a value too long for its parameter is not cut short, even on a lax server", async () => {
    await server.query(`set global sql_mode = ''; set sql_mode = '';
      create procedure narrow(note varchar(3)) select concat('<a>', note, '</a>')`);
    const { call } = await startProcedure(server, { procedure: "narrow", arguments: { note: "/r" } });
    expect((await call("<r>abc</r>")).body).toBe("<a>abc</a>");
    expect((await call("<r>abcd</r>")).code).toBe("BackendFailed");
  });

  test("a rule for the error number comes before one for its SQLSTATE", async () => {
    const errors = { "42S02": { fault: "Sender", reason: "by state" }, 1146: { fault: "Sender", reason: "by number" } };
    const { call } = await startProcedure(server, { ...ADD_NOTE, errors });
    expect((await call('<add outcome="break">x</add>')).text).toContain("by number");
  });

  testRestarts(server);
});
