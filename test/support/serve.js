/** Runs `sluice serve` as its own process on a throwaway project, and calls it over real sockets. */
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { onTestFinished, vi } from "vitest";
import { stringify } from "yaml";
import { folderWith, writeInto } from "./folder.js";
import { envelope as envelopeOf, listen } from "./gateway.js";
import { stylesheetOf } from "./xslt.js";

export const MAIN = resolve(import.meta.dirname, "../../dist/cli/main.js");

export const until = (condition, timeout = 30_000) => vi.waitUntil(condition, { timeout, interval: 10 });

export const envelope = (body, header) => envelopeOf(body, { header });

export const stylesheet = (templates) => `${stylesheetOf(templates, 'version="1.0"')}\n`;

/** A config on free ports whose service `orders`, at /orders, sends everything to `url`. */
export const oneRoute = (url, { route, service, backend, ...top } = {}) => ({
  version: 1,
  listen: "127.0.0.1:0",
  admin: "127.0.0.1:0",
  backends: { erp: { http: { url, ...backend } } },
  services: { orders: { path: "/orders", ...service, routes: { "*": { backend: "erp", ...route } } } },
  ...top,
});

/** Writes files, by their paths, into a folder that goes when the test ends. An object is written as YAML. */
export function project(files) {
  const folder = folderWith();
  const path = (name) => join(folder, name);
  const write = (name, content) => writeInto(folder, name, typeof content === "string" ? content : stringify(content));
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { folder, path, write };
}

/** A back end that records each request, and answers with what `answer` makes of its body: by default, the same. */
export async function backend(answer = (body) => body) {
  const requests = [];
  const server = http.createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    requests.push({ headers: request.headers, body });
    response.setHeader("content-type", "text/xml; charset=utf-8").end(await answer(body));
  });
  return { url: `${await listen(server)}/erp`, requests };
}

/** Runs a command in a folder, and gives its status and all that it printed. */
export const sluice = (cwd, ...args) =>
  new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...args], { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, output: stdout + stderr }),
    );
  });

/** Starts a command, and gathers what it prints. */
export function launch(args, env) {
  const child = spawn(process.execPath, [MAIN, ...args], { env: { ...process.env, ...env } });
  const exited = once(child, "close").then(([status, signal]) => status ?? signal);
  const printed = [];
  const log = [];
  createInterface(child.stdout).on("line", (line) => {
    printed.push(line);
    if (line.startsWith("{")) log.push(JSON.parse(line));
  });
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await exited;
  });
  return { child, exited, printed, log, errors: text(child.stderr) };
}

/** Starts the gateway, and waits until it listens. */
export async function serve(config, { command = "serve", args = [], env } = {}) {
  const running = launch([command, "--config", config, ...args], env);
  const logged = (test) => until(() => running.log.find(typeof test === "string" ? ({ msg }) => msg === test : test));
  await until(() => running.child.exitCode !== null || running.log.some(({ msg }) => msg === "listening"));
  if (running.child.exitCode !== null) throw new Error(await running.errors);
  const { listen, admin } = await logged("listening");
  const scrape = async () => (await fetch(`${admin}/metrics`)).text();
  return {
    ...running,
    listen,
    admin,
    logged,
    scrape,
    call: (body = envelope("<Order/>"), options) => post(`${listen}/orders`, body, options),
    /** The process id of a worker, which only the log of a call gives away. */
    async someWorker(options) {
      await post(`${listen}/orders`, envelope("<Order/>"), options);
      return (await logged("exchange")).worker;
    },
    /** The sum of the series of this name that have all these labels. */
    async metric(name, labels = {}) {
      const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
      const lines = (await scrape()).split("\n").filter((line) => line.split(/[{ ]/)[0] === `sluice_${name}`);
      const found = lines.filter((line) => wanted.every((pair) => line.includes(pair)));
      return found.length === 0 ? undefined : found.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
    },
  };
}

/** On a connection of its own, unless `options` has an agent. */
export function post(url, body, options = {}) {
  const headers = { "content-type": "text/xml; charset=utf-8", ...options.headers };
  return new Promise((resolve, reject) => {
    const client = url.startsWith("https:") ? https : http;
    const request = client.request(url, { method: "POST", agent: false, ...options, headers }, (response) => {
      const { statusCode: status, headers } = response;
      text(response).then((text) => resolve({ status, headers, text }), reject);
    });
    request.on("error", reject).end(body);
  });
}

/** Clients that each call in a loop, on kept-alive connections, until told to stop or refused a connection. */
export function load(gateway, clients = 4) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: clients });
  const replies = [];
  const failures = [];
  let stopped = false;
  onTestFinished(() => void (stopped = true));
  const loops = Array.from({ length: clients }, async () => {
    while (!stopped && replies.length + failures.length < 200_000) {
      try {
        replies.push(await gateway.call(undefined, { agent }));
      } catch (error) {
        if (error.code === "ECONNREFUSED") return;
        failures.push(error.message);
      }
    }
  });
  const ended = Promise.all(loops).then(() => agent.destroy());
  const stop = () => {
    stopped = true;
    return ended;
  };
  return { replies, failures, ended, stop };
}
