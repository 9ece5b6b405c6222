import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import express from "express";
import { afterAll, describe, expect, test } from "vitest";
import * as library from "../src/index.js";
import { envelope, listen } from "./support/gateway.js";
import { stylesheetOf } from "./support/xslt.js";

const { compileStylesheet, createGateway } = library;
const folder = mkdtempSync(join(tmpdir(), "sluice-library-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const copy = file(
  "copy.xsl",
  stylesheetOf(`<xsl:output omit-xml-declaration="yes"/><xsl:param name="p"/>
    <xsl:template match="*"><xsl:copy><xsl:value-of select="$p"/><xsl:apply-templates/></xsl:copy></xsl:template>`),
);

test("exports its two entry points and no more", () => {
  expect(Object.keys(library).sort()).toEqual(["compileStylesheet", "createGateway"]);
});

describe.each(["native", "saxon"])("transform on %s", (engine) => {
  const compiled = compileStylesheet(copy, { engine });
  const transform = async (...args) => text((await compiled).transform(...args));

  test("takes bytes, text and streams of either", async () => {
    expect(await transform(new TextEncoder().encode("<a>é</a>"), { params: { p: 1 } })).toBe("<a>1é</a>");
    expect(await transform('<?xml version="1.0" encoding="latin1"?><a>é</a>')).toBe("<a>é</a>");
    expect(await transform(Buffer.from("<a>\x80</a>", "latin1"), { charset: "windows-1252" })).toBe("<a>€</a>");
    expect(await transform("<a>😀</a>".split(""))).toBe("<a>😀</a>");
  });

  test("is safe from a caller that reuses its buffer", async () => {
    function* reusing(buffer = Buffer.alloc(8)) {
      for (const piece of ["<a>first", "<b/>then", "last</a>"]) yield buffer.fill(piece);
    }
    expect(await transform(reusing())).toBe("<a>first<b/>thenlast</a>");
  });

  test("throws what the input throws, and refuses one that is cut short", async () => {
    async function* failing() {
      yield "<a/>";
      throw new Error("the disk failed");
    }
    await expect(transform(failing())).rejects.toThrow("the disk failed");
    await expect(transform("<a>")).rejects.toMatchObject({ name: "XmlError" });
    await expect(transform([])).rejects.toMatchObject({ name: "XmlError" });
    await expect(transform([7])).rejects.toThrow(TypeError);
  });
});

const RECORDS = "<b>text</b>".repeat(10_000);

test("reads no faster than its output is taken, and closes the input when left", async () => {
  let [reads, closed] = [0, false];
  async function* long() {
    try {
      yield "<a>";
      while (++reads < 1000) yield RECORDS;
    } finally {
      closed = true;
    }
  }
  for await (const _ of (await compileStylesheet(copy)).transform(long())) {
    await sleep(100);
    break;
  }
  await expect.poll(() => closed).toBe(true);
  expect(reads).toBeLessThan(10);
});

test("destroys a silent stream when left", async () => {
  const input = new PassThrough();
  input.write(`<a>${RECORDS.repeat(3)}`);
  for await (const _ of (await compileStylesheet(copy)).transform(input)) break;
  await expect.poll(() => input.destroyed).toBe(true);
});

describe("createGateway", () => {
  file("reply.xml", envelope("<Quote/>"));
  const config = (response) => `version: 1
backends: { later: { stub: { file: reply.xml } } }
services: { quotes: { path: /quotes, routes: { "*": { backend: later, response: ${response}, params: { p: 7 } } } } }`;

  test.each([
    ["node:http", (handler) => handler, 404],
    [
      "Express",
      (handler) =>
        express()
          .use(handler)
          .use((_, response) => response.sendStatus(204)),
      204,
    ],
  ])("mounts in %s", async (_, mount, elsewhere) => {
    const gateway = await createGateway(file("gateway.yaml", config("copy.xsl")));
    const origin = await listen(createServer(mount(gateway.handler)));
    const call = (path) =>
      fetch(origin + path, {
        method: "POST",
        headers: { "content-type": "text/xml" },
        body: envelope("<Ask/>"),
      });
    expect(await (await call("/quotes")).text()).toMatch(/>7<\/Quote>/);
    expect((await call("/other")).status).toBe(elsewhere);
    await gateway.close();
  });

  test("rejects a bad config with its file and line", async () => {
    await expect(createGateway(file("bad.yaml", config("absent.xsl")))).rejects.toThrow(/bad\.yaml:3: .*absent\.xsl/);
  });
});
