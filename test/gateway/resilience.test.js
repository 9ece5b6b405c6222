import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { authority, needsOpenssl } from "../support/certificates.js";
import {
  answer,
  echo,
  envelope,
  listen,
  open,
  startBackend,
  startRoute,
  stylesheet,
  TYPE,
} from "../support/gateway.js";

const ASK = envelope("<ask/>");
const LARGE = envelope("<row>some text</row>".repeat(50_000));
const reset = (_, response) => response.socket.resetAndDestroy();
const never = () => {};
const until = (read) => expect.poll(read, { interval: 10, timeout: 20_000 });

/** A back end of the test's own that has stopped listening, and can start again. */
async function stoppedBackend() {
  const backend = await startBackend();
  await new Promise((resolve) => backend.server.close(resolve));
  return { ...backend, start: () => once(backend.server.listen(new URL(backend.url).port, "127.0.0.1"), "listening") };
}

describe("guarantee 3", () => {
  test("a reset on a kept-alive socket is not retried, here or at another URL", async () => {
    const [one, two] = [await startBackend(), await startBackend()];
    const { call } = await startRoute({ http: { url: [one.url, two.url], balance: "failover" } });
    await call(ASK);
    one.reply = reset;
    expect(await call(ASK)).toMatchObject({ status: 500, code: "BackendFailed" });
    one.reply = answer("", 503);
    expect((await call(ASK)).status).toBe(503);
    expect(one.calls[1].socket).toBe(one.calls[0].socket);
    expect([one.calls.length, two.calls.length]).toEqual([3, 0]);
  });

  test.each([
    ["small", ASK, {}],
    ["spooled", LARGE, { chunked: false }],
  ])("an idempotent route sends a %s request again after a reset or an outage", async (_, text, http) => {
    const replies = [reset, answer("", 503), echo];
    const { call, backend } = await startRoute({
      http,
      route: { idempotent: true },
      reply: (...given) => replies.shift()(...given),
    });
    expect((await call(text)).status).toBe(200);
    expect(backend.calls.map((each) => each.text === text)).toEqual([true, true, true]);
  });

  test("retries are bounded, and a streamed request that left is never sent again", async () => {
    const { call, backend } = await startRoute({ http: { retries: 1 }, route: { idempotent: true }, reply: reset });
    expect([(await call(ASK)).code, backend.calls.length]).toEqual(["BackendFailed", 2]);
    expect([(await call(LARGE)).code, backend.calls.length]).toEqual(["BackendFailed", 3]);
  });

  test.each([ASK, LARGE])("a request that never left fails over, whatever the route (%#)", async (text) => {
    const [down, up] = [await stoppedBackend(), await startBackend()];
    const { call } = await startRoute({ http: { url: [down.url, up.url], balance: "failover", retries: 0 } });
    expect((await call(text)).text === text).toBe(true);
    expect(up.calls.length).toBe(1);
  });
});

describe("balancing and the circuit", () => {
  test("round-robin shares calls out, and least-busy avoids a URL that is stuck", async () => {
    const [one, two] = [await startBackend(), await startBackend()];
    const turns = await startRoute({ http: { url: [one.url, two.url] } });
    for (let count = 0; count < 6; count++) await turns.call(ASK);
    expect([one.calls.length, two.calls.length]).toEqual([3, 3]);
    const { call } = await startRoute({ http: { url: [one.url, two.url], balance: "least-busy" } });
    one.reply = never;
    call(ASK);
    await until(() => one.calls.length).toBe(4);
    for (let count = 0; count < 4; count++) await call(ASK);
    expect([one.calls.length, two.calls.length]).toEqual([4, 7]);
  });

  test("a back end that is down gets a fault that does not name it, and is used again when it is back", async () => {
    const down = await stoppedBackend();
    const { call, records } = await startRoute({ http: { url: down.url } });
    const reply = await call(ASK);
    expect(reply).toMatchObject({ status: 500, code: "BackendUnavailable" });
    expect(reply.text).not.toMatch(/127\.0|ECONN/);
    await until(() => records[0]?.error.cause.message).toContain("ECONNREFUSED");
    await down.start();
    expect((await call(ASK)).status).toBe(200);
  });

  test("a back end that flaps opens its circuit, is probed, and closes it", async () => {
    const { call, backend, gateway } = await startRoute({ http: { breaker: { failures: 3, cooldown: "500ms" } } });
    const state = () => gateway.plan.backends[0].state();
    for (let flap = 0; flap < 2; flap++) {
      backend.reply = reset;
      for (let count = 0; count < 3; count++) expect((await call(ASK)).code).toBe("BackendFailed");
      const seen = backend.calls.length;
      expect([(await call(ASK)).code, state().up, backend.calls.length]).toEqual(["BackendUnavailable", false, seen]);
      backend.reply = echo;
      await until(async () => (await call(ASK)).status).toBe(200);
      expect([state().up, backend.calls.length]).toEqual([true, seen + 1]);
    }
  });

  test("calls wait for a connection when there are too few", async () => {
    const { call, backend } = await startRoute({
      http: { connections: 2 },
      reply: (...given) => setTimeout(echo, 10, ...given),
    });
    const replies = await Promise.all(Array.from({ length: 12 }, (_, index) => call(envelope(`<n>${index}</n>`))));
    expect(replies.map(({ text }) => /<n>(\d+)/.exec(text)[1])).toEqual(replies.map((_, index) => `${index}`));
    expect(new Set(backend.calls.map(({ socket }) => socket)).size).toBe(2);
  });
});

