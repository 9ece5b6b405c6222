/** Stages pause and resume one another, so a slip shows only in some orders of them, as a stall or as lost bytes. */
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { envelope, listen, post, startRoute } from "../support/gateway.js";

const ROWS = Array.from({ length: 30_000 }, (_, index) => `<row>é${index}</row>`).join("");
const FILE = "0123456789".repeat(40_000);
const numbers = (text) => text.match(/(?<=<row>é)\d+(?=<\/row>)/g)?.join();

let seed = 7;
const pick = (...choices) => choices[(seed = (seed * 48271) % 2147483647) % choices.length];
const chain = () => pick(undefined, "identity.xsl", ["identity.xsl", "identity.xsl"]);

const CASES = Array.from({ length: 24 }, () => {
  const soap = pick("same", "1.2", "none");
  return {
    http: { soap, chunked: pick(true, true, false) },
    route: {
      scope: pick("body", "envelope"),
      request: chain(),
      response: chain(),
      pick: pick(undefined, { first: "1" }),
    },
    attachments: soap === "none" ? "" : pick("", "after", "ahead"),
    gzip: pick(true, false),
    encoding: pick("utf-8", "latin1"),
  };
});

/** Pauses now and then, and answers with what it got. */
async function slowEcho(request, response) {
  const chunks = [];
  for await (const chunk of request) if (chunks.push(chunk) % 4 === 0) await sleep(3);
  const headers = { "content-type": request.headers["content-type"], "content-encoding": "gzip" };
  response.writeHead(200, headers).end(gzipSync(Buffer.concat(chunks), { level: 1 }));
}

test.each(CASES)(
  "a large message comes back intact, holding little: %j",
  async ({ http, route, attachments, gzip, encoding }) => {
    const url = await listen(createServer(slowEcho));
    const limits = { retained: "400KB", holdBack: "1KB", timeout: "10s" };
    const gateway = await startRoute({ http: { ...http, url }, route: { ...route, limits } });
    const type = `text/xml; charset=${encoding}`;
    const xml = envelope(`<list>${ROWS}</list>`);
    const [root, file] = [`--b\r\nContent-Type: ${type}\r\nContent-ID: r\r\n\r\n${xml}\r\n`, `--b\r\n\r\n${FILE}\r\n`];
    const bytes = Buffer.from(
      { "": xml, after: `${root}${file}--b--`, ahead: `${file}${root}--b--` }[attachments],
      encoding,
    );
    const reply = await post(gateway.url, gzip ? gzipSync(bytes) : bytes, {
      "content-type": attachments ? "multipart/related; boundary=b; start=r" : type,
      "content-encoding": gzip ? "gzip" : undefined,
    });
    await expect.poll(() => gateway.records.length).toBe(1);
    expect([gateway.records[0].error, reply.status, reply.whole]).toEqual([undefined, 200, true]);
    const text = reply.bytes.toString(reply.bytes.includes("é") ? "utf8" : "latin1");
    expect([numbers(text) === numbers(ROWS), text.includes(FILE)]).toEqual([true, attachments !== ""]);
  },
);
