/** What every database must do with arguments and results. */
import { expect, test } from "vitest";
import { escapeText } from "../../src/xml/references.js";
import { ADD_NOTE, startProcedure } from "./support.js";

const AWKWARD = `O'Brien "x" \\' ; drop table notes; -- ? $1 @in0 é € Ж 見本 😀`;
const TOTAL = { total: { select: "/total", type: "integer" } };
const TYPED = {
  procedure: "typed",
  response: "text.xsl",
  // Not in the procedure's order.
  arguments: {
    bytes: { select: "/r/bytes", type: "base64Binary" },
    moment: { select: "/r/moment", type: "dateTime" },
    born: { select: "/r/born", type: "date" },
    flag: { select: "/r/flag", type: "boolean" },
    amount: { select: "/r/amount", type: "decimal" },
    BIG: { select: "/r/big", type: "integer" },
  },
};

export function testResults(server) {
  async function returning(content, route) {
    const verbatim = { procedure: "verbatim", arguments: { content: "/r/content" }, ...route };
    const { call } = await startProcedure(server, verbatim);
    return call(content === null ? "<r/>" : `<r><content>${escapeText(content)}</content></r>`);
  }

  test("the request is the one argument, with its quotes and non-Latin text", async () => {
    const { call } = await startProcedure(server, { procedure: "echo", response: "text.xsl" });
    const long = `${AWKWARD} `.repeat(3000);
    expect((await call(`<a>${AWKWARD}</a>`)).body).toBe(`<text>${AWKWARD}</text>`);
    expect((await call(`<a>${long}</a>`)).body).toBe(`<text>${long}</text>`);
  });

  test("a prefix declared on the Envelope is still bound in the argument", async () => {
    const { call } = await startProcedure(server, { procedure: "echo" });
    const { body } = await call("<p:a/>", { declare: ' xmlns:p="urn:p"' });
    expect(body).toMatch(/^<p:a [^>]*xmlns:p="urn:p"/);
  });

  test("a named argument is stored exactly as it was sent", async () => {
    const { call } = await startProcedure(server, ADD_NOTE);
    expect((await call(`<add outcome="fine">${AWKWARD}</add>`)).body).toBe("<added>fine</added>");
    expect(await server.notes()).toContain(AWKWARD);
  });

  test("typed arguments keep every digit, and a zoned time becomes UTC", async () => {
    const { call } = await startProcedure(server, TYPED);
    const { body } = await call(`<r><big> 9007199254740993 </big><amount>12345678901234567.0123456789</amount>
      <flag>true</flag><born>2024-02-29+02:00</born><moment>2026-01-01T00:30:00.125+01:00</moment><bytes>AP8Q</bytes></r>`);
    expect(body).toMatch(
      /^<text>9007199254740993\|12345678901234567.0123456789\|1\|2024-02-29\|2025-12-31T23:30:00.125\|00ff10</,
    );
  });

  test("an absent or empty typed argument is NULL, and a wrong one is the sender's fault", async () => {
    const { call } = await startProcedure(server, TYPED);
    expect((await call("<r><big/><flag>0</flag></r>")).body).toBe("<text>0</text>");
    const reply = await call("<r><big>1 or 1=1</big></r>", { version: "1.2" });
    expect(reply).toMatchObject({ status: 400, code: "InvalidArgument" });
    expect(reply.text).toContain("The value for BIG is not a valid integer.");
  });

  test("an xml argument is the selected nodes, or the whole request", async () => {
    const part = { procedure: "echo", arguments: { request: { select: "/r/a", type: "xml" } }, response: "count.xsl" };
    const whole = { ...part, arguments: { request: { type: "xml" } } };
    expect((await (await startProcedure(server, part)).call("<r><a/><b/><a/></r>")).body).toBe("<count>2</count>");
    expect((await (await startProcedure(server, whole)).call("<r><a/><b/><a/></r>")).body).toBe("<count>1</count>");
  });

  test("a declaration is dropped, and a fragment is kept", async () => {
    const reply = await returning('<?xml version="1.0" encoding="UTF-16"?>\n<a>é</a><b/>');
    expect(reply).toMatchObject({ status: 200, body: "<a>é</a><b/>" });
    expect((await returning("<a/><b/><c/>", { response: "count.xsl" })).body).toBe("<count>3</count>");
  });

  test("NULL and no rows are an empty result", async () => {
    expect(await returning(null)).toMatchObject({ status: 200, whole: true, body: "" });
    expect((await returning(null, { response: "count.xsl" })).body).toBe("<count>0</count>");
    const { call } = await startProcedure(server, { procedure: "numbers", arguments: TOTAL, result: { wrap: "all" } });
    expect((await call("<total>0</total>")).body).toMatch(/^<all(\/>|><\/all>)$/);
  });

  test("many rows arrive in order, inside the wrapping element", async () => {
    const route = { procedure: "numbers", arguments: TOTAL, result: { wrap: "{urn:n}all" } };
    const { call } = await startProcedure(server, route);
    for (const total of [1, 8, 9, 30_000]) {
      const rows = Array.from({ length: total }, (_, index) => `<n>${index + 1}</n>`).join("");
      expect((await call(`<total>${total}</total>`)).body).toBe(
        `<result:all xmlns:result="urn:n">${rows}</result:all>`,
      );
    }
  });

  test("the result may be an OUT or an INOUT parameter", async () => {
    const result = async (route) => (await (await startProcedure(server, route)).call("<a>Ж😀</a>")).body;
    expect(await result({ procedure: "echo_out", result: { out: "status" } })).toBe("<fine/>");
    expect(await result({ procedure: "echo_out", result: { out: "reply" } })).toMatch(/^<a[^>]*>Ж😀<\/a>$/);
    expect(await result({ procedure: "enclose" })).toMatch(/^<enclosed><a[^>]*>Ж😀<\/a><\/enclosed>$/);
  });

  test("a name may have a schema, and every kind of quote", async () => {
    const { call } = await startProcedure(server, { procedure: 'sales."Odd ""`].name"' });
    expect((await call()).body).toBe("<odd/>");
  });

  test("a second column is refused, not dropped", async () => {
    const { call, records } = await startProcedure(server, { procedure: "two_columns" });
    expect((await call()).code).toBe("BackendFailed");
    expect(records[0].error.cause.message).toContain("2 columns");
  });

  test("a route can be confirmed without a call", async () => {
    const confirm = async (route) =>
      (await startProcedure(server, route)).gateway.plan.services[0].routes[0].target.confirm();
    expect(await confirm(ADD_NOTE)).toBeUndefined();
    expect(await confirm({ procedure: "missing" })).toMatch(/^missing does not exist/);
    expect(await confirm({ procedure: "verbatim", arguments: { contents: "." } })).toBe(
      "verbatim has no parameter contents (it takes content)",
    );
    expect(await confirm({ procedure: "echo", result: { out: "reply" } })).toContain("no OUT parameter reply");
  });
}
