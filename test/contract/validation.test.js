import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { bindContract } from "../../src/config/contract.js";
import { Samples } from "../../src/contract/sample/message.js";
import { Schemas } from "../../src/contract/schemas.js";
import { folderWith } from "../support/folder.js";
import { needs, needsShared, succeeds } from "../support/needs.js";
import { envelope, KINDS, sampleWsdl, wsdlWith } from "./support.js";

async function bind(service) {
  const problems = [];
  const bound = await bindContract({ routes: { "*": {} }, ...service }, import.meta.dirname, (one) =>
    problems.push(one),
  );
  onTestFinished(() => bound.close());
  return { ...bound, problems, check: (name) => bound.routes.find((one) => one.name === name).validation.request };
}

const pay = (limit, more = "") =>
  `<Pay xmlns="urn:kinds"><To xml:lang="en"><Limit xmlns="urn:party" currency="EUR">${limit}</Limit></To>${more}</Pay>`;

describe("a check", () => {
  it("passes over a queued message that nothing waits for any more", async () => {
    const check = (await bind({ wsdl: KINDS, validate: "request" })).check("Pay");
    const large = envelope(pay(1, `<Scan>${"AAAA".repeat(10_000)}</Scan>`));
    const verdicts = await Promise.allSettled([false, true].map((wanted) => check.run(large, false, () => wanted)));
    expect(verdicts).toMatchObject([{ status: "rejected" }, { value: [] }]);
  });

  it("gives the element, its path and the reason", async () => {
    const check = (await bind({ wsdl: KINDS, validate: "request" })).check("Pay");
    expect(await check.run(envelope(pay("1.5")))).toEqual([]);
    expect(await check.run(envelope(pay("much")))).toEqual([
      { element: "{urn:party}Limit", path: "/Pay/To/Limit", reason: expect.stringContaining("'much' is not a valid") },
    ]);
  });

  it("allows only the operation's own Body", async () => {
    const { check } = await bind({ wsdl: KINDS, validate: "request" });
    const other = '<Done xmlns="urn:kinds">true</Done>';
    for (const body of ["", other, pay(1) + other, `${pay(1)}text`, `${pay(1)}</s:Body><s:Body>`, "<open>"]) {
      expect(await check("Pay").run(envelope(body)), body).toHaveLength(1);
    }
    expect(await check("Ping").run(envelope(""))).toEqual([]);
    const upload = (part) => envelope(`<c:upload xmlns:c="urn:calls"><${part}>a</${part}></c:upload>`);
    expect(await check("upload").run(upload("name"))).toEqual([]);
    expect(await check("upload").run(upload("title"))).toMatchObject([{ element: "title" }]);
  });

  it("holds each overload to its own parts, and a shared route to any of theirs", async () => {
    const find = (part) => envelope(`<c:find xmlns:c="urn:calls">${part}</c:find>`);
    const verdicts = (check) =>
      Promise.all(
        ["<name>a</name>", "<id>1</id>", "<id>a</id>"].map(async (one) => (await check.run(find(one))).length),
      );
    const { check } = await bind({ wsdl: KINDS, validate: "request" });
    expect([await verdicts(check("find")), await verdicts(check("find-2"))]).toEqual([
      [0, 1, 1],
      [1, 0, 1],
    ]);
    expect(await check("find").run(find(""))).toMatchObject([{ element: "{urn:calls}find", path: "/find" }]);

    const folder = folderWith();
    cpSync(join(KINDS, "../.."), folder, { recursive: true });
    const wsdl = join(folder, "service/kinds.wsdl");
    writeFileSync(wsdl, readFileSync(KINDS, "utf8").replace(/urn:calls\/by\w+/g, ""));
    expect(await verdicts((await bind({ wsdl, validate: "request" })).check("find"))).toEqual([0, 0, 1]);
  });

  it("covers a part that has only a type", async () => {
    const text = wsdlWith("").replace('element="t:Root"', 'xmlns:xs="http://www.w3.org/2001/XMLSchema" type="xs:int"');
    const { check } = await bind({ wsdl: join(folderWith({ "a.wsdl": text }), "a.wsdl"), validate: "request" });
    expect(await check("Send").run(envelope("<body>1</body>"))).toEqual([]);
    expect(await check("Send").run(envelope("<body>a</body>"))).toMatchObject([{ element: "body" }]);
  });

  it("covers the contract's header blocks, and no others", async () => {
    const check = (await bind({ wsdl: KINDS, validate: "request" })).check("Pay");
    const session = (token) =>
      `<Session xmlns="urn:headers" s:mustUnderstand="1">${token}</Session><Other xmlns="urn:x"/>`;
    expect(await check.run(envelope(pay(1), session("12345678")))).toEqual([]);
    expect(await check.run(envelope(pay(1), session("123")))).toMatchObject([{ element: "{urn:headers}Session" }]);
  });

  it("lets xop:Include stand for binary content only beside attachments", async () => {
    const check = (await bind({ wsdl: KINDS, validate: "request" })).check("Pay");
    const message = envelope(
      pay(1, '<Scan><Include xmlns="http://www.w3.org/2004/08/xop/include" href="cid:a"/></Scan>'),
    );
    expect(await check.run(message, true)).toEqual([]);
    expect(await check.run(message, false)).not.toEqual([]);
  });

  it("reads UTF-8 whatever the declaration says", async () => {
    const check = (await bind({ wsdl: KINDS, validate: "request" })).check("Pay");
    const text = `\uFEFF\n<?xml version="1.0" encoding="utf-16"?>${envelope(pay(1, "<Token>éééééééé</Token>"))}`;
    expect(await check.run(Buffer.from(text))).toEqual([]);
  });

  it("takes a given schema, and leaves the event loop free during a large message", async () => {
    const validate = { request: "report", schema: "fixtures/workload-orders.xsd" };
    const check = (await bind({ validate })).check("*");
    const generator = join(import.meta.dirname, "../../bench/workload/orders.mjs");
    const orders = execFileSync(process.execPath, [generator, "1500"]);
    let turned = false;
    setImmediate(() => (turned = true));
    expect([await check.run(orders), turned, check.enforce]).toEqual([[], true, false]);
    const broken = Buffer.from(String(orders).replace('id="1400"', 'id="x"'));
    const verdicts = await Promise.all([check.run(broken), check.run(orders)]);
    expect(verdicts).toMatchObject([[{ path: "/SubmitOrders/Order[1400]" }], []]);
  });

  it("reaches a verdict on a batch whose every record is wrong", async () => {
    const batch =
      '<element name="Root"><complexType><sequence><element name="n" type="int" maxOccurs="unbounded"/></sequence></complexType></element>';
    const { check } = await bind({
      wsdl: join(folderWith({ "a.wsdl": wsdlWith(batch) }), "a.wsdl"),
      validate: "request",
    });
    const violations = await check("Send").run(envelope(`<Root xmlns="urn:t">${"<n>x</n>".repeat(100_000)}</Root>`));
    expect(violations.map(({ path }) => path)).toEqual([1, 2, 3, 4, 5].map((index) => `/Root/n[${index}]`));
  });
});

