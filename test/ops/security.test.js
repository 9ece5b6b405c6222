import { execFile } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:tls";
import { promisify } from "node:util";
import { WSSecurity } from "soap";
import { describe, expect, test } from "vitest";
import { authority, needsOpenssl } from "../support/certificates.js";
import { needsZeep } from "../support/needs.js";
import { backend, envelope, launch, oneRoute, project, serve, until } from "../support/serve.js";

const OASIS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401";
const PASSWORD = "s3cr:t <é>&";
const users = { alice: PASSWORD };
const basic = (pair, encoding) => ({ authorization: `Basic ${Buffer.from(pair, encoding).toString("base64")}` });
const withHeader = (header) => envelope("<Order/>", header);

async function start(settings, made = project({})) {
  const erp = await backend();
  made.write("gateway.yaml", oneRoute(erp.url, settings));
  return { erp, gateway: await serve(made.path("gateway.yaml")) };
}

function token({ user = "alice", password = PASSWORD, age = 0, nonce = randomBytes(16), more = "" } = {}) {
  const created = new Date(Date.now() - age).toISOString();
  const digest = createHash("sha1").update(nonce).update(created).update(password).digest("base64");
  return `<w:Security xmlns:w="${OASIS}-wss-wssecurity-secext-1.0.xsd" xmlns:u="${OASIS}-wss-wssecurity-utility-1.0.xsd" s:mustUnderstand="1">
    <w:UsernameToken><w:Username>${user}</w:Username>
    <w:Password Type="${OASIS}-wss-username-token-profile-1.0#PasswordDigest">${digest}</w:Password>
    <w:Nonce>${nonce.toString("base64")}</w:Nonce><u:Created>${created}</u:Created></w:UsernameToken>${more}</w:Security>`;
}

test("Basic admits the right password alone, and it goes no further", async () => {
  const { gateway, erp } = await start({ service: { auth: { basic: { users, realm: "orders" } } } });
  const wrong = ["alice:guess", "alice:", "alice", "mallory:", "constructor:", ":"].map((pair) => basic(pair));
  for (const headers of [{}, { authorization: "Bearer x" }, ...wrong]) {
    const reply = await gateway.call(undefined, { headers });
    expect(reply.status).toBe(401);
    expect(reply.headers["www-authenticate"]).toBe('Basic realm="orders", charset="UTF-8"');
    expect(reply.text).not.toMatch(/alice|unknown|wrong/);
  }
  expect(erp.requests).toEqual([]);

  for (const encoding of ["utf8", "latin1"]) {
    expect((await gateway.call(undefined, { headers: basic(`alice:${PASSWORD}`, encoding) })).status).toBe(200);
  }
  expect(erp.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  await gateway.logged(({ user }) => user === "alice");
  expect(gateway.printed.join("\n")).not.toMatch(/s3cr|guess|mallory/);
});

test("a route can lift its service's auth, or pass credentials on", async () => {
  const open = await start({ service: { auth: { basic: { users } } }, route: { auth: "none" } });
  expect((await open.gateway.call()).status).toBe(200);

  const { gateway, erp } = await start({
    route: { auth: { basic: { users }, usernameToken: { users }, forward: true } },
  });
  const [headers, signed] = [basic(`alice:${PASSWORD}`), withHeader(token({ more: "<Signature/>" }))];
  await gateway.call(undefined, { headers });
  await gateway.call(signed);
  expect(erp.requests).toMatchObject([{ headers }, { body: signed }]);
});

test("a token that is checked counts as understood where the gateway answers, though it is set to be passed on", async () => {
  const route = { auth: { usernameToken: { users }, forward: true } };
  const { gateway } = await start({ route, backend: { soap: "none" } });
  expect((await gateway.call(withHeader(token()))).status).toBe(200);
  expect((await gateway.call(withHeader(token({ more: "<Signature/>" })))).text).toContain("MustUnderstand");
});

test("a UsernameToken that is wrong, stale or doubtful is refused with WS-Security's code", async () => {
  const { gateway, erp } = await start({ service: { auth: { usernameToken: { users, password: "digest" } } } });
  const expired = "<u:Timestamp><u:Expires>2001-01-01T00:00:00Z</u:Expires></u:Timestamp>";
  const cases = [
    [token({ password: "guess" }), "FailedAuthentication"],
    [token({ user: "mallory", password: "" }), "FailedAuthentication"],
    [token({ age: 301_000 }), "MessageExpired"],
    [token({ age: -600_000 }), "MessageExpired"],
    [token({ more: expired }), "MessageExpired"],
    [token({ nonce: Buffer.alloc(0) }), "InvalidSecurity"],
    [token({ user: "alice</w:Username><w:Username>admin" }), "InvalidSecurity"],
    [token().replace("PasswordDigest", "PasswordText"), "InvalidSecurity"],
    [token().replace('s:mustUnderstand="1"', 's:actor="urn:someone-else"'), "InvalidSecurity"],
    [token() + token(), "InvalidSecurity"],
    ["", "InvalidSecurity"],
    [token({ more: "<Signature/>" }), "UnsupportedSecurityToken"],
  ];
  for (const [header, code] of cases) {
    expect((await gateway.call(withHeader(header))).text, header).toMatch(new RegExp(`<faultcode[^>]*>\\w+:${code}<`));
  }
  expect(erp.requests).toEqual([]);
  expect((await gateway.call(withHeader(`${token()}<Kept/>`))).status).toBe(200);
  expect(erp.requests[0].body).toContain("<Kept");
  expect(erp.requests[0].body).not.toContain("UsernameToken");
  const spaced = token().replace("s:must", 's:actor=" http://schemas.xmlsoap.org/soap/actor/next " s:must');
  expect((await gateway.call(withHeader(spaced))).status).toBe(200);
});

test.each([1, 2])("with workers: %i, a replay is refused, even at once or after a reload", async (workers) => {
  const { gateway, erp } = await start({ workers, service: { auth: { usernameToken: { users } } } });
  const message = withHeader(token());
  const replies = await Promise.all(Array.from({ length: 6 }, () => gateway.call(message)));
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 500, 500, 500, 500, 500]);
  gateway.child.kill("SIGHUP");
  await gateway.logged("reloaded");
  expect((await gateway.call(message)).text).toContain("FailedAuthentication");
  expect(erp.requests).toHaveLength(1);
  await gateway.logged(({ error }) => error?.includes("replay"));
});

