import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { promisify } from "node:util";
import { XmlDocument, XsdValidator } from "libxml2-wasm";
import soap from "soap";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { childElements } from "../../src/xml/nodes.js";
import { parseXml } from "../../src/xml/reader.js";
import { serialize } from "../../src/xml/writer.js";
import { envelope, listen, post } from "../support/gateway.js";
import { needs, succeeds } from "../support/needs.js";
import { launch, MAIN, until } from "../support/serve.js";

const FREE_PORTS = { SLUICE_LISTEN: "127.0.0.1:0", SLUICE_ADMIN: "127.0.0.1:0" };

let demo;
let printed = "";
let origin;

beforeAll(async () => {
  const options = { cwd: tmpdir(), env: { ...process.env, ...FREE_PORTS }, stdio: ["ignore", "pipe", "inherit"] };
  demo = spawn(process.execPath, [MAIN, "demo"], options);
  demo.stdout.setEncoding("utf8").on("data", (text) => {
    printed += text;
  });
  await until(() => printed.includes("Press Ctrl-C") || demo.exitCode !== null, 110_000);
  origin = /^curl (http:\S+)\/orders/m.exec(printed)[1];
});

afterAll(() => demo.kill("SIGKILL"));

test.runIf(needs("curl", succeeds("curl", "--version")))("the printed calls work as printed", async () => {
  const guide = printed.slice(printed.indexOf("# The Sluice demo"), printed.indexOf("# Press Ctrl-C"));
  const replies = [];
  for (const block of guide.split("\n\n").filter((text) => text.includes("curl "))) {
    const env = { ...process.env, no_proxy: "127.0.0.1" };
    replies.push((await promisify(execFile)("sh", ["-c", block], { env })).stdout);
  }
  expect(replies).toEqual(
    [
      /<BatchId>B-1<\/BatchId><Accepted>1<\/Accepted><Total>87.90</,
      /2003\/05\/soap-envelope.*<Status>received<\/Status><Total>87.90</s,
      /<CreateCustomerResponse.*<Id>4<\/Id><Name>Sample &amp; Sons</,
      /<GetCustomerResponse.*<Id>1<\/Id>/,
      /<ListCustomersResponse.*Köln.*見本商事.*Sample &amp; Sons/,
      /Client\.NotFound<.*<CustomerNotFound.*There is no customer 999\./s,
      /<definitions name="Customers"/,
      /^sluice_\w+\{.*route="create"/m,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

describe.each([
  ["1.1", "Soap11", "FR"],
  ["1.2", "Soap12", "NL"],
])("a SOAP %s client made from the served WSDL", (version, binding, Country) => {
  /** Gives a function that calls an operation, and checks the reply's content against the schema. */
  async function connect(service) {
    const file = service.toLowerCase();
    const client = await soap.createClientAsync(`${origin}/${file}?wsdl`, { forceSoap12Headers: version === "1.2" });
    const port = client[`${service}Service`][service + binding];
    const schema = XmlDocument.fromBuffer(readFileSync(new URL(`../../config/demo/${file}.xsd`, import.meta.url)));
    const validator = XsdValidator.fromDoc(schema);
    const validate = (element) => validator.validate(XmlDocument.fromString(serialize(element)));
    const uncalled = new Set(Object.keys(port));
    async function call(operation, input) {
      uncalled.delete(operation);
      const [error, result] = await new Promise((resolve) => port[operation](input, (...reply) => resolve(reply)));
      const [content] = childElements(childElements(childElements(parseXml(client.lastResponse))[0]).at(-1));
      if (!error) validate(content);
      return error ? { fault: error.root.Envelope.Body.Fault, detail: childElements(content).at(-1) } : result;
    }
    return { call, validate, uncalled };
  }

  test("calls every operation of the orders service", async () => {
    const { call, uncalled } = await connect("Orders");
    const Order = [1, 2].map((number) => ({
      OrderId: `${Country}-${number}`,
      CustomerId: 1,
      Line: [{ Sku: 'Ж "<&>', Quantity: 3 * number, Price: 19.99 }],
    }));
    expect(await call("SubmitOrders", { BatchId: "B&7", Order })).toEqual({
      BatchId: "B&7",
      Accepted: 2,
      Total: 179.91,
    });
    const { OrderId } = Order[1];
    expect(await call("GetOrderStatus", { OrderId })).toEqual({ OrderId, Status: "received", Total: 119.94 });
    expect(await call("GetOrderStatus", { OrderId: "none" })).toEqual({ OrderId: "none", Status: "unknown" });
    expect([...uncalled]).toEqual([]);
  });

  test("calls every operation of the customers service", async () => {
    const { call, validate, uncalled } = await connect("Customers");
    const given = { Name: "L'Été & <Fils> 😀", Email: `${Country}@sample.example`, Country, CreditLimit: 250.75 };
    const { Customer } = await call("CreateCustomer", given);
    expect(Customer).toEqual({ ...given, Id: expect.any(Number), Active: true, Created: expect.any(Date) });
    expect(await call("GetCustomer", { Id: Customer.Id })).toEqual({ Customer });
    expect(await call("ListCustomers", { Country })).toEqual({ Customer: [Customer] });
    expect(await call("ListCustomers", { Country: "ZZ" })).toBeNull();
    expect([...uncalled]).toEqual([]);

    const { detail } = await call("GetCustomer", { Id: 999 });
    const [declared] = childElements(detail);
    expect(declared.name.local).toBe("CustomerNotFound");
    validate(declared);
    expect(JSON.stringify((await call("CreateCustomer", given)).fault)).toContain("DuplicateEmail");
    expect(JSON.stringify((await call("GetCustomer", { Id: "one" })).fault)).toContain("InvalidRequest");
  });
});

test("calls at once, some of them failing, share the embedded database", async () => {
  const get = (id) =>
    post(`${origin}/customers`, envelope(`<GetCustomer xmlns="urn:example:customers:v1"><Id>${id}</Id></GetCustomer>`));
  const ids = Array.from({ length: 60 }, (_, index) => (index % 3 === 0 ? 1000 + index : index % 3));
  const replies = await Promise.all(ids.map(get));
  expect(replies.map(({ text }) => Number(/(?:<Id>|no customer )(\d+)/.exec(text)?.[1]))).toEqual(ids);
});

test("it serves the workbench", async () => {
  const page = await fetch(/stylesheets, at (\S+)/.exec(printed)[1]);
  expect([page.status, page.headers.get("content-type")]).toEqual([200, expect.stringContaining("text/html")]);
});

test("a port in use is a clear error", { timeout: 120_000 }, async () => {
  const taken = new URL(await listen(createServer())).host;
  const { exited, errors } = launch(["demo", "--listen", taken], FREE_PORTS);
  expect(await exited).toBe(1);
  expect(await errors).toContain("another program is using that port");
});

test("Ctrl-C stops it cleanly", async () => {
  demo.kill("SIGINT");
  expect(await once(demo, "exit")).toEqual([0, null]);
});
