import { once } from "node:events";
import { Agent, createServer } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { wsdlWith } from "../contract/support.js";
import { listen } from "../support/gateway.js";
import { backend, envelope, launch, load, oneRoute, project, serve, stylesheet, until } from "../support/serve.js";

const start = async (erp, settings, options) =>
  serve(project({ "gateway.yaml": oneRoute(erp.url, settings) }).path("gateway.yaml"), options);
const status = async (url) => (await fetch(url)).status;

function hasEnded(pid) {
  try {
    return !process.kill(pid, 0);
  } catch {
    return true;
  }
}

/** A gateway whose WSDL is served once for each worker. `stalled` waits for a later load, which gets no answer. */
async function startWithStallingLoads(workers) {
  let asked = 0;
  const origin = await listen(createServer((_, response) => ++asked <= workers && response.end(wsdlWith(""))));
  const gateway = await start(await backend(), { workers, service: { wsdl: `${origin}/a.wsdl` } });
  return { gateway, stalled: () => until(() => asked > workers) };
}

describe("starting", () => {
  test("serves calls, health and readiness on loopback, and no workbench", async () => {
    const gateway = await start(await backend(), { listen: 0, admin: 0 });
    expect([gateway.listen, gateway.admin].map((url) => new URL(url).hostname)).toEqual(["127.0.0.1", "127.0.0.1"]);
    expect(await gateway.call()).toMatchObject({ status: 200, text: envelope("<Order/>") });
    const paths = ["/healthz", "/readyz", "/metrics", "/", "/api/state"];
    expect(await Promise.all(paths.map((path) => status(gateway.admin + path)))).toEqual([200, 200, 200, 404, 404]);
  });

  test.each([1, 2])("with workers: %i, a broken stylesheet is named with its line", async (workers) => {
    const { path } = project({
      "gateway.yaml": oneRoute("http://127.0.0.1:1/", { workers, route: { request: "in.xsl" } }),
      "in.xsl": stylesheet('<xsl:template match="/"><xsl:value-of select="1 +"/></xsl:template>'),
    });
    const { exited, errors } = launch(["serve", "--config", path("gateway.yaml")]);
    expect(await exited).toBe(1);
    expect(await errors).toContain("in.xsl:2");
    expect(await errors).not.toMatch(/^\s+at .*\.js/m);
  });

  test("a port in use and a wrong flag are explained", async () => {
    const erp = await backend();
    const config = project({ "gateway.yaml": oneRoute(erp.url) }).path("gateway.yaml");
    const taken = launch(["serve", "--config", config, "--listen", new URL(erp.url).host]);
    const wrong = launch(["serve", "--config", config, "--admin", "nowhere"]);
    expect([await taken.exited, await wrong.exited]).toEqual([1, 2]);
    expect(await taken.errors).toMatch(/another program is using that port\n.*--listen/);
    expect(await wrong.errors).toContain("--admin: expected HOST:PORT");
  });
});

describe.each([1, 2])("with workers: %i", (workers) => {
  test("SIGTERM under load loses no accepted call", async () => {
    const erp = await backend((body) => new Promise((resolve) => setTimeout(resolve, Math.random() * 10, body)));
    const gateway = await start(erp, { workers });
    const clients = load(gateway, 16);
    await until(() => clients.replies.length > 300);
    gateway.child.kill("SIGTERM");
    expect(await gateway.exited).toBe(0);
    await clients.ended;
    expect(clients.failures).toEqual([]);
    expect(clients.replies.filter((reply) => reply.text !== envelope("<Order/>"))).toEqual([]);
    expect(erp.requests).toHaveLength(clients.replies.length);
    expect(gateway.log.filter(({ msg }) => msg === "exchange")).toHaveLength(clients.replies.length);
  });

  test("SIGTERM sends no client away while the port, which would reset it on its return, is still open", async () => {
    const gateway = await start(await backend(), { workers });
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const dismissed = async () => (await gateway.call(undefined, { agent })).headers.connection === "close";
    const open = () => connect(new URL(gateway.listen).port, "127.0.0.1").on("error", () => {});
    expect(await dismissed()).toBe(false);

    // Taking a long queue of connections keeps the port open for the length of several calls.
    gateway.child.kill("SIGSTOP");
    const queue = Array.from({ length: 800 }, open);
    await once(queue.at(-1), "connect");
    gateway.child.kill("SIGTERM");
    gateway.child.kill("SIGCONT");
    await until(dismissed);
    await expect(once(open(), "connect")).rejects.toMatchObject({ code: "ECONNREFUSED" });
    for (const socket of queue) socket.destroy();
    expect(await gateway.exited).toBe(0);
  });

  test("SIGTERM turns /readyz off, and waits for a slow call but not for a silent client", async () => {
    let release;
    const erp = await backend((body) => new Promise((resolve) => (release = () => resolve(body))));
    const gateway = await start(erp, { workers });
    const silent = connect(new URL(gateway.listen).port, "127.0.0.1");
    const reply = gateway.call();
    await until(() => release);
    gateway.child.kill("SIGTERM");
    await gateway.logged("draining");
    expect([await status(`${gateway.admin}/readyz`), await status(`${gateway.admin}/healthz`)]).toEqual([503, 200]);
    release();
    expect((await reply).status).toBe(200);
    await once(silent.resume(), "close");
    expect(await gateway.exited).toBe(0);
  });

  test("SIGTERM does not wait for a reload", async () => {
    const { gateway, stalled } = await startWithStallingLoads(workers);
    gateway.child.kill("SIGHUP");
    await stalled();
    gateway.child.kill("SIGTERM");
    expect(await gateway.exited).toBe(0);
    expect(gateway.log.map(({ msg }) => msg)).toEqual(["listening", "draining", "stopped"]);
  });

  test("a client that never finishes its headers is cut off", async () => {
    const gateway = await start(await backend(), { workers, limits: { timeout: "200ms" } });
    const client = connect(new URL(gateway.listen).port, "127.0.0.1");
    client.write("POST /orders HTTP/1.1\r\nHost: a\r\n");
    expect(await text(client)).toMatch(/^HTTP\/1.1 408/);
  });
});