describe("a back end that answers before it has the request", () => {
  test("gets all of it, if its answer is a one-way call's 202", async () => {
    let size = 0;
    const server = createServer((request, response) => {
      response.writeHead(202, { "content-length": 0 }).flushHeaders();
      request.on("data", (chunk) => (size += chunk.length)).on("end", () => response.end());
    });
    const { call } = await startRoute({ http: { url: await listen(server) } });
    expect((await call(LARGE)).status).toBe(202);
    await until(() => size).toBe(LARGE.length);
  });

  test.each([
    [envelope("<s:Fault><faultcode>s:Client</faultcode><faultstring>Early</faultstring></s:Fault>"), /Early/],
    [envelope("<done/>"), /BackendFailed/],
  ])("has its fault relayed, but not its success (%#)", async (text, expected) => {
    const server = createServer((_, response) => response.writeHead(200).write(text, () => response.end()));
    const { url } = await startRoute({ http: { url: await listen(server) } });
    const { request, reply } = open(url);
    request.write(LARGE.slice(0, -100));
    expect(await reply).toMatchObject({ status: 500, text: expect.stringMatching(expected) });
  });

  test("can stream its reply while the request still flows", async () => {
    const server = createServer((request, response) => request.pipe(response));
    const { call } = await startRoute({ http: { url: await listen(server) } });
    expect((await call(LARGE)).text === LARGE).toBe(true);
  });
});

describe("deadlines", () => {
  const top = { limits: { timeout: "300ms" } };

  test("a back end that is silent, or stalls mid-reply, times out and is hung up on", async () => {
    const { call, backend } = await startRoute({ top });
    for (backend.reply of [never, (_, response) => response.write(ASK.slice(0, -5))]) {
      expect(await call(ASK)).toMatchObject({ status: 500, code: "BackendTimeout" });
      await backend.calls.at(-1).closed;
    }
  });

  test("a client that leaves cancels the call", async () => {
    const { url, backend, records, gateway } = await startRoute({ reply: never });
    const { request } = open(url);
    request.end(ASK);
    await until(() => backend.calls[0]?.whole).toBe(true);
    request.destroy();
    await backend.calls[0].closed;
    expect([records[0].outcome, records[0].code, gateway.inFlight]).toEqual(["aborted", "ClientGone", 0]);
  });

  test("an upload goes on for as long as it makes progress, and a stalled one is refused", async () => {
    const { url } = await startRoute({ top: { limits: { timeout: "600ms" } } });
    const steady = open(url);
    for (const piece of ASK.match(/.{1,4}/g)) {
      steady.request.write(piece);
      await sleep(40);
    }
    steady.request.end();
    expect((await steady.reply).status).toBe(200);
    const stalled = open(url);
    stalled.request.write(ASK.slice(0, -5));
    expect(await stalled.reply).toMatchObject({ status: 408, code: "ClientTimeout" });
  });

  test("a client that trickles below minRate is refused", async () => {
    const { url } = await startRoute({ top: { limits: { grace: "200ms", minRate: "10KiB" } } });
    const { request, reply } = open(url);
    const timer = setInterval(() => request.write(" "), 20);
    onTestFinished(() => clearInterval(timer));
    expect((await reply).code).toBe("ClientTimeout");
  });
});

describe("back-pressure", () => {
  const OPENING = ASK.slice(0, ASK.indexOf("<ask/>"));
  const BLOCK = Buffer.from(`<row>${"x".repeat(1000)}</row>`.repeat(64));
  const MOST = 64 * 1024 * 1024;

  /** Writes until the stream is closed or MOST is reached, and gives how much it took. */
  async function flood(stream) {
    let open = true;
    let sent = 0;
    const closed = new Promise((resolve) => stream.on("close", resolve).on("response", resolve)).then(
      () => (open = false),
    );
    stream.write(OPENING);
    for (; open && sent < MOST; sent += BLOCK.length) {
      if (!stream.write(BLOCK)) await Promise.race([closed, new Promise((resolve) => stream.once("drain", resolve))]);
    }
    return sent;
  }
  const routes = [{}, { request: ["identity.xsl", "identity.xsl"], response: "identity.xsl" }];
  const top = { limits: { timeout: "700ms" } };

  test.each(routes)("a client that stops reading stops the back end, and is then cut off (%#)", async (route) => {
    let flooded;
    const { url, records } = await startRoute({ top, route, reply: (_, response) => (flooded = flood(response)) });
    const { request } = open(url);
    request.on("response", (response) => response.pause()).end(ASK);
    await until(() => records[0]).toMatchObject({ outcome: "aborted", code: "ClientTimeout" });
    expect(await flooded).toBeLessThan(MOST / 2);
    expect(records[0].peakRetained).toBeLessThan(1024 * 1024);
  });

  test.each(routes)("a back end that stops reading stops the client (%#)", async (route) => {
    const { url, records } = await startRoute({ top, route, http: { url: await listen(createServer(never)) } });
    const { request, reply } = open(url);
    flood(request);
    expect((await reply).code).toBe("BackendTimeout");
    expect(records[0].requestBytes).toBeLessThan(MOST / 2);
  });
});

