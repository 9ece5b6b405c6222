/** The exchange's side of guarantee 2, and what becomes of a call that ends while it is still being admitted. */
import { connect } from "node:net";
import { expect, test } from "vitest";
import { GatewayError } from "../../src/soap/errors.js";
import { COPY_RULE, envelope, open, SOAP, standIn, startRoute, stylesheet } from "../support/gateway.js";

const ASK = envelope("<ask/>");
const ROWS = "<row>text</row>".repeat(40_000);
const files = {
  "response.xsl": stylesheet(
    `${COPY_RULE}<xsl:template match="stop"><xsl:message terminate="yes"/></xsl:template>
    <xsl:template match="refuse"><s:Fault><faultcode>s:Client</faultcode><faultstring>No</faultstring></s:Fault></xsl:template>`,
    `version="1.0" xmlns:s="${SOAP[1.1]}"`,
  ),
  "fault.xsl": stylesheet(`${COPY_RULE}<xsl:template match="faultstring/text()">Mapped</xsl:template>`),
};

async function transactional(result, commit, limits) {
  const events = [];
  const substitute = standIn(result, {
    abort: () => events.push("abort"),
    commit: () => events.push("commit") && commit(),
  });
  const route = { response: "response.xsl", fault: "fault.xsl", limits };
  return { events, ...(await startRoute({ files, route, substitute })) };
}

test("the reply's closing tags wait for the commit, however long it takes", async () => {
  let commit;
  const { url, events } = await transactional(ROWS, () => new Promise((resolve) => (commit = resolve)), {
    timeout: "1s",
  });
  const { request, reply } = open(url);
  let received = "";
  request.on("response", (response) => response.on("data", (chunk) => (received += chunk))).end(ASK);
  await expect.poll(() => events, { timeout: 10_000 }).toEqual(["commit"]);
  await new Promise((resolve) => setTimeout(resolve, 1300));
  expect([received.length > ROWS.length / 2, received.includes("</soap:Body>")]).toEqual([true, false]);
  commit();
  expect(await reply).toMatchObject({ status: 200, whole: true });
  expect(events).toEqual(["commit"]);
});

test.each(["<stop/>", "<refuse/>", "<unclosed>"])("the result %s is rolled back", async (result) => {
  const { call, events } = await transactional(result);
  expect([(await call(ASK)).status, events]).toEqual([500, ["abort"]]);
});

test("a commit that fails is a fault, through the fault stylesheet, or cuts a reply that has begun", async () => {
  const refuse = () => Promise.reject(new GatewayError("BackendFault", "A deferred constraint"));
  expect(await (await transactional("<ok/>", refuse)).call(ASK)).toMatchObject({
    status: 500,
    text: expect.stringContaining("Mapped"),
  });
  expect((await (await transactional(ROWS, refuse)).call(ASK)).whole).toBe(false);
});

test("a call that times out while its credentials are checked never reaches the back end", async () => {
  const { call, backend, gateway } = await startRoute({ top: { limits: { timeout: "200ms" } } });
  let admit;
  gateway.plan.services[0].routes[0].guard = { check: () => new Promise((resolve) => (admit = resolve)) };
  expect((await call(ASK)).status).toBe(500);
  admit({ user: "ann" });
  await new Promise(setImmediate);
  expect([gateway.plan.backends[0].state().busy, backend.calls]).toEqual([0, []]);
});

test("a client that leaves cancels the calls that it pipelined too", async () => {
  const { url, backend, gateway, records } = await startRoute({ reply() {} });
  const socket = connect(new URL(url).port, "127.0.0.1");
  socket.write(
    `POST /s HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: ${ASK.length}\r\n\r\n${ASK}`.repeat(3),
  );
  await expect.poll(() => backend.calls.length, { timeout: 10_000 }).toBe(3);
  socket.destroy();
  await expect.poll(() => gateway.inFlight, { timeout: 10_000 }).toBe(0);
  expect(records).toMatchObject(Array(3).fill({ outcome: "aborted", code: "ClientGone" }));
});
