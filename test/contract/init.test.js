import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { projectFor } from "../../src/cli/init-project.js";
import { loadConfig } from "../../src/config/load.js";
import { loadContract } from "../../src/contract/contract.js";
import { findExamples } from "../../src/examples/example.js";
import { runExample } from "../../src/examples/run.js";
import { Gateway } from "../../src/gateway/gateway.js";
import { folderWith } from "../support/folder.js";
import { listen } from "../support/gateway.js";
import { needsShared } from "../support/needs.js";
import { sluice } from "../support/serve.js";
import { nodeSoapClient, python, readWithZeep } from "./clients.js";
import { envelope, KINDS, sampleNames, sampleWsdl, wsdlWith } from "./support.js";

const serve = (handler) => listen(createServer(handler));

/** Makes the WSDL's project, checks that it loads and that its examples pass, and serves it. */
async function serveProject(wsdl, edit = (yaml) => yaml) {
  const contract = await loadContract(wsdl);
  const files = Object.fromEntries(projectFor(contract));
  const folder = folderWith({ ...files, "config/gateway.yaml": edit(files["config/gateway.yaml"]) });
  const { config, problems } = await loadConfig(join(folder, "config/gateway.yaml"));
  expect(problems.filter(({ severity }) => severity === "error")).toEqual([]);
  const examples = findExamples(config);
  expect(examples).toHaveLength(contract.operations.length);
  for (const example of examples)
    expect(await runExample(config, example), example.name).toMatchObject({ failures: [], warnings: [] });
  const gateway = new Gateway(config);
  onTestFinished(() => gateway.close());
  const names = [...new Set(contract.operations.map(({ name }) => name))].sort();
  return { url: (await serve(gateway.handler)) + config.services[0].path, names, examples };
}

const post = (url, body, action = "") =>
  fetch(url, { method: "POST", body, headers: { "content-type": "text/xml", soapaction: `"${action}"` } });

const hasZeep = python !== undefined;

describe("a project made from a WSDL", () => {
  it("answers every operation from its stub", async () => {
    const { url, examples } = await serveProject(KINDS);
    const statuses = {};
    for (const { folder, route } of examples) {
      statuses[route.name] = (await post(url, readFileSync(join(folder, "request.xml")), route.action)).status;
    }
    expect(statuses).toEqual({ Pay: 200, Notify: 202, Ping: 200, find: 200, "find-2": 200, upload: 200 });
  });

  it("answers an invalid request with a Sender fault that has the element and the reason", async () => {
    const { url } = await serveProject(KINDS, (yaml) => yaml.replace("# validate: request", "validate: both"));
    const reply = await post(url, envelope('<Pay xmlns="urn:kinds"><From/></Pay>'), "urn:kinds/Pay");
    expect(await reply.text()).toMatch(/:Client.*\{urn:kinds\}From at \/Pay\/From: This element is not expected/s);
  });

  it("gives a generated client typed results", async () => {
    const { url } = await serveProject(join(import.meta.dirname, "../../config/starter/contract/quotes.wsdl"));
    const [quote] = await (await nodeSoapClient(`${url}?WSDL`)).GetQuoteAsync({ Symbol: "ACME" });
    expect(quote).toEqual({ Symbol: "Symbol", Price: 1.5, Currency: "Currency" });
  });

  it.runIf(hasZeep)("is read by zeep, with all its imports", async () => {
    const { url, names } = await serveProject(KINDS);
    expect(await readWithZeep(`${url}?wsdl`)).toEqual({ addresses: [url], operations: names });
  });

  it.each(needsShared() && hasZeep ? sampleNames() : [])("%s", async (name) => {
    const { url, names } = await serveProject(sampleWsdl(name));
    // For rpc/encoded, zeep wants the SOAP encoding schema from its publisher, whoever serves the WSDL.
    if (!name.endsWith("rpc-encoded")) {
      expect(await readWithZeep(`${url}?wsdl`)).toEqual({ addresses: [url], operations: names });
      return;
    }
    const client = await nodeSoapClient(`${url}?wsdl`);
    const [service] = Object.values(client.describe());
    expect(Object.keys(Object.values(service)[0]).sort()).toEqual(names);
  });
});

it.runIf(hasZeep)("the clients of these tests cannot leave the gateway's origin", async () => {
  let reached = false;
  const other = await serve((_, response) => response.end(String((reached = true))));
  const wsdl = wsdlWith(`<import namespace="urn:other" schemaLocation="${other}/types"/>`);
  const url = `${await serve((_, response) => response.end(wsdl))}/?wsdl`;
  await expect(readWithZeep(url)).rejects.toThrow("refused to load");
  await expect(nodeSoapClient(url)).rejects.toThrow("refused to load");
  expect(reached).toBe(false);
});

describe("sluice init", () => {
  it("writes a project that check and test pass, with the schema that its config names", async () => {
    const folder = folderWith();
    expect((await sluice(folder, "init")).status).toBe(0);
    expect(await sluice(folder, "init")).toEqual({ status: 0, output: expect.stringContaining("already there") });
    expect((await sluice(folder, "check")).output).toMatch(/^quotes +GetQuote +prices +native /m);
    expect(await sluice(folder, "test")).toMatchObject({ status: 0, output: expect.stringContaining("1 passed") });
    const [, name] = /\$schema=(.*)/.exec(readFileSync(join(folder, "config/gateway.yaml"), "utf8"));
    const schema = JSON.parse(readFileSync(join(folder, "config", name), "utf8"));
    expect(schema.additionalProperties).toBe(false);
    expect(schema.properties.services.additionalProperties.properties.wsdl.description).toContain("WSDL");
  });

  it("writes nothing if a file is in the way", async () => {
    const folder = folderWith({ "config/gateway.yaml": "mine" });
    expect(await sluice(folder, "init")).toMatchObject({ status: 1, output: expect.stringContaining("gateway.yaml") });
    expect(readdirSync(folder, { recursive: true })).toHaveLength(2);
    expect(readFileSync(join(folder, "config/gateway.yaml"), "utf8")).toBe("mine");
  });

  it("saves a fetched contract, so that loading it needs no network", async () => {
    let asked = 0;
    const wsdl = wsdlWith('<include schemaLocation="?xsd=0"/>');
    const schema = '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="Root" type="int"/></schema>';
    const origin = await serve(({ url }, response) => response.end(++asked && url.endsWith("wsdl") ? wsdl : schema));
    const folder = folderWith();
    expect((await sluice(folder, "init", "--wsdl", `${origin}/a?wsdl`, "--fetch", `${origin}/a*`)).status).toBe(0);
    expect([(await sluice(folder, "test")).status, asked]).toEqual([0, 2]);
  });
});
