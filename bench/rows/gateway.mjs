// Calls a second through HTTP. The contender has one core; wrk and the back end share the other.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { startPostgres } from "../../test/support/databases/postgres.js";
import { startFileBackend, startNginx } from "../peers/nginx.mjs";
import { envelope, post, startGateway } from "../support/gateway.mjs";
import { load } from "../support/load.mjs";
import { meaningOf, ORDER_COUNTS, orders, workload, xsltproc } from "../support/messages.mjs";
import {
  freePort,
  inProject,
  MEASURED_CORE,
  scratch,
  scratchFile,
  start,
  stop,
  untilListening,
} from "../support/processes.mjs";
import { alternate, warmUp } from "../support/rounds.mjs";

const RENAME = workload("rename.xsl");
const SIZES = ["1.3 KB", "91 KB"];
const core = MEASURED_CORE;

const message = (size) => orders(ORDER_COUNTS[size]);
const fileName = (size) => `orders-${ORDER_COUNTS[size]}`;
const connectionsFor = (size) => (size === "1.3 KB" ? 32 : 8);

const running = [];
export const close = () => Promise.all(running.map(({ child }) => stop(child)));

/** Starts a server when a row first needs it. */
function lazily(begin) {
  let server;
  return async () => {
    if (server === undefined) running.push((server = await begin()));
    return server;
  };
}

async function startScript(name, ...args) {
  const port = await freePort();
  const child = start([process.execPath, inProject(`bench/peers/${name}`), String(port), ...args], { core });
  await untilListening(child, port);
  return { child, url: `http://127.0.0.1:${port}` };
}

const backend = lazily(() => {
  for (const size of SIZES) scratchFile(fileName(size), message(size));
  scratchFile("done", envelope("<Done/>"));
  return startFileBackend();
});

const sluice = lazily(async () => {
  const { url } = await backend();
  const backends = {};
  const routes = {};
  for (const name of SIZES.map(fileName)) {
    backends[name] = { http: { url: `${url}/${name}` } };
    routes[name] = { backend: name, scope: "envelope", response: RENAME };
    routes[`plain-${name}`] = { backend: name };
  }
  return startGateway({ backends, routes }, { core });
});

const validating = lazily(async () => {
  const unchecked = { backend: "done", scope: "envelope", request: RENAME };
  const validate = { request: "enforce", schema: inProject("test/contract/fixtures/workload-orders.xsd") };
  const backends = { done: { http: { url: `${(await backend()).url}/done` } } };
  return startGateway({ backends, routes: { unchecked, checked: { ...unchecked, validate } } }, { core });
});

const nginx = lazily(async () => {
  const locations = `location / { proxy_pass http://backend; xslt_stylesheet ${RENAME}; } location /plain- { proxy_pass http://backend/; }`;
  return startNginx({ locations, upstream: (await backend()).address, logs: true, core });
});

const expressWithSaxon = lazily(async () => {
  const exported = join(scratch, "rename.sef.json");
  execFileSync(process.execPath, [
    inProject("node_modules/xslt3/xslt3.js"),
    `-xsl:${RENAME}`,
    `-export:${exported}`,
    "-nogo",
  ]);
  return startScript("express-saxon.mjs", (await backend()).url, exported);
});

async function compare(urls, { request, reply, connections, seconds = 1 }, quick) {
  const bodyFile = scratchFile("request.xml", request);
  const expected = meaningOf(reply);
  const rateOf = (url) => async () => {
    const { rate } = await load(url, bodyFile, { connections, seconds });
    // This call also waits out any that wrk left behind, which would take time from the next contender.
    const { status, bytes } = await post(url, request);
    if (status !== 200 || meaningOf(bytes) !== expected)
      throw new Error(`${url} gave a wrong reply: ${bytes.subarray(0, 500)}`);
    return rate;
  };
  // The first call may load a validator or open a pool.
  for (const url of Object.values(urls)) await post(url, request);
  const contenders = Object.fromEntries(Object.entries(urls).map(([name, url]) => [name, rateOf(url)]));
  for (const [name, measure] of Object.entries(contenders))
    if (!quick && !name.startsWith("nginx")) await warmUp(measure, 10);
  return alternate(contenders, quick ? 1 : 3);
}

/** A small call whose reply has this size. */
const replies = (size, servers, prefix, overrides) => async (quick) => {
  const urls = {};
  for (const [name, server] of Object.entries(servers))
    urls[name] = `${(await server()).url}/${prefix}${fileName(size)}`;
  const reply = prefix === "" ? xsltproc(RENAME, message(size)) : message(size);
  return compare(urls, { request: message("1.3 KB"), reply, connections: connectionsFor(size), ...overrides }, quick);
};

const validated = (size) => async (quick) => {
  const { url } = await validating();
  const urls = { Sluice: `${url}/checked`, "not validated": `${url}/unchecked` };
  return compare(
    urls,
    { request: message(size), reply: envelope("<Done/>"), connections: connectionsFor(size) },
    quick,
  );
};

async function onPostgres(quick) {
  const database = await startPostgres(
    "create function echo(request xml) returns xml language plpgsql as 'begin return request; end'",
  );
  const url = Object.assign(new URL(database.url), { password: encodeURIComponent(database.password) }).href;
  const servers = [];
  try {
    const config = {
      backends: { database: { postgres: { url } } },
      routes: { echo: { backend: "database", procedure: "echo" } },
    };
    servers.push(await startGateway(config, { core }), await startScript("bare-pg.mjs", url));
    const urls = { Sluice: `${servers[0].url}/echo`, "node:http and pg": servers[1].url };
    return await compare(urls, { request: message("1.3 KB"), reply: message("1.3 KB"), connections: 10 }, quick);
  } finally {
    await Promise.all(servers.map(({ child }) => stop(child)));
    await database.close();
  }
}

const bySize = (work, measureAt, targets = []) =>
  SIZES.map((size, index) => ({ work, size, unit: "calls/s", atLeast: targets[index], measure: measureAt(size) }));

export const rows = [
  ...bySize("gateway, rename.xsl", (size) => replies(size, { Sluice: sluice, "nginx with XSLT": nginx }, ""), [1, 3]),
  ...bySize("gateway, no stylesheet", (size) => replies(size, { Sluice: sluice, nginx }, "plain-")),
  ...bySize("gateway beside Express", (size) =>
    replies(
      size,
      { Sluice: sluice, "Express and SaxonJS": expressWithSaxon },
      "",
      size === "91 KB" && { connections: 2 },
    ),
  ),
  ...bySize("gateway, request validated", validated),
  { work: "gateway, PostgreSQL route", size: "1.3 KB", unit: "calls/s", measure: onPostgres },
];