test("a token used on a route with a short maxAge cannot be replayed on one with a longer", async () => {
  const config = oneRoute((await backend()).url, { service: { auth: { usernameToken: { users } } } });
  const brief = { action: "urn:brief", backend: "erp", auth: { usernameToken: { users, maxAge: "1s" } } };
  config.services.orders.routes.brief = brief;
  const gateway = await serve(project({ "gateway.yaml": config }).path("gateway.yaml"));
  const message = await until(async () => {
    const fresh = withHeader(token());
    return (await gateway.call(fresh, { headers: { soapaction: "urn:brief" } })).status === 200 && fresh;
  });
  await new Promise((resolve) => setTimeout(resolve, 1100));
  expect((await gateway.call(message)).text).toContain("FailedAuthentication");
});

test("node-soap's tokens are accepted", async () => {
  const { gateway } = await start({ service: { auth: { usernameToken: { users } } } });
  for (const passwordType of ["PasswordText", "PasswordDigest"]) {
    const header = new WSSecurity("alice", PASSWORD, { passwordType }).toXML();
    expect((await gateway.call(withHeader(header))).status, passwordType).toBe(200);
  }
});

const python = needsZeep();

test.runIf(python)("zeep's tokens are accepted", async () => {
  const { gateway } = await start({ service: { auth: { usernameToken: { users } } } });
  const script = `import sys; from lxml import etree; from zeep.wsse.username import UsernameToken
for digest in (False, True):
    print(etree.tostring(UsernameToken("alice", sys.argv[2], use_digest=digest).apply(etree.fromstring(sys.argv[1]), {})[0]).decode())`;
  const { stdout } = await promisify(execFile)(python, ["-c", script, envelope("<Order/>"), PASSWORD]);
  const replies = await Promise.all(
    stdout
      .trim()
      .split("\n")
      .map((message) => gateway.call(message)),
  );
  expect(replies.map(({ status }) => status)).toEqual([200, 200]);
});

test.each(["text", "digest"])("the gateway's own Basic and %s token replace the client's", async (type) => {
  const checking = await start({ service: { auth: { usernameToken: { users, password: type }, forward: true } } });
  const credentials = { username: "alice", password: PASSWORD };
  const auth = { basic: credentials, usernameToken: { ...credentials, type, timestamp: true } };
  const { path } = project({ "gateway.yaml": oneRoute(`${checking.gateway.listen}/orders`, { backend: { auth } }) });
  const gateway = await serve(path("gateway.yaml"));
  expect((await gateway.call()).status).toBe(200);
  expect((await gateway.call(withHeader(token({ user: "bob" })), { headers: basic("bob:x") })).status).toBe(200);
  expect(checking.erp.requests[1].headers).toMatchObject(basic(`alice:${PASSWORD}`));
  expect(checking.erp.requests[1].body).not.toContain("bob");
});

