import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { formatProblems } from "../../src/config/problems.js";
import { wsdlWith } from "../contract/support.js";
import { IDENTITY, stylesheet, writeProject } from "../support/gateway.js";

const load = (config, files, options) => loadConfig(writeProject(config, files), { env: {}, ...options });
const withRoute = (keys, http = "") => `backends:
  erp:
    http: { url: "http://127.0.0.1:1/erp"${http} }
services:
  orders:
    path: /orders
    routes:
      submit:
        action: urn:submit
        backend: erp
${keys.replace(/^/gm, "        ")}
`;

test("one run reports every problem, each with its line and a likely fix", async () => {
  const { config, problems, files } = await load(
    `limits: { timeout: 30, holdback: 1KiB }
backends:
  erp:
    http: { url: "\${ERP_URL}" }
  crm:
    htp: { url: "http://127.0.0.1:1" }
services:
  orders:
    path: /orders
    routes:
      one:
        acton: urn:a
        backend: erp
        request: mapp.xsl
      two:
        action: urn:b
        backend: erpp
        scope: envelop
        response: [map.xsl, broken.xsl]
      three: { action: urn:b, backend: crm }
      four: { action: urn:d, backnd: erp }
`,
    {
      "map.xsl": IDENTITY,
      "broken.xsl": stylesheet('<xsl:template match="/">\n\n<xsl:value-of select="a["/></xsl:template>'),
    },
  );
  expect(config).toBeUndefined();
  expect(problems.map(({ file, line, message, hint }) => `${basename(file)}:${line} ${message} ${hint ?? ""}`)).toEqual(
    [
      /^gateway.yaml:1 limits.holdback: unknown key Did you mean "holdBack"/,
      /^gateway.yaml:1 limits.timeout: expected a time with its unit/,
      /^gateway.yaml:4 .*ERP_URL is not set/,
      /^gateway.yaml:6 .*unknown key Did you mean "http"/,
      /^gateway.yaml:12 .*unknown key Did you mean "action"/,
      /^gateway.yaml:14 .*there is no file .*mapp.xsl Did you mean "map.xsl"/,
      /^gateway.yaml:17 .*no back end "erpp" Did you mean "erp"/,
      /^gateway.yaml:18 .*scope: .*Did you mean "envelope"/,
      /^gateway.yaml:20 .*"three" cannot be told from one to "two"/,
      /^gateway.yaml:21 .*unknown key Did you mean "backend"/,
      /^broken.xsl:3 XPST0003/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(files.map((file) => basename(file)).sort()).toEqual(["broken.xsl", "gateway.yaml", "map.xsl", "mapp.xsl"]);
  expect(formatProblems(problems)).toMatch(/broken\.xsl:3: XPST0003.*> 3 \|/s);
});

test.each([
  ["", /expected keys such as/],
  ["version: 1\n", /at least one service/],
  ["version: 2\n", /version: expected 1/],
  ["a: 1\na: 2\n", /:2: not valid YAML/],
  [Buffer.from("# caf\xe9\n", "latin1"), /not valid utf-8.*Save it as UTF-8/s],
  [withRoute("element: {urn:x}Order"), /:11: not valid YAML.*Put quotes/s],
  [withRoute("element: o:Order"), /:11: .*with no prefix/],
  [withRoute("procedure: p"), /:11: .*only a route to a database/],
  [withRoute("request: [a.xsl, 3]"), /:11: .*request.1: expected a path/],
  [withRoute("request:"), /:11: .*request: expected a path/],
  [withRoute("pick: { id: 'o:Order' }"), /:11: .*XPST0081.*namespaces/s],
  [withRoute("headers: { request: { set: { Content-Length: 1 } } }"), /:11: .*cannot be set/],
  [withRoute('headers: { request: { set: { A: "b\\r\\nC: d" } } }'), /:11: .*printable ASCII/],
  [withRoute("limits: { bodySize: 2 gigs }"), /:11: .*expected a size/],
  [withRoute("limits: { timeout: 600h }"), /:11: .*timeout: expected at most 576h/],
  [`workers: 1000\n${withRoute("")}`, /:1: workers: expected at most 999/],
  [withRoute("", ", connectTimeout: 0s"), /:3: .*expected more than zero/],
  [withRoute("", ", soap: 1.3"), /:3: .*expected same/],
  [withRoute("", ", tls: { cert: gateway.yaml }"), /a URL is http.*go together/s],
  [withRoute("").replace("//", "//me:pw@"), /:3: .*under `auth`/],
  [withRoute("").replace("http://", ""), /:3: .*expected an http or https URL/],
  [withRoute("").replace("urn:submit", '""'), /:8: .*nothing selects this route/],
  [withRoute("").replace("/orders", "orders"), /:6: .*starts with \//],
  [withRoute("").replace("    path: /orders\n", ""), /:5: .*path: this key is required/],
  [
    `${withRoute("")}  again: { path: /orders/, routes: { "*": { backend: erp } } }`,
    /:12: .*"orders" has the same path/,
  ],
  [`tempDir: nowhere\n${withRoute("")}`, /:1: .*cannot write/],
  [
    withRoute("")
      .replace(/http:.*/, "stub: { file: gateway.yaml }")
      .replace("submit\n", "a&b\n"),
    /:3: .*not well-formed/,
  ],
])("a wrong config is refused in plain words (%#)", async (text, expected) => {
  const { config, problems } = await load(text);
  expect(config).toBeUndefined();
  expect(formatProblems(problems)).toMatch(expected);
});

test("the environment fills in values, and cannot change the file's shape", async () => {
  const keys = `params: { a: "\${A}", b: "\${B:-none}", c: "$\${A}" }\nidempotent: \${YES}\nlimits: { depth: "\${DEPTH}" }`;
  const { config } = await load(withRoute(keys), {}, { env: { A: '1"\nx: y', B: "", YES: "true", DEPTH: "9" } });
  expect(config.services[0].routes[0]).toMatchObject({
    params: { a: '1"\nx: y', b: "none", c: `\${A}` },
    limits: { depth: 9 },
  });
});

test("limits come from the defaults, the top, the service and the route, in that order", async () => {
  const text = `limits: { depth: 1, attributes: 1, holdBack: 1.5MiB }\n${withRoute("limits: { depth: 3 }")}`;
  const { config } = await load(text.replace("    routes:", "    limits: { depth: 2, attributes: 2 }\n    routes:"));
  expect(config.services[0].routes[0].limits).toMatchObject({
    depth: 3,
    attributes: 2,
    holdBack: 1572864,
    timeout: 60_000,
  });
});

test("a parameter that no stylesheet declares is a warning", async () => {
  const files = { "a.xsl": stylesheet('<xsl:param name="tenant"/><xsl:param name="sluice.requestID"/>') };
  const { config, problems } = await load(withRoute("request: a.xsl\nparams: { tenent: x }"), files);
  expect(config).toBeDefined();
  expect(formatProblems(problems)).toMatch(/warning: .*"sluice.requestId".*warning: .*"tenant"/s);
});

test("a stylesheet reads only its route's folders, and what it includes is listed", async () => {
  const files = { "own/a.xsl": stylesheet('<xsl:include href="../lib/b.xsl"/>'), "lib/b.xsl": IDENTITY };
  expect((await load(withRoute("request: own/a.xsl"), files)).config).toBeUndefined();
  const allowed = await load(withRoute("request: own/a.xsl\nallowedFolders: [lib]"), files);
  expect(allowed.files.map((file) => basename(file))).toEqual(["gateway.yaml", "a.xsl", "b.xsl"]);
});

test.each([
  ["a schema", "validate: { request: enforce, schema: late/a.xsd }", "", "late/a.xsd"],
  ["a WSDL", "wsdl: late/a.wsdl", "", "late/a.wsdl"],
  ["an include", "wsdl: a.wsdl", "late/b.xsd", "late/b.xsd"],
  ["the map for a URL", "wsdl: a.wsdl", "http://127.0.0.1:1/b.xsd", "imports.json"],
])("%s that is missing is listed, so that its coming reloads", async (_, key, location, missing) => {
  const text = withRoute("").replace("    routes:", `    ${key}\n    routes:`);
  const { config, files } = await load(text, { "a.wsdl": wsdlWith(`<include schemaLocation="${location}"/>`) });
  expect(config).toBeUndefined();
  expect(files).toContain(join(dirname(files[0]), missing));
});

test("offline, back ends need no environment and keep their dialect", async () => {
  const { config } = await load(
    withRoute("", ", soap: 1.2").replace("http://127.0.0.1:1", `\${URL}`),
    {},
    { offline: true },
  );
  expect(config.services[0].routes[0]).toMatchObject({ backend: { kind: "http" }, target: { soap: "1.2" } });
});

test.each([
  [Buffer.from(withRoute("params: { name: Café }"), "latin1"), /yaml:11: cannot be read.*\n.*Save it as UTF-8/],
  [`version:\u00a01\n${withRoute("")}`, /yaml:1: not valid YAML.*\n.*no-break space/],
  [`version: "1"\n${withRoute("")}`, /^$/],
])("a slip in saving or pasting is passed over, or shown on its line (%#)", async (config, expected) => {
  expect(formatProblems((await load(config)).problems)).toMatch(expected);
});
