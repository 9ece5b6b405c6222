import { existsSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { findExamples } from "../../src/examples/example.js";
import { keepExample } from "../../src/examples/keep.js";
import { runExample } from "../../src/examples/run.js";
import { GatewayError } from "../../src/soap/errors.js";
import { parseXml } from "../../src/xml/reader.js";
import { envelope as envelopeOf } from "../support/gateway.js";
import { envelope, launch, project, sluice, stylesheet, until } from "../support/serve.js";

const CONFIG = `version: 1
backends:
  erp: { http: { url: "http://127.0.0.1:1/" } }
services:
  orders:
    path: /orders
    routes:
      place:
        element: "{urn:o}Place"
        request: ../place.xsl
        backend: erp
      other: { element: "{urn:o}Other", backend: erp }
`;
const EXAMPLE = "examples/orders/place/first";
const place = (match = "o:Place", select = "o:Count * 2") =>
  stylesheet(
    `<xsl:template xmlns:o="urn:o" match="${match}">\n<n><xsl:value-of select="${select}"/></n></xsl:template>`,
  );

const orders = (files) =>
  project({
    "config/gateway.yaml": CONFIG,
    "place.xsl": place(),
    [`${EXAMPLE}/request.xml`]: '<Place xmlns="urn:o"><Count>2</Count></Place>',
    [`${EXAMPLE}/backend-request.xml`]: "<n>4</n>",
    [`${EXAMPLE}/backend-response.xml`]: "<ok/>",
    [`${EXAMPLE}/response.xml`]: "<ok/>",
    ...files,
  });

const load = async ({ path }) => (await loadConfig(path("config/gateway.yaml"), { offline: true })).config;

describe("sluice test", () => {
  it("shows a failure's line, path and diff, reports it to CI, and mends it with --update", async () => {
    const { folder, path } = orders({ "place.xsl": place("o:Place", "o:Count * 3") });
    const { status, output } = await sluice(folder, "test", "--junit", "out/report.xml");
    expect(status).toBe(1);
    expect(output).toMatch(/backend-request\.xml:1: at \/n: expected "4", got "6".*-<n>4<\/n>\s+\+<n>6<\/n>/s);
    const report = readFileSync(path("out/report.xml"), "utf8");
    expect(parseXml(report).first.name.local).toBe("testsuites");
    expect(report).toMatch(/tests="1" failures="1".*<failure /s);
    expect((await sluice(folder, "test", "--update")).output).toContain("(wrote backend-request.xml)");
    expect((await sluice(folder, "test")).status).toBe(0);
  });

  it("filters, fails when nothing ran, and notices a folder that is no route's", async () => {
    const { folder } = orders({ "examples/orders/other/bad/request.xml": "", "examples/orders/old/a/request.xml": "" });
    expect(await sluice(folder, "test", "place")).toEqual({
      status: 0,
      output: expect.stringMatching(/examples\/orders\/old belongs to no route.*1 passed, 0 failed/s),
    });
    expect((await sluice(folder, "test", "nothing")).status).toBe(1);
  });

  it("runs again when a stylesheet changes or an example is added", async () => {
    const { path, write } = orders();
    const { printed } = launch(["test", "--watch", "--config", path("config/gateway.yaml")]);
    await until(() => printed.includes("1 passed, 0 failed"));
    write("place.xsl", place("o:Place", "5"));
    await until(() => printed.includes("0 passed, 1 failed"));
    write("examples/orders/other/new/request.xml", "");
    await until(() => printed.includes("0 passed, 2 failed"));
  });

  it("passes the recipes' examples, and every recipe is on a route that has one", async () => {
    const folder = resolve(import.meta.dirname, "../../stylesheets/recipes");
    const { status, output } = await sluice(folder, "test", "--config", "gateway.yaml");
    expect([status, output.includes("warning")], output).toEqual([0, false]);
    const { config } = await loadConfig(`${folder}/gateway.yaml`, { offline: true });
    const tested = findExamples(config).flatMap(({ route }) => [...route.request, ...route.response, ...route.fault]);
    const recipes = readdirSync(folder).filter((file) => file.endsWith(".xsl"));
    expect(new Set(tested.map(({ file }) => file))).toEqual(new Set(recipes.map((file) => resolve(folder, file))));
  });
});

describe("an example fails", () => {
  it.each([
    ["request.xml", '<Other xmlns="urn:o"/>', "goes to the route other"],
    ["request.xml", "<Unknown/>", "never reached the back end"],
    ["response.xml", "<ok>", "not well-formed"],
    ["example.yaml", "status: 202", "expected status 202, got 200"],
    ["example.yaml", "backendAction: urn:a", "expected backendAction urn:a"],
    ["example.yaml", "ignor: [a]", "ignor: unknown key"],
    ["example.yaml", "backendStatus: 503", "Fault"],
    ["example.yaml", "headers: { Expect: wonders }", "before it reached the gateway: HTTP status 417"],
  ])("when %s is %s", async (file, content, message) => {
    const config = await load(orders({ [`${EXAMPLE}/${file}`]: content }));
    expect((await runExample(config, findExamples(config)[0])).failures[0].message).toContain(message);
  });
});

it.each(["1.1", "1.2"])("an example's action may hold any letter in SOAP %s", async (version) => {
  const config = await load(
    orders({
      [`${EXAMPLE}/request.xml`]: envelopeOf('<Place xmlns="urn:o"><Count>2</Count></Place>', { version }),
      [`${EXAMPLE}/example.yaml`]: { action: "urn:注文", backendAction: "urn:注文" },
    }),
  );
  expect((await runExample(config, findExamples(config)[0])).failures).toEqual([]);
});

describe("a mistake gives its file, its line and a likely fix, with no stack trace", () => {
  it.each([
    [
      "a misspelt key",
      { "config/gateway.yaml": CONFIG.replace("request:", "reqest:") },
      /gateway\.yaml:10: .*"request"/s,
    ],
    [
      "a missing file",
      { "config/gateway.yaml": CONFIG.replace("place.xsl", "plaec.xsl") },
      /gateway\.yaml:10: .*"place\.xsl"/s,
    ],
    ["a misspelt function", { "place.xsl": place("o:Place", "cuont(*)") }, /place\.xsl:3: .*did you mean "?count\b/is],
    [
      "an unclosed bracket",
      { "place.xsl": place("o:Place", "o:Count[1") },
      /place\.xsl:3: .*\| <\/xsl:stylesheet>\n {2}\w/s,
    ],
    ["an undeclared prefix", { "place.xsl": place("o:Place", "p:Count") }, /place\.xsl:3: .*did you mean "?o\b/is],
  ])("%s", async (_, files, expected) => {
    const { status, output } = await sluice(orders(files).folder, "check");
    expect([status, output]).toEqual([1, expect.stringMatching(expected)]);
    expect(output).not.toMatch(/^\s+at /m);
  });

  it("all in one run", async () => {
    const config = CONFIG.replace("backend: erp }", "backend: epr }").replace("path:", "wsdl: none.wsdl\n    path:");
    const { output } = await sluice(orders({ "config/gateway.yaml": config, "place.xsl": place("[") }).folder, "check");
    for (const place of ["gateway.yaml:6:", "gateway.yaml:13:", "place.xsl:2:", "3 problems"])
      expect(output).toContain(place);
  });

  it("a match in the wrong namespace", async () => {
    const { output } = await sluice(orders({ "place.xsl": place("Place") }).folder, "test");
    expect(output).toMatch(/warning place\.xsl:2: Place matches nothing.*\n +Write it as o:Place\./);
  });
});

describe("keeping an exchange", () => {
  const captured = (text, more) => ({ headers: { authorization: "Basic secret" }, body: Buffer.from(text), ...more });
  const security =
    '<Security xmlns="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd">secret</Security>';
  const request = captured(envelope('<Place xmlns="urn:o"><Count>5</Count></Place>', security));

  it.each([
    ["a reply", { backendResponse: captured(envelope("<ok/>")) }, "<ok/>"],
    [
      "a raised fault",
      { error: new GatewayError("BackendFault", "Out of stock", { blame: "Sender" }) },
      "Out of stock",
    ],
  ])("with %s writes an example that passes and holds no credentials", async (_, outcome, expected) => {
    const config = await load(orders());
    const folder = await keepExample(config, {
      route: config.services[0].routes[0],
      name: "first",
      request,
      ...outcome,
    });
    const files = readdirSync(folder).map((file) => readFileSync(resolve(folder, file), "utf8"));
    expect(folder).toMatch(/first-2$/);
    expect(files.join()).not.toContain("secret");
    expect(readFileSync(resolve(folder, "response.xml"), "utf8")).toContain(expected);
    expect((await runExample(config, findExamples(config)[1])).failures).toEqual([]);
  });

  it("refuses a path for a name, a cut message and a missing reply, and leaves nothing behind", async () => {
    const folder = orders();
    const config = await load(folder);
    const keep = (exchange) =>
      keepExample(config, { route: config.services[0].routes[0], name: "a", request, ...exchange });
    await expect(keep({ name: "../a" })).rejects.toThrow("A name is");
    await expect(keep({ request: { ...request, truncated: true } })).rejects.toThrow("too large");
    await expect(keep({})).rejects.toThrow("cannot be replayed");
    expect(existsSync(folder.path("examples/orders/place/a"))).toBe(false);
  });
});

it("passes over a mandatory Security header where the route checks one, and keeps a header's spelling", async () => {
  const wsse = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
  const auth = { usernameToken: { users: { ann: "secret" } } };
  const route = { backend: "stub", examples: "cases", auth, response: "code.xsl", headerParams: { code: "X-Code" } };
  const { folder } = project({
    "gateway.yaml": {
      backends: { stub: { stub: { file: "ok.xml" } } },
      services: { s: { path: "/s", routes: { "*": route } } },
    },
    "ok.xml": "<ok/>",
    "code.xsl": stylesheet('<xsl:param name="code"/><xsl:template match="/"><ok code="{$code}"/></xsl:template>'),
    "cases/one/example.yaml": "headers: { X-Code: 007 }",
    "cases/one/request.xml": envelope("<ask/>", `<Security xmlns="${wsse}" s:mustUnderstand="1"/>`),
    "cases/one/backend-response.xml": "<ok/>",
    "cases/one/response.xml": '<ok code="007"/>',
  });
  expect((await sluice(folder, "test", "--config", "gateway.yaml")).output).toContain("1 passed, 0 failed");
});
