import { describe, expect, test } from "vitest";
import { needsOpenssl } from "../support/certificates.js";
import { useSqlServer } from "../support/databases/sqlserver.js";
import { startTdsServer } from "../support/databases/tds-server.js";
import { testCancels, testRestarts, testTls } from "./connections.js";
import { procedures } from "./fixtures/sqlserver.js";
import { testResults } from "./results.js";
import { ADD_NOTE, fixture, startProcedure, useServer } from "./support.js";
import { testTransactions } from "./transactions.js";

/** The emoji's two halves fall either side of the cut at 2,033 characters. */
const CUT_PAIR = `<a>${"x".repeat(2029)}😀</a>`;

const MORE = {
  "dbo.cut_pair": { parameters: [], run: (_, session) => session.selectForXml(CUT_PAIR) },
  "dbo.raise_and_go_on": {
    parameters: [],
    async run(_, session) {
      session.insert("went on");
      await session.raise(547, "The INSERT statement conflicted with a constraint.", 16);
      await session.raise(50000, "That cannot be done.", 16);
      await session.select(["xml"], [["<done/>"]]);
    },
  },
  "dbo.unbalanced": { parameters: [], run: (_, session) => session.raise(266, "Mismatching BEGIN and COMMIT.", 16) },
};

describe("SQL Server, as the tests' own TDS server", () => {
  const server = useServer(async () => ({
    ...(await startTdsServer({ ...procedures, ...MORE })),
    settings: { tls: false },
  }));
  testResults(server);
  testTransactions(server);
  testCancels(server);

  const reply = async (route, request) => (await startProcedure(server, route)).call(request);

  test("FOR XML rows are joined, even through a surrogate pair", async () => {
    expect((await reply({ procedure: "cut_pair" })).body).toBe(CUT_PAIR);
  });

  test("an error that the procedure runs on from still rolls back", async () => {
    expect((await reply({ procedure: "raise_and_go_on" })).text).toContain("That cannot be done.");
    expect(await server.notes()).not.toContain("went on");
  });

  test("a procedure that ends the gateway's transaction leaves the outcome unknown", async () => {
    expect((await reply({ procedure: "unbalanced" })).code).toBe("OutcomeUnknown");
  });

  test("a value too long for its parameter is refused", async () => {
    expect((await reply(ADD_NOTE, `<add outcome="fine">${"x".repeat(201)}</add>`)).code).toBe("InvalidArgument");
  });

  test("the password is not sent to a server that will not encrypt", async () => {
    const { logins } = server.state;
    const { call, records } = await startProcedure(server, { procedure: "echo" }, { tls: undefined });
    expect((await call()).code).toBe("BackendUnavailable");
    expect(records[0].error.cause.message).toContain("does not offer TLS");
    expect(server.state.logins).toBe(logins);
  });

  testRestarts(server);
});

describe.runIf(needsOpenssl())("SQL Server, as the tests' own TDS server with TLS", () => {
  testTls(useServer(() => startTdsServer(procedures, { tls: true })));
});

const real = process.env.SLUICE_TEST_SQLSERVER;
// Not `needs`: no SQL Server is expected, even in CI.
if (!real) process.stderr.write("skipped: tests on a real SQL Server, which SLUICE_TEST_SQLSERVER names\n");

describe.runIf(real)("SQL Server, named by SLUICE_TEST_SQLSERVER", () => {
  const server = useServer(async () => ({
    ...(await useSqlServer(real, fixture("sqlserver.sql"))),
    settings: { tls: { verify: false } },
  }));
  testResults(server);
  testTransactions(server);
  testCancels(server);
});