describe("overload", () => {
  test("past the cap on exchanges callers get a 503 fault, and then it recovers", async () => {
    const held = [];
    const { call, backend, gateway } = await startRoute({
      top: { capacity: { exchanges: 3 } },
      reply: (...given) => held.push(given),
    });
    const first = [call(ASK), call(ASK), call(ASK)];
    await until(() => held.length).toBe(3);
    expect(await call(ASK)).toMatchObject({ status: 503, code: "Overloaded", headers: { "retry-after": "1" } });
    for (const given of held) echo(...given);
    expect((await Promise.all(first)).map(({ status }) => status)).toEqual([200, 200, 200]);
    backend.reply = echo;
    await until(() => gateway.inFlight).toBe(0);
    expect((await call(ASK)).status).toBe(200);
  });

  test("past the cap on retained bytes the exchange that grows gives way, and all is given back", async () => {
    const sort = stylesheet(
      '<xsl:template match="/"><xsl:for-each select="*"><xsl:sort/><xsl:copy-of select="."/></xsl:for-each></xsl:template>',
    );
    const { url, call, gateway } = await startRoute({
      files: { "sort.xsl": sort },
      route: { request: "sort.xsl" },
      top: { capacity: { retained: "1500KB" } },
    });
    const holder = open(url);
    holder.request.write(LARGE.slice(0, -50));
    await until(() => gateway.retained).toBeGreaterThan(900_000);
    expect(await call(LARGE)).toMatchObject({ status: 503, code: "Overloaded" });
    holder.request.end(LARGE.slice(-50));
    expect(await holder.reply).toMatchObject({ status: 200, whole: true });
    await until(() => [gateway.inFlight, gateway.retained]).toEqual([0, 0]);
    expect((await call(LARGE)).status).toBe(200);
  });
});

test("a swap keeps an unchanged back end's connections, lets calls in flight finish, and then closes a replaced one", async () => {
  const { call, backend, gateway, file } = await startRoute({ http: { keepAlive: "5m" } });
  const swap = async () => gateway.swap((await loadConfig(file, { previous: gateway.plan })).config);
  await call(ASK);
  await swap();
  const held = new Promise((resolve) => (backend.reply = (...given) => resolve(given)));
  const inFlight = call(ASK);
  const given = await held;
  expect(backend.calls[1].socket).toBe(backend.calls[0].socket);
  const other = await startBackend();
  writeFileSync(file, readFileSync(file, "utf8").replace(backend.url, other.url));
  await swap();
  expect([(await call(ASK)).status, other.calls.length]).toEqual([200, 1]);
  echo(...given);
  expect((await inFlight).status).toBe(200);
  await until(() => backend.calls[0].socket.destroyed).toBe(true);
});

describe.runIf(needsOpenssl())("TLS to a back end", () => {
  let folder;
  let server;
  const at = (name) => join(folder, name);
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "sluice-test-"));
    const ours = authority(folder, "ours");
    server = { ...ours.issue("server"), ca: ours.cert, requestCert: true };
    ours.issue("gateway");
    authority(folder, "other").issue("stranger");
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each([
    ["ours", "gateway", undefined, undefined],
    [undefined, "gateway", undefined, /^BackendUnavailable$/],
    ["other", "gateway", undefined, /^BackendUnavailable$/],
    ["ours", "gateway", "another.test", /^BackendUnavailable$/],
    ["ours", "stranger", undefined, /^Backend(Unavailable|Failed)$/],
    ["ours", undefined, undefined, /^Backend(Unavailable|Failed)$/],
  ])("trusting %s, as %s, expecting the name %s: %s", async (ca, name, serverName, code) => {
    const callers = [];
    const https = createTlsServer(server, (request, response) => {
      callers.push(request.socket.getPeerCertificate().subject.CN);
      response.writeHead(200, { "content-type": TYPE[1.1] }).end(ASK);
    });
    const url = (await listen(https)).replace("http", "https");
    const tls = {
      ca: ca && at(`${ca}.crt`),
      cert: name && at(`${name}.crt`),
      key: name && at(`${name}.key`),
      serverName,
    };
    const reply = await (await startRoute({ http: { url, tls, retries: 0 } })).call(ASK);
    expect([reply.code, callers]).toEqual(code ? [expect.stringMatching(code), []] : [undefined, ["gateway"]]);
  });
});
