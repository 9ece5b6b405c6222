import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { answer, envelope, open, startRoute, stylesheet } from "../support/gateway.js";

const MULTIPART = { "content-type": 'multipart/related; boundary=b; start="<root>"' };
const GZIP = { "content-encoding": "gzip" };
const numbered = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join("");
const ofSize = (size) => envelope(`<a>${"x".repeat(size - envelope("<a></a>").length)}</a>`);
const ROOT = `--b\r\nContent-ID: <root>\r\n\r\n${envelope("<a/>")}\r\n`;
const HEAD = envelope("<a/>", { header: "<h></h>" }).indexOf("</s:Body>");

/** Each makes a message that measures exactly `size` by its limit. */
const LIMITS = [
  ["bodySize", 5000, ofSize],
  ["bodySize", 5000, (size) => [ofSize(size)]],
  ["bodySize", 5000, (size) => gzipSync(ofSize(size)), GZIP],
  ["headerSize", 5000, (size) => envelope("<a/>", { header: `<h>${"x".repeat(size - HEAD)}</h>` })],
  ["depth", 20, (size) => envelope("<a>".repeat(size - 2) + "</a>".repeat(size - 2))],
  ["attributes", 20, (size) => envelope(`<a><b${numbered(size, (index) => ` a${index}=""`)}/></a>`)],
  ["nameLength", 50, (size) => envelope(`<a><${"n".repeat(size)}/></a>`)],
  ["namespaces", 20, (size) => envelope(`<a><b${numbered(size - 1, (index) => ` xmlns:p${index}="urn:p"`)}/></a>`)],
  ["parts", 20, (size) => `${ROOT}${"--b\r\n\r\nx\r\n".repeat(size - 1)}--b--`, MULTIPART],
  ["parts", 20, (size) => `${"--b\r\n\r\nx\r\n".repeat(size - 1)}${ROOT}--b--`, MULTIPART],
  ["spool", 5000, (size) => `--b\r\n\r\n${"x".repeat(size - 7)}\r\n${ROOT}--b--`, MULTIPART],
];

describe.each([{}, { request: "identity.xsl", response: "identity.xsl" }])("a route's limit (%j)", (stylesheets) => {
  test.each(LIMITS)("%s lets %s by, and names itself past that (%#)", async (limit, value, make, headers) => {
    // The other route's defaults must not stand in for this one's.
    const routes = { "*": { ...stylesheets, limits: { [limit]: value } }, other: { action: "other" } };
    const { call, backend } = await startRoute({ routes, reply: answer(envelope("<ok/>")) });
    expect((await call(make(value), headers)).status).toBe(200);
    for (const size of [value + 1, value * 50]) {
      const reply = await call(make(size), headers);
      expect(reply).toMatchObject({ status: limit === "bodySize" ? 413 : 500, code: "LimitExceeded" });
      expect(reply.text).toMatch(new RegExp(`soap:Client.*limits.${limit}`));
    }
    expect(backend.calls.filter(({ whole }) => whole).length).toBe(1);

    backend.reply = answer([make(value + 1)].flat()[0], 200, headers);
    expect((await call(envelope("<a/>"))).text).toMatch(new RegExp(`soap:Server.*limits.${limit}`));
  });
});

test("a route may allow more than the default", async () => {
  const { call } = await startRoute({
    top: { limits: { bodySize: 200 } },
    routes: { big: { action: "big", limits: { bodySize: "1MB" } }, "*": {} },
  });
  expect([(await call(ofSize(500), { soapaction: "big" })).status, (await call(ofSize(500))).status]).toEqual([
    200, 413,
  ]);
});

test("a Content-Length past bodySize is refused before any of the body comes", async () => {
  const { url } = await startRoute();
  const { request, reply } = open(url, { "content-length": 3 * 2 ** 30 });
  request.flushHeaders();
  expect((await reply).status).toBe(413);
});

test("a small body that inflates without end is stopped early, by bodySize or by its ratio", async () => {
  const member = gzipSync(Buffer.alloc(8 * 2 ** 20, "x"), { level: 9 });
  const bomb = Buffer.concat([gzipSync(envelope("<a>").split("</s:Body>")[0]), ...Array(500).fill(member)]);
  for (const [limits, name, most] of [
    [{ bodySize: "1MiB" }, "bodySize", 2 ** 20],
    [{}, "inflation", 2 ** 25],
  ]) {
    const { call, records } = await startRoute({ top: { limits } });
    expect((await call(bomb, GZIP)).text).toContain(`limits.${name}`);
    expect(records[0].backendRequestBytes).toBeLessThanOrEqual(most);
  }
});

test("a stylesheet that holds too much gets a fault that names the limit, and the log has its line", async () => {
  const sort = stylesheet(
    '<xsl:template match="/">\n<xsl:for-each select="*"><xsl:sort/><xsl:copy-of select="."/></xsl:for-each></xsl:template>',
  );
  const { call, records } = await startRoute({
    files: { "sort.xsl": sort },
    route: { request: "sort.xsl", limits: { retained: "200KB" } },
  });
  const reply = await call(envelope("<row>text</row>".repeat(50_000)));
  expect(reply.text).toContain("limits.retained");
  expect(reply.text).not.toContain("sort.xsl");
  await expect.poll(() => records[0]?.error.cause.at).toEqual({ file: expect.stringMatching(/sort\.xsl$/), line: 2 });
});
