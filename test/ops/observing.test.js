import { expect, test } from "vitest";
import {
  backend,
  envelope,
  launch,
  load,
  oneRoute,
  post,
  project,
  serve,
  stylesheet,
  until,
} from "../support/serve.js";

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
const PARENT = "00f067aa0ba902b7";
const traced = { traceparent: `00-${TRACE}-${PARENT}-01`, tracestate: "vendor=1" };
const copy = stylesheet('<xsl:template match="/"><xsl:copy-of select="."/></xsl:template>');

async function start(settings, options) {
  const erp = await backend();
  const config = oneRoute(erp.url, { route: { request: "copy.xsl" }, ...settings });
  const { path } = project({ "gateway.yaml": config, "copy.xsl": copy });
  return { erp, gateway: await serve(path("gateway.yaml"), options) };
}

test("metrics count each exchange, under labels that no client can choose", async () => {
  const { gateway, erp } = await start();
  const route = { service: "orders", route: "*" };
  expect(await gateway.metric("requests_total", { ...route, outcome: "success" })).toBe(0);
  const request = envelope("<Chosen/>");
  const reply = await gateway.call(request, { headers: { soapaction: "urn:chosen" } });
  const bytes = (direction) => gateway.metric("message_bytes_total", { ...route, direction });
  const legs = await Promise.all(["from_client", "to_backend", "from_backend", "to_client"].map(bytes));
  expect(legs).toEqual([request, erp.requests[0].body, erp.requests[0].body, reply.text].map(({ length }) => length));
  await gateway.call("<not-xml");
  await post(`${gateway.listen}/chosen`, request);

  expect(await gateway.metric("requests_total", { ...route, outcome: "success" })).toBe(1);
  expect(await gateway.metric("requests_total", { outcome: "rejected" })).toBe(2);
  expect(await gateway.metric("faults_total", { service: "", code: "NotFound" })).toBe(1);
  expect(await gateway.metric("request_duration_seconds_bucket", { le: "+Inf" })).toBe(3);
  expect(await gateway.metric("phase_duration_seconds_count", { ...route, phase: "backend" })).toBe(1);
  expect(await gateway.metric("stylesheets", { ...route, stage: "request" })).toBe(1);
  expect(await gateway.metric("exchanges_in_flight")).toBe(0);
  expect(await gateway.metric("backend_up", { backend: "erp" })).toBe(1);
  expect(await gateway.metric("process_resident_memory_bytes")).toBeGreaterThan(1e7);
  expect(await gateway.scrape()).not.toMatch(/chosen/i);
});

test("an exchange is one JSON line, with the client's request id and trace, and without the message", async () => {
  const { gateway, erp } = await start();
  await gateway.call(envelope("<Card>4111-1111</Card>"), { headers: traced });
  const refused = await gateway.call("<not-xml");
  const line = await gateway.logged(({ outcome }) => outcome === "rejected");
  expect(refused.text).toContain(line.id);
  expect(Math.abs(Date.parse(line.time) - Date.now())).toBeLessThan(30_000);
  expect(gateway.log.filter(({ msg }) => msg === "exchange")).toMatchObject([
    { level: "info", service: "orders", route: "*", backend: "erp", status: 200, outcome: "success", traceId: TRACE },
    { level: "warn", service: "orders", status: 500 },
  ]);
  expect(gateway.printed).toHaveLength(gateway.log.length);
  expect(gateway.printed.join()).not.toContain("4111-1111");
  expect(erp.requests[0].headers).toMatchObject(traced);
});

test("the pretty log is one plain line for an exchange, whatever the client sends", async () => {
  const config = oneRoute("http://127.0.0.1:1/", { log: { format: "pretty" }, route: { action: "urn:a" } });
  config.services.orders.routes = { one: config.services.orders.routes["*"] };
  const { printed } = launch(["serve", "--config", project({ "g.yaml": config }).path("g.yaml")], { NO_COLOR: "1" });
  const url = await until(() => /listen=(\S+)/.exec(printed[0])?.[1]);
  const action = '<a:Action xmlns:a="http://www.w3.org/2005/08/addressing">urn:b&#10;forged&#155;2J</a:Action>';
  await post(`${url}/orders`, envelope("<Order/>", action));
  await until(() => printed.length > 1);
  expect(printed.slice(1)).toEqual([
    expect.stringMatching(/^\[[\d:.]+\] WARN: orders 500 NoRoute [\d.]+ ms, \P{Cc}*$/u),
  ]);
});

test("spans reach a collector, under the client's span and above the back end's", async () => {
  const collector = await backend(() => "{}");
  const { gateway, erp } = await start({ tracing: { endpoint: collector.url, sampleRatio: 0 } });
  await gateway.call(undefined, { headers: traced });
  await gateway.call();
  gateway.child.kill("SIGTERM");
  expect(await gateway.exited).toBe(0);

  const spans = collector.requests.flatMap(({ body }) => JSON.parse(body).resourceSpans[0].scopeSpans[0].spans);
  const named = Object.fromEntries(spans.map((span) => [span.name, span]));
  expect(spans.map(({ name }) => name).sort()).toEqual(["back end erp", "orders/*", "request", "response"]);
  expect(named["orders/*"]).toMatchObject({ traceId: TRACE, parentSpanId: PARENT, kind: 2 });
  expect(named["back end erp"]).toMatchObject({ traceId: TRACE, parentSpanId: named["orders/*"].spanId, kind: 3 });
  expect(Math.abs(named.request.startTimeUnixNano / 1e6 - Date.now())).toBeLessThan(30_000);
  expect(erp.requests.map(({ headers }) => headers)).toMatchObject([
    { traceparent: `00-${TRACE}-${named["back end erp"].spanId}-01`, tracestate: "vendor=1" },
    { traceparent: expect.stringMatching(/^00-[\da-f]{32}-[\da-f]{16}-00$/) },
  ]);
});

test("a collector that is down costs no call, and is reported", async () => {
  const { gateway } = await start({}, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: "http://127.0.0.1:1" } });
  expect((await gateway.call()).status).toBe(200);
  gateway.child.kill("SIGTERM");
  expect(await gateway.exited).toBe(0);
  expect(gateway.log.map(({ msg }) => msg)).toContain("spans were not exported");
});

test("when the log loses its reader, calls go on and the exit is clean", async () => {
  const { gateway } = await start();
  gateway.child.stdout.destroy();
  for (let call = 0; call < 3; call++) {
    expect((await gateway.call()).status).toBe(200);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  gateway.child.kill("SIGTERM");
  expect(await gateway.exited).toBe(0);
});

test("a log that nobody reads holds up no call", async () => {
  const { gateway } = await start({ route: {} });
  gateway.child.stdout.pause();
  // Their lines are several times what a pipe holds.
  const clients = load(gateway);
  await until(() => clients.replies.length > 2500);
  await clients.stop();
  gateway.child.stdout.resume();
  await until(() => gateway.log.filter(({ msg }) => msg === "exchange").length === clients.replies.length);
});
