import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { loadContract } from "../../src/contract/contract.js";
import { requestElement } from "../../src/contract/operations.js";
import { folderWith } from "../support/folder.js";
import { listen } from "../support/gateway.js";
import { KINDS, wsdlWith } from "./support.js";

const ROOT = '<element name="Root" type="string"/>';
const SCHEMA = '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:other"/>';
const importing = (location) => wsdlWith(`<import namespace="urn:other" schemaLocation="${location}"/>${ROOT}`);
const load = (files) => loadContract(join(folderWith(files), "a.wsdl"));
const problemsOf = (loading) =>
  loading.then(
    () => [],
    (error) => error.problems,
  );

describe("operations", () => {
  it("gives each its action, its Body and its headers", async () => {
    const { operations } = await loadContract(KINDS);
    const parts = (list) => list.map(({ name }) => name).join();
    const rows = operations.map((one) => [
      one.name,
      one.action,
      requestElement(one),
      parts(one.input.body),
      parts(one.input.headers),
    ]);
    expect(rows).toEqual([
      ["Pay", "urn:kinds/Pay", "{urn:kinds}Pay", "body", "session"],
      ["Notify", "urn:kinds/Notify", "{urn:kinds}Notify", "body", ""],
      ["Ping", undefined, "", "", ""],
      ["find", "urn:calls/byName", "{urn:calls}find", "name", ""],
      ["find", "urn:calls/byId", "{urn:calls}find", "id", ""],
      ["upload", undefined, "{urn:calls}upload", "name", ""],
    ]);
    expect(operations[0].versions).toEqual(["1.1", "1.2"]);
    expect(operations[1].output).toBeUndefined();
  });

  it.each([
    ["no binding", /<binding.*<\/binding>/s, "Send"],
    ["only messages", /<portType.*<\/binding>/s, "In"],
  ])("assumes literal SOAP 1.1 for a WSDL with %s, and says so", async (_, cut, name) => {
    const contract = await load({ "a.wsdl": wsdlWith(ROOT).replace(cut, "") });
    expect(contract.operations.map((one) => [one.name, requestElement(one)])).toEqual([[name, "{urn:t}Root"]]);
    expect(contract.assumed).toContain("literal SOAP 1.1");
    const served = await load({ "a.wsdl": contract.publish("wsdl", "http://gateway.invalid/a") });
    expect([served.assumed, served.operations[0].name]).toEqual([undefined, name]);
  });
});

describe("documents", () => {
  it.each([
    ["utf-16", (text) => iconv.encode(text, "utf-16le", { addBOM: true })],
    ["utf-8", (text) => `\uFEFF\n\n${text}`],
    ["windows-1252", (text) => iconv.encode(text, "windows-1252")],
  ])("reads %s and serves UTF-8", async (encoding, encode) => {
    const text = `<?xml version="1.0" encoding="${encoding}"?>${wsdlWith(ROOT).replace("urn:send", "urn:é€")}`;
    const served = (await load({ "a.wsdl": encode(text) })).publish("wsdl", "http://h/").toString();
    expect(served).toMatch(/^<\?xml version="1.0" encoding="utf-8"\?>.*soapAction="urn:é€"/s);
  });

  it("reports every bad import at once, each at its line", async () => {
    const imports = ["tpyes.xsd", "broken.xsd", "page.html"].map((file) => `<import schemaLocation="${file}"/>`);
    const files = { "types.xsd": SCHEMA, "broken.xsd": "<a>\n\n</b>", "page.html": "<html/>" };
    expect(await problemsOf(load({ ...files, "a.wsdl": wsdlWith(imports.join("\n")) }))).toMatchObject([
      { at: { file: expect.stringMatching(/a\.wsdl$/), line: 4 }, hint: 'Did you mean "types.xsd"?' },
      { at: { file: expect.stringMatching(/broken\.xsd$/), line: 3 }, message: expect.stringContaining("well-formed") },
      { message: expect.stringContaining("neither a WSDL") },
    ]);
  });

  it.each([
    ['<description xmlns="http://www.w3.org/ns/wsdl"/>', "WSDL 2.0"],
    [SCHEMA, "not a WSDL"],
    [wsdlWith(ROOT).replaceAll('"Send"', '"../Send"'), "cannot be an operation's name"],
    ["", "not well-formed"],
    [wsdlWith(ROOT).replace('message="t:In"', 'message="t:Inn"'), "the message {urn:t}Inn is not defined"],
    [wsdlWith(ROOT).replace("wsdl/soap/", "wsdl/http/"), "no SOAP binding"],
  ])("names what is wrong (%#)", async (text, message) => {
    expect((await problemsOf(load({ "a.wsdl": text })))[0].message).toContain(message);
  });
});

describe("the network", () => {
  async function serve(documents) {
    const asked = [];
    const server = createServer((request, response) => {
      asked.push(request.url);
      if (request.url === "/moved") response.writeHead(302, { location: "/types" });
      response.end(documents[request.url]);
    });
    return { asked, url: await listen(server) };
  }

  it("is not touched for an import, which imports.json can serve", async () => {
    const { asked, url } = await serve({ "/types": SCHEMA });
    const files = { "a.wsdl": importing(`${url}/types`), "local.xsd": SCHEMA };
    expect((await problemsOf(load(files)))[0].hint).toContain("imports.json");
    const contract = await load({ ...files, "imports.json": JSON.stringify({ [`${url}/types`]: "local.xsd" }) });
    expect(contract.files.map((file) => file.split("/").at(-1))).toEqual(["a.wsdl", "local.xsd", "imports.json"]);
    expect(asked).toEqual([]);
  });

  it("gives only the URLs that were named", async () => {
    const { asked, url } = await serve({ "/a?wsdl": importing("types"), "/types": SCHEMA });
    expect((await problemsOf(loadContract(`${url}/a?wsdl`)))[0].message).toContain(`${url}/types is not on disk`);
    expect((await problemsOf(loadContract(`${url}/moved`)))[0].message).toContain("redirects to /types");
    expect(asked).toEqual(["/a?wsdl", "/moved"]);
    for (const named of [`${url}/types`, `${url}/*`]) {
      expect((await loadContract(`${url}/a?wsdl`, [named])).documents).toHaveLength(2);
    }
  });

  it("does not let a fetched document name a local file", async () => {
    const file = pathToFileURL(join(folderWith({ "local.xsd": SCHEMA }), "local.xsd"));
    const { url } = await serve({ "/a": importing(file) });
    expect(await problemsOf(loadContract(`${url}/a`, [`${url}/*`]))).toHaveLength(1);
  });
});

describe("publishing", () => {
  it("points every address and import at the public URL, and serves nothing else", async () => {
    const contract = await loadContract(KINDS);
    const queries = new Set(["WSDL"]);
    for (const query of queries) {
      const text = contract.publish(query, "https://gateway.invalid/a&b").toString();
      expect(text).not.toMatch(/inside\.invalid|DOCTYPE/);
      for (const [, location] of text.matchAll(/(?:schemaL|l)ocation="([^"]*)"/g)) {
        const [address, next] = location.split("?");
        expect(address).toBe("https://gateway.invalid/a&amp;b");
        if (next) queries.add(next);
      }
    }
    expect(queries.size).toBe(contract.documents.length);
    for (const query of ["", "xsd", "xsd=0", "xsd=99", "wsdl=1", "xsd=../common/party.xsd"]) {
      expect(contract.publish(query, "http://h/")).toBeUndefined();
    }
    expect(readFileSync(KINDS, "utf8")).toContain("inside.invalid");
  });
});