test("calls are still accepted during shutdown.delay, and told to go elsewhere", async () => {
  const gateway = await start(await backend(), { shutdown: { delay: "30s" } });
  gateway.child.kill("SIGTERM");
  await gateway.logged("draining");
  const reply = await gateway.call(undefined, { headers: { connection: "keep-alive" } });
  expect(reply).toMatchObject({ status: 200, headers: { connection: "close" } });
});

test("a call that outlasts shutdown.timeout is cut, and the exit status says so", async () => {
  const erp = await backend(() => new Promise(() => {}));
  const gateway = await start(erp, { shutdown: { timeout: "100ms" } });
  const cut = expect(gateway.call()).rejects.toMatchObject({ code: "ECONNRESET" });
  await until(() => erp.requests.length === 1);
  gateway.child.kill("SIGTERM");
  await cut;
  expect(await gateway.exited).toBe(1);
});

test("workers share the calls, their counts add up, and one that dies or is stopped is replaced", async () => {
  const gateway = await start(await backend(), {}, { args: ["--workers", "2"] });
  const round = async () => {
    const before = gateway.log.filter(({ msg }) => msg === "exchange").length;
    for (let call = 0; call < 4; call++) expect((await gateway.call()).status).toBe(200);
    const lines = () => gateway.log.filter(({ msg }) => msg === "exchange").slice(before);
    await until(() => lines().length === 4);
    return [...new Set(lines().map(({ worker }) => worker))];
  };
  const [killed, stopped] = await round();
  expect(await gateway.metric("requests_total")).toBe(4);

  process.kill(killed, "SIGKILL");
  await gateway.logged("a worker died; starting another");
  await until(async () => (await gateway.metric("workers")) === 2);
  const second = await round();
  expect(second).toHaveLength(2);
  expect(second).not.toContain(killed);
  expect(await gateway.metric("requests_total")).toBe(8);

  const clients = load(gateway, 2);
  process.kill(stopped, "SIGTERM");
  await until(() => hasEnded(stopped));
  await clients.stop();
  expect(clients.failures).toEqual([]);
  expect(await gateway.metric("worker_restarts_total")).toBe(2);
  expect(await gateway.metric("workers")).toBe(2);
});

test.each(["SIGTERM", "SIGKILL"])("a worker that gets SIGTERM and then %s is replaced once", async (second) => {
  const gateway = await start(await backend(), { workers: 2 });
  const worker = await gateway.someWorker();
  process.kill(worker, "SIGTERM");
  await gateway.logged("a worker was told to stop; starting another");
  process.kill(worker, second);
  await until(async () => hasEnded(worker) && (await gateway.metric("workers")) >= 2);
  expect([await gateway.metric("worker_restarts_total"), await gateway.metric("workers")]).toEqual([1, 2]);
});

test("SIGTERM does not wait for a worker that is starting", async () => {
  const { gateway, stalled } = await startWithStallingLoads(2);
  process.kill(await gateway.someWorker(), "SIGKILL");
  await stalled();
  gateway.child.kill("SIGTERM");
  expect(await gateway.exited).toBe(0);
  expect(gateway.log.slice(-2).map(({ msg }) => msg)).toEqual(["draining", "stopped"]);
});