describe.runIf(needsOpenssl())("TLS", () => {
  function certificates() {
    const made = project({});
    const ours = authority(made.folder, "ours");
    ours.issue("gateway");
    return { made, ours, ca: ours.cert, tls: { cert: "gateway.crt", key: "gateway.key", ca: "ours.crt" } };
  }

  test.each([1, 2])("with workers: %i, a missing, foreign or revoked certificate is refused", async (workers) => {
    const { made, ours, ca, tls } = certificates();
    const [shop, other, revoked] = ["shop", "other", "revoked"].map(ours.issue);
    ours.revoke("revoked");
    const foreign = authority(made.folder, "theirs").issue("shop");
    const service = { auth: { certificate: { names: ["shop", "revoked"] } } };
    const { gateway, erp } = await start({ workers, tls: { ...tls, crl: "ours.crl" }, service }, made);
    for (const client of [{}, foreign, revoked])
      await expect(gateway.call(undefined, { ca, ...client })).rejects.toThrow();
    expect((await gateway.call(undefined, { ca, ...other })).status).toBe(403);
    expect(erp.requests).toEqual([]);
    expect((await gateway.call(undefined, { ca, ...shop })).status).toBe(200);
    await gateway.logged(({ user }) => user === "shop");
    await gateway.logged(({ reason }) => reason === "CERT_REVOKED");
    expect(await gateway.metric("tls_refusals_total")).toBe(3);
    gateway.child.kill("SIGTERM");
    expect(await gateway.exited).toBe(0);
  });

  test("where certificates are optional, a foreign one with the right name admits nobody", async () => {
    const { made, ca, tls } = certificates();
    const foreign = authority(made.folder, "theirs").issue("shop");
    const service = { auth: { certificate: { names: "shop" }, basic: { users } } };
    const { gateway } = await start({ tls: { ...tls, clientCertificate: "optional" }, service }, made);
    expect((await gateway.call(undefined, { ca, ...foreign })).status).toBe(401);
    expect((await gateway.call(undefined, { ca, headers: basic(`alice:${PASSWORD}`) })).status).toBe(200);
  });

  test("a renewed certificate is picked up, and turning client certificates on is refused", async () => {
    const { made, ours, ca, tls } = certificates();
    const { gateway, erp } = await start({ tls: { ...tls, ca: undefined } }, made);
    const served = async () => {
      const socket = connect({ host: "127.0.0.1", port: new URL(gateway.listen).port, ca });
      await once(socket, "secureConnect");
      const certificate = socket.getPeerX509Certificate().toString();
      socket.end();
      return certificate;
    };
    const renewed = ours.issue("gateway");
    await until(async () => (await served()) === renewed.cert);
    made.write("gateway.yaml", oneRoute(erp.url, { tls }));
    await gateway.logged(({ level, problems }) => level === "error" && problems.includes("needs a restart"));
  });

  test("a new worker does not take up a change to who may connect that the reload refused", async () => {
    const { made, ours, ca, tls } = certificates();
    const { gateway, erp } = await start({ workers: 2, tls }, made);
    const worker = await gateway.someWorker({ ca, ...ours.issue("shop") });
    made.write("gateway.yaml", oneRoute(erp.url, { workers: 2, tls: { ...tls, ca: undefined } }));
    await gateway.logged("reload refused; the last good config stays in use");
    process.kill(worker, "SIGKILL");
    await gateway.logged("a worker died; starting another");
    const refusal = () => gateway.log.find(({ msg }) => msg === "a worker could not start; trying again");
    await until(async () => refusal() || (await gateway.metric("workers")) === 2);
    for (let turn = 0; turn < 2; turn++) await expect(gateway.call(undefined, { ca })).rejects.toThrow();
    expect(refusal().problems).toContain("needs a restart");
  });

  test("a common name may hold a comma", async () => {
    const { made, ours, ca, tls } = certificates();
    const { gateway } = await start({ tls, service: { auth: { certificate: { names: "Shop,Inc" } } } }, made);
    expect((await gateway.call(undefined, { ca, ...ours.issue("Shop,Inc") })).status).toBe(200);
  });

  test("a key that is not the certificate's is explained", async () => {
    const { made, tls } = certificates();
    made.write("gateway.yaml", oneRoute("http://127.0.0.1:1/", { tls: { ...tls, key: "ours.key" } }));
    const { exited, errors } = launch(["serve", "--config", made.path("gateway.yaml")]);
    expect(await exited).toBe(1);
    expect(await errors).toMatch(/gateway\.yaml:\d+.*tls: cannot be used.*mismatch/);
  });
});
