import { describe, expect, it } from "vitest";
import { bindContract } from "../../src/config/contract.js";
import { KINDS } from "./support.js";

async function bind(routes, service = { wsdl: KINDS }) {
  const problems = [];
  const bound = await bindContract({ ...service, routes }, ".", (problem) => problems.push(problem));
  return { problems, routes: Object.fromEntries(bound.routes.map(({ name, route }) => [name, route])) };
}

describe("routes from the contract", () => {
  it("take the action and the element from the operation", async () => {
    const { routes } = await bind({ pay: { operation: "Pay" } });
    expect(routes).toEqual({ pay: { operation: "Pay", action: "urn:kinds/Pay", element: "{urn:kinds}Pay" } });
  });

  it('cover every other operation with "*", filling in its name', async () => {
    const rest = { request: ["all.xsl", "{operation}.xsl"], procedure: "api.{operation}" };
    const { routes } = await bind({ "*": rest, a: { operation: "Pay" }, b: { action: "urn:kinds/Notify" } });
    expect(Object.keys(routes)).toEqual(["a", "b", "Ping", "find", "find-2", "upload"]);
    expect(routes["find-2"]).toMatchObject({
      action: "urn:calls/byId",
      request: ["all.xsl", "find.xsl"],
      procedure: "api.find",
    });
  });

  it("pick among overloads by action", async () => {
    expect(Object.keys((await bind({ f: { operation: "find" } })).routes)).toEqual(["f", "f-2"]);
    const { routes } = await bind({ f: { operation: "find", action: "urn:calls/byId" }, "*": {} });
    expect([routes.f.action, routes.find.action]).toEqual(["urn:calls/byId", "urn:calls/byName"]);
  });

  it("suggest the operation that was meant", async () => {
    const { problems } = await bind({ a: { operation: "Notfy" } });
    expect(problems).toMatchObject([{ path: ["routes", "a", "operation"], hint: 'Did you mean "Notify"?' }]);
  });

  it('need a WSDL, unless "*" only passes calls on', async () => {
    expect(await bind({ "*": { request: "a.xsl" } }, {})).toEqual({
      problems: [],
      routes: { "*": { request: "a.xsl" } },
    });
    expect((await bind({ a: { operation: "Pay" }, "*": { request: "{operation}.xsl" } }, {})).problems).toHaveLength(2);
  });
});