describe("the config", () => {
  it("lets a route override its service", async () => {
    const routes = { Pay: { operation: "Pay", validate: { request: "off" } }, "*": {} };
    const bound = await bind({ wsdl: KINDS, validate: "both", routes });
    expect(bound.routes.slice(0, 2).map((one) => Object.keys(one.validation))).toEqual([
      ["response"],
      ["request", "response"],
    ]);
  });

  it("reports a flaw in a schema at its own line", async () => {
    const wsdl = join(folderWith({ "a.wsdl": wsdlWith('\n\n<element\n name="Root" type="t:Missing"/>') }), "a.wsdl");
    expect((await bind({ wsdl })).problems).toEqual([]);
    const { problems } = await bind({ wsdl, validate: "request" });
    expect(problems).toMatchObject([{ at: { file: wsdl, line: 6 }, message: expect.stringContaining("Missing") }]);
  });

  it("refuses validation that would check nothing", async () => {
    const encoded = join(folderWith({ "a.wsdl": wsdlWith("").replace("literal", "encoded") }), "a.wsdl");
    expect((await bind({ wsdl: encoded, validate: "request" })).problems[0].message).toContain("SOAP-encoded");
    expect((await bind({ validate: "request" })).problems[0].message).toContain("no schema");
    expect((await bind({ validate: { schema: "a.xsd" } })).problems[0].message).toContain("nothing is checked");
  });
});

/** The message, and each way of spoiling one of its first lines. Some of those leave it valid. */
function variantsOf(body) {
  const lines = body.trimEnd().split("\n");
  const edits = [
    () => "",
    (line) => line + line,
    (line) => `${line}<Unknown/>`,
    (line) => line.replace(/>[^<]*</, `>${"not a number ".repeat(30)}<`),
    (line) => line.replace(/>[^<]*</, "><"),
    (line) => line.replace(">", ' unknown="1">'),
  ];
  const leaves = [...lines.keys()].filter((index) => index > 0 && /<.*<\//.test(lines[index])).slice(0, 12);
  return [body, ...leaves.flatMap((index) => edits.map((edit) => lines.with(index, edit(lines[index])).join("\n")))];
}

describe.runIf(needsShared() && needs("xmllint", succeeds("xmllint", "--version")))("the verdict is xmllint's", () => {
  it.each(["eu-vies", "taxcloud-asmx", "amazon-ecommerce", "sap-bapi-rfc"])("for %s", async (name) => {
    const wsdl = sampleWsdl(name);
    const { contract, routes } = await bind({ wsdl, validate: "both" });
    const samples = new Samples(new Schemas(contract));
    const cases = routes.flatMap(({ operation, validation }) => [
      ...variantsOf(samples.of(operation.input).body).map((body) => ({ body, check: validation.request })),
      ...variantsOf(samples.of(operation.output).body).map((body) => ({ body, check: validation.response })),
    ]);
    // xmllint gets the schema cut from the WSDL's text, so that none of the gateway's rewriting is in it.
    const text = readFileSync(wsdl, "utf8");
    const [schema, start] = /(<(\w+:)?schema\b[^>]*)>.*<\/\2schema>/s.exec(text);
    const inherited = /<(\w+:)?definitions[^>]*>/.exec(text)[0].match(/xmlns:\w+="[^"]*"/g);
    const missing = inherited.filter((declaration) => !start.includes(`${declaration.split("=")[0]}=`));
    const files = Object.fromEntries(cases.map(({ body }, index) => [`${index}.xml`, body]));
    const cwd = folderWith({ ...files, "schema.xsd": schema.replace(start, `${start} ${missing.join(" ")}`) });
    const options = { cwd, encoding: "utf8", maxBuffer: 2 ** 26 };
    const { stderr } = spawnSync(
      "xmllint",
      ["--nonet", "--noout", "--schema", "schema.xsd", ...Object.keys(files)],
      options,
    );
    const theirs = [...stderr.matchAll(/^\d+\.xml (validates|fails to validate)$/gm)].map(
      ([, word]) => word === "validates",
    );
    const ours = [];
    for (const { body, check } of cases) ours.push((await check.run(envelope(body))).length === 0);
    expect(ours).toEqual(theirs);
    expect(new Set(ours).size).toBe(2);
  });
});
