/** Public messages from real stacks, and the W3C's SOAP 1.2 test collection. */
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decodeText } from "../../src/xml/encodings.js";
import { answer, SOAP, startRoute, TYPE } from "../support/gateway.js";
import { meaning } from "../support/meaning.js";
import { needsShared, shared } from "../support/needs.js";

const present = needsShared();
const namesIn = (folder) => (present ? readdirSync(`${shared}/${folder}`) : []);
const ILL_FORMED = "fault11-invalid-encoding.xml";

function sample(name) {
  const bytes = readFileSync(`${shared}/samples/messages/${name}`);
  if (name.endsWith(".xml")) {
    const type = decodeText(bytes, name === ILL_FORMED ? "latin1" : undefined).includes(`="${SOAP[1.2]}"`)
      ? "application/soap+xml"
      : "text/xml";
    return { bytes, headers: { "content-type": type }, split: (message) => [decodeText(message), ""] };
  }
  const boundary = bytes.toString("latin1").split("\r\n", 1)[0].slice(2);
  const split = (message) => {
    const start = message.indexOf("\r\n\r\n") + 4;
    const end = message.indexOf(`\r\n--${boundary}`);
    return [message.toString("utf8", start, end), message.toString("latin1", end)];
  };
  return { bytes, headers: { "content-type": `multipart/related; boundary="${boundary}"` }, split };
}

describe.runIf(present)("public samples", () => {
  const names = namesIn("samples/messages").filter((name) => name !== ILL_FORMED);

  test("pass a route with no stylesheet byte for byte", async () => {
    const { call, backend } = await startRoute();
    for (const name of names) {
      const { bytes, headers } = sample(name);
      const reply = await call(bytes, headers);
      expect([name, backend.calls.at(-1).bytes.equals(bytes), reply.bytes.equals(bytes)]).toEqual([name, true, true]);
    }
  });

  test.each(["body", "envelope"])("pass an identity route in %s scope with their meaning intact", async (scope) => {
    const { call, backend } = await startRoute({
      route: { scope, request: "identity.xsl", response: "identity.xsl", fault: "identity.xsl" },
    });
    for (const name of names) {
      const { bytes, headers, split } = sample(name);
      const [root, rest] = split(bytes);
      for (const message of [await call(bytes, headers), backend.calls.at(-1)]) {
        const [gotRoot, gotRest] = split(message.bytes);
        expect(meaning(gotRoot), name).toEqual(meaning(root));
        expect(gotRest === rest, name).toBe(true);
      }
    }
  });

  test("that are faults keep their reason and detail in the other version", async () => {
    const { call, backend } = await startRoute();
    const find = (node, pattern) =>
      node.children?.map((child) => (pattern.test(child.name ?? "") ? child : find(child, pattern))).find(Boolean);
    for (const name of names.filter((each) => each.includes("fault"))) {
      const { bytes, headers } = sample(name);
      const version = headers["content-type"] === "text/xml" ? "1.2" : "1.1";
      backend.reply = answer(bytes, 500, headers);
      const reply = await call(`<Envelope xmlns="${SOAP[version]}"><Body/></Envelope>`, {
        "content-type": TYPE[version],
      });
      const [before, after] = [meaning(decodeText(bytes)), meaning(reply.text)];
      expect(find(after, /}Fault$/).name).toBe(`{${SOAP[version]}}Fault`);
      for (const pattern of [/}(faultstring|Text)$/, /}[dD]etail$/]) {
        expect(find(after, pattern)?.children, name).toEqual(find(before, pattern)?.children);
      }
    }
  });

  test("that are ill-formed are refused from either peer", async () => {
    const { bytes, headers } = sample(ILL_FORMED);
    const { call } = await startRoute({ reply: answer(bytes, 200, headers) });
    expect((await call(bytes, headers)).code).toBe("MalformedMessage");
    expect((await call(sample("utf8-bom.xml").bytes)).code).toBe("BadBackendReply");
  });
});

describe.runIf(present)("the SOAP 1.2 test collection", () => {
  const TESTS = "http://example.org/ts-tests";
  const read = (path) => readFileSync(`${shared}/suites/soap12/${path}`);
  const understands = ["echoOk", "requiredHeader", "validateCountryCode", "echoResolvedRef"].map(
    (name) => `{${TESTS}}${name}`,
  );
  const headers = { "content-type": "application/soap+xml" };
  /** Their faults come from the test application. T30's request misspells the 1.1 namespace. */
  const OWN = { T33: undefined, T63: undefined, T30: "VersionMismatch" };

  test("as node C, the ultimate receiver, each case gets the fault code that its reply has, or none", async () => {
    const { call } = await startRoute({
      http: { soap: "none" },
      route: { roles: [`${TESTS}/C`], understands },
      reply: answer("<ok/>"),
    });
    const cases = namesIn("suites/soap12/ReplyMessages").flatMap(
      (name) => /Res(T\d+(_\d)?)\.xml/.exec(name)?.[1] ?? [],
    );
    expect(cases.length).toBeGreaterThan(35);
    for (const name of cases) {
      const codeOf = (text) => /Value>\s*\w+:(\w+)/.exec(text)?.[1];
      const expected = name in OWN ? OWN[name] : codeOf(read(`ReplyMessages/SOAP12Res${name}.xml`));
      const reply = await call(read(`RequestMessages/SOAP12Req${name}.xml`), headers);
      const status = expected === undefined ? 200 : expected === "Sender" ? 400 : 500;
      expect([name, codeOf(reply.text), reply.status]).toEqual([name, expected, status]);
      if (expected === "MustUnderstand") expect(reply.text).toContain(`qname="h:Unknown" xmlns:h="${TESTS}"`);
    }
  });

  test("as node B, an intermediary, it faults or forwards what the collection says", async () => {
    const { call, backend } = await startRoute({ route: { roles: [`${TESTS}/B`] } });
    const blocksOf = (text) =>
      (meaning(text).children.find(({ name }) => name.endsWith("Header"))?.children ?? []).map(
        ({ name, attributes }) => [name, attributes],
      );
    for (const name of ["T6", "T7", "T8", "T9", "T18"]) {
      // In the collection, T7 and T8 close their Ignore block with the wrong tag.
      const request = `${read(`RequestMessages/SOAP12Req${name}_A.xml`)}`.replace(
        /(<test:Ignore[^<]*<\/test:)echoOk/,
        "$1Ignore",
      );
      expect((await call(request, headers)).status, name).toBe(200);
      expect(blocksOf(backend.calls.at(-1).text), name).toEqual(
        blocksOf(`${read(`RequestMessages/SOAP12Req${name}_B.xml`)}`),
      );
    }
    for (const name of ["T17", "T21"]) {
      expect((await call(read(`RequestMessages/SOAP12Req${name}_A.xml`), headers)).code).toBe("MustUnderstand");
    }
  });
});
