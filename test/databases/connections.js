/** What every database server must do with cancels, pools and outages. */
import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { startRelay } from "../support/databases/relay.js";
import { ADD_NOTE, newNote, startProcedure } from "./support.js";

const eventually = (read) => expect.poll(read, { timeout: 15_000 });

export function testCancels(server) {
  test("a client that leaves cancels the statement on the server", async () => {
    const { begin, call } = await startProcedure(server, ADD_NOTE, { pool: { size: 1 } });
    const { note, request } = newNote("sleep");
    const { leave } = begin(request);
    await eventually(server.sleepers).toBe(1);
    leave();
    await eventually(server.sleepers).toBe(0);
    // The same key can be added again, so the first insert was rolled back and its lock is gone.
    expect((await call(`<add outcome="fine">${note}</add>`)).status).toBe(200);
  });

  test("a timeout cancels the statement on the server", async () => {
    const { call } = await startProcedure(server, { ...ADD_NOTE, limits: { timeout: "1s" } });
    const { note, request } = newNote("sleep");
    expect((await call(request)).code).toBe("BackendTimeout");
    await eventually(server.sleepers).toBe(0);
    expect(await server.notes()).not.toContain(note);
  });

  test("a client that leaves in the middle of the rows frees the connection", async () => {
    const route = { procedure: "numbers", arguments: { total: "/total" } };
    const { begin, call } = await startProcedure(server, route, { pool: { size: 1 } });
    const { request, reply, leave } = begin("<total>1000000</total>");
    request.on("response", leave);
    expect(await reply).toMatchObject({ status: 200, whole: false });
    expect((await call("<total>1</total>")).body).toBe("<n>1</n>");
  });

  test("a full pool queues up to its bound, and then refuses at once", async () => {
    const { begin, call, state } = await startProcedure(server, ADD_NOTE, { pool: { size: 1, queue: 2 } });
    const holder = begin(newNote("sleep").request);
    await eventually(server.sleepers).toBe(1);
    const [stays, leaves] = [newNote(), newNote()].map(({ note, request }) => ({ note, ...begin(request) }));
    await eventually(() => state().queued).toBe(2);
    expect(await call(newNote().request)).toMatchObject({ status: 503, code: "Overloaded" });
    leaves.leave();
    await eventually(() => state().queued).toBe(1);
    holder.leave();
    expect((await stays.reply).status).toBe(200);
    const notes = await server.notes();
    expect([notes.includes(stays.note), notes.includes(leaves.note)]).toEqual([true, false]);
  });

  test("a connection that died while idle is replaced unnoticed", async () => {
    const relay = await startRelay(server.url);
    onTestFinished(relay.close);
    const { call } = await startProcedure(server, ADD_NOTE, { url: relay.url, tls: false });
    await call(newNote().request);
    relay.cutAfter("");
    expect((await call(newNote().request)).status).toBe(200);
  });

  test("a password may come from a file, and a wrong one is not shown", async () => {
    const fromFile = { password: undefined, passwordFile: "secret" };
    const right = await startProcedure(server, { procedure: "echo" }, fromFile, { secret: `${server.password}\n` });
    expect((await right.call()).status).toBe(200);
    const wrong = await startProcedure(server, { procedure: "echo" }, fromFile, { secret: "wrong-secret" });
    expect((await wrong.call()).code).toBe("BackendUnavailable");
    expect(inspect(wrong.records[0].error, { depth: null })).not.toContain("wrong-secret");
  });
}

export function testRestarts(server) {
  test("the gateway starts while the database is down, and outlives its crash", async () => {
    const running = await startProcedure(server, ADD_NOTE);
    const unsafe = await startProcedure(server, { ...ADD_NOTE, transaction: false });
    const { note, request } = newNote("sleep");
    const replies = [running.call(request), unsafe.call(newNote("sleep").request)];
    await eventually(server.sleepers).toBe(2);
    await running.call(newNote().request);

    await server.kill();
    expect((await Promise.all(replies)).map(({ code }) => code)).toEqual(["BackendFailed", "OutcomeUnknown"]);
    const fresh = await startProcedure(server, ADD_NOTE);
    expect((await fresh.call(newNote().request)).code).toBe("BackendUnavailable");
    expect(fresh.state().up).toBe(false);

    await server.start();
    for (const { call, state } of [running, fresh]) {
      expect((await call(newNote().request)).status).toBe(200);
      expect(state().up).toBe(true);
    }
    expect(await server.notes()).not.toContain(note);
  });
}

export function testTls(server) {
  test.each([
    ["trusts the given authority", { ca: "ca.pem", serverName: "db.test" }, undefined],
    ["accepts any certificate when told to", { verify: false }, undefined],
    ["refuses an unknown authority", { serverName: "db.test" }, /self.signed/],
    ["refuses another host's certificate", { ca: "ca.pem", serverName: "other.test" }, /does not match/],
  ])("TLS %s", async (_, tls, problem) => {
    const files = { "ca.pem": readFileSync(server.certificate) };
    const { call, records } = await startProcedure(server, { procedure: "echo" }, { tls }, files);
    expect((await call()).code).toBe(problem && "BackendUnavailable");
    if (problem) expect(records[0].error.cause.message).toMatch(problem);
  });
}
