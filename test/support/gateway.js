/** A gateway on a temporary project, a back end that records what it gets, and a client, all on loopback sockets. */
import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { loadConfig } from "../../src/config/load.js";
import { ConfigError } from "../../src/config/problems.js";
import { Gateway } from "../../src/gateway/gateway.js";
import { folderWith } from "./folder.js";

export const SOAP = {
  1.1: "http://schemas.xmlsoap.org/soap/envelope/",
  1.2: "http://www.w3.org/2003/05/soap-envelope",
};
export const TYPE = { 1.1: "text/xml; charset=utf-8", 1.2: "application/soap+xml; charset=utf-8" };

export const envelope = (body, { version = "1.1", header, declare = "" } = {}) =>
  `<s:Envelope xmlns:s="${SOAP[version]}"${declare}>${header === undefined ? "" : `<s:Header>${header}</s:Header>`}` +
  `<s:Body>${body}</s:Body></s:Envelope>`;

export const stylesheet = (content, attributes = 'version="1.0"') =>
  `<xsl:stylesheet ${attributes} xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${content}</xsl:stylesheet>`;

/** A stylesheet whose one rule, for the root, has this content. */
export const atRoot = (content, declarations = "") =>
  stylesheet(`${declarations}<xsl:template match="/">${content}</xsl:template>`);

export const COPY_RULE =
  '<xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>';
export const IDENTITY = stylesheet(COPY_RULE);

/** Listens until the test ends, and gives the origin. */
export async function listen(server, port = 0) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket));
  await once(server.listen(port, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

export const echo = (call, response) => {
  response.writeHead(200, { "content-type": call.headers["content-type"] }).end(call.bytes);
};

export const answer =
  (body, status = 200, headers = {}) =>
  (_call, response) => {
    response.writeHead(status, { "content-type": TYPE[1.1], ...headers }).end(body);
  };

/** `calls` has every request that began; `reply(call, response)` is asked about those that arrived whole. */
export async function startBackend(reply = echo, port = 0) {
  const backend = { calls: [], reply };
  backend.server = createServer((request, response) => {
    const chunks = [];
    const call = {
      headers: request.headers,
      socket: request.socket,
      whole: false,
      get bytes() {
        return Buffer.concat(chunks);
      },
      get text() {
        return this.bytes.toString();
      },
      closed: new Promise((resolve) => response.on("close", resolve)),
    };
    backend.calls.push(call);
    request.on("data", (chunk) => chunks.push(chunk));
    request.on("end", () => {
      call.whole = true;
      backend.reply(call, response);
    });
  });
  backend.url = `${await listen(backend.server, port)}/back`;
  return backend;
}

/** For `substitute`: a back end that answers every call with this XML, as a procedure would. `methods` join its Call. */
export const standIn = (result, methods) => () => ({
  soap: "none",
  whole: true,
  call: (_, receiver) => ({
    end() {
      receiver.start({ content: "xml" });
      receiver.write(Buffer.from(result));
      receiver.end();
    },
    resume() {},
    abort() {},
    ...methods,
  }),
});

/** Writes gateway.yaml and `files` to a folder that goes when the test ends, and gives the config's path. */
export function writeProject(config, files = {}) {
  const text = typeof config === "string" || Buffer.isBuffer(config) ? config : stringify(config);
  return join(folderWith({ ...files, "gateway.yaml": text }), "gateway.yaml");
}

export async function startGateway(settings, files, { observer, substitute } = {}) {
  const file = writeProject(settings, files);
  const { config, problems } = await loadConfig(file);
  if (config === undefined) throw new ConfigError(problems);
  const records = [];
  const notices = [];
  const observers = [{ end: (record) => records.push(record), notice: (notice) => notices.push(notice), ...observer }];
  const gateway = new Gateway(config, { observers, substitute });
  onTestFinished(() => gateway.close());
  const origin = await listen(createServer({ requestTimeout: 0 }, gateway.handler));
  return { file, gateway, origin, records, notices };
}

/** One service at /s, whose routes go to one HTTP back end. By default it has only the route "*", and the back end echoes. */
export async function startRoute({
  route,
  routes = { "*": route },
  http,
  service,
  top,
  files,
  reply,
  ...options
} = {}) {
  const backend = await startBackend(reply);
  const bound = Object.entries(routes).map(([name, each]) => [name, { backend: "back", ...each }]);
  const settings = {
    ...top,
    backends: { back: { http: { url: backend.url, ...http } }, ...top?.backends },
    services: { s: { path: "/s", ...service, routes: Object.fromEntries(bound) } },
  };
  const started = await startGateway(settings, { "identity.xsl": IDENTITY, ...files }, options);
  const url = `${started.origin}/s`;
  return { ...started, url, backend, call: (body, headers) => post(url, body, headers) };
}

/** Starts a request for the caller to write. In `reply`, `whole` is false if the connection was cut. */
export function open(url, headers = {}, method = "POST") {
  const all = Object.entries({ "content-type": TYPE[1.1], ...headers }).filter(([, value]) => value !== undefined);
  const request = httpRequest(url, { method, agent: false, headers: Object.fromEntries(all) });
  const reply = new Promise((resolve) => {
    let response;
    const chunks = [];
    const done = () => {
      const bytes = Buffer.concat(chunks);
      const text = bytes.toString();
      const code = /<sluice:error [^>]*code="(\w+)"/.exec(text)?.[1];
      resolve({
        status: response?.statusCode,
        headers: response?.headers,
        whole: !!response?.complete,
        bytes,
        text,
        code,
      });
    };
    request.on("error", () => response ?? done());
    request.on("response", (started) => {
      response = started;
      response.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
      response.on("close", done);
    });
  });
  return { request, reply };
}

/** A list of pieces is sent as chunks. */
export function post(url, body, headers) {
  const { request, reply } = open(url, headers);
  if (Array.isArray(body)) for (const piece of body) request.write(piece);
  request.end(Array.isArray(body) ? undefined : body);
  return reply;
}
