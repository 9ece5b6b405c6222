/** What every database must do with errors and transactions. */
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startRelay } from "../support/databases/relay.js";
import { ADD_NOTE, newNote, startProcedure } from "./support.js";

const NOT_FOUND = { fault: "Sender", subcode: "{urn:crm}NotFound" };
const DUPLICATE = { fault: "Sender", subcode: "Duplicate", reason: "That note exists." };
const ERRORS = { SL404: NOT_FOUND, 50404: NOT_FOUND, "23*": DUPLICATE, 2627: DUPLICATE };

export function testTransactions(server) {
  /** Adds a note that must not stay, and checks that the pool still works afterwards. */
  async function failing(outcome, route, options) {
    const { call, records, state } = await startProcedure(server, { ...ADD_NOTE, ...route });
    const { note, request } = newNote(outcome);
    const reply = await call(request, options);
    await expect.poll(() => state().busy, { timeout: 10_000 }).toBe(0);
    // A transaction left open on the connection would be committed by the next call.
    await call(newNote().request);
    expect(await server.notes()).not.toContain(note);
    return { ...reply, record: records[0] };
  }

  test("a success is committed before the reply ends", async () => {
    const { call } = await startProcedure(server, ADD_NOTE);
    const { note, request } = newNote();
    expect(await call(request)).toMatchObject({ status: 200, body: "<added>fine</added>" });
    expect(await server.notes()).toContain(note);
  });

  test("a mapped error has its blame, subcode and text", async () => {
    const { status, text } = await failing("refuse", { errors: ERRORS }, { version: "1.2" });
    expect(status).toBe(400);
    expect(text).toMatch(/:Sender<.*"urn:crm".*:NotFound<.*>No such customer</s);
  });

  test("a back end's rule can replace the database's text", async () => {
    const { call } = await startProcedure(server, ADD_NOTE, { errors: ERRORS });
    const { note, request } = newNote();
    await call(request);
    const { text } = await call(request);
    expect(text).toContain(">That note exists.<");
    expect(text).not.toContain(note);
  });

  test("an error raised on purpose shows its text, and passes through the fault stylesheet", async () => {
    const plain = await failing("raise", {}, { version: "1.2" });
    expect(plain).toMatchObject({ status: 500, code: "BackendFault" });
    expect(plain.text).toMatch(/Raised for &lt;note \d+&gt;/);
    expect((await failing("raise", { fault: "explain.xsl" })).text).toContain("Sorry: Raised for");
  });

  test("any other error is only in the log", async () => {
    const { code, text, record } = await failing("break", { errors: ERRORS });
    expect(code).toBe("BackendFailed");
    expect(text).not.toContain("secret_table");
    expect(record.error.cause.message).toContain("secret_table");
  });

  test.each([
    ["a stylesheet that fails", "fine", "stop.xsl"],
    ["a stylesheet that writes a fault", "fine", "fault.xsl"],
    ["an ill-formed result", "malformed", undefined],
    ["an ill-formed result that a stylesheet reads", "malformed", "count.xsl"],
  ])("%s rolls back", async (_, outcome, response) => {
    const { status, text } = await failing(outcome, { response });
    expect(status).toBe(500);
    expect(text).toContain("Fault");
  });

  test("a reply that fails validation rolls back, and one that passes commits", async () => {
    const validate = { response: "enforce", schema: join(import.meta.dirname, "fixtures/added.xsd") };
    expect((await failing("not allowed", { validate })).code).toBe("InvalidResponse");
    const { note, request } = newNote();
    expect((await (await startProcedure(server, { ...ADD_NOTE, validate })).call(request)).status).toBe(200);
    expect(await server.notes()).toContain(note);
  });

  test("a procedure may manage its own transactions", async () => {
    const route = { procedure: "own_transaction", arguments: { note: "/add" }, transaction: false };
    const { note, request } = newNote();
    expect((await (await startProcedure(server, route)).call(request)).text).toContain("Failed after the commit");
    expect(await server.notes()).toContain(note);

    const plain = newNote();
    const { call } = await startProcedure(server, { ...ADD_NOTE, transaction: false });
    expect((await call(plain.request)).body).toBe("<added>fine</added>");
    expect(await server.notes()).toContain(plain.note);
  });

  test("a procedure's own commit does not get past the gateway's transaction", async () => {
    const { status } = await failing("fine", { procedure: "own_transaction", arguments: { note: "/add" } });
    expect(status).toBe(500);
  });

  test("a connection lost during the commit is an unknown outcome", async () => {
    const relay = await startRelay(server.url);
    onTestFinished(relay.close);
    const { call } = await startProcedure(server, ADD_NOTE, { url: relay.url, tls: false });
    const { note, request } = newNote();
    await call(newNote().request);
    relay.cutAfter("commit");
    expect((await call(request)).code).toBe("OutcomeUnknown");
    await expect.poll(server.notes, { timeout: 10_000 }).toContain(note);
    expect((await call(newNote().request)).status).toBe(200);
  });
}
