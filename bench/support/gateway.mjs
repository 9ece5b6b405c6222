import { once } from "node:events";
import { openSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { stringify } from "yaml";
import { freePort, MAIN, scratch, scratchFile, start, untilListening } from "./processes.mjs";

export const XML = "text/xml; charset=utf-8";

export const envelope = (body) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;

/** `sluice serve` with default settings, logging to a file. Each route is the only one of a service at /NAME. */
export async function startGateway({ routes, ...settings }, { core, nodeFlags = [] } = {}) {
  const [port, adminPort] = [await freePort(), await freePort()];
  const services = Object.entries(routes).map(([name, route]) => [name, { path: `/${name}`, routes: { "*": route } }]);
  const addresses = { listen: `127.0.0.1:${port}`, admin: `127.0.0.1:${adminPort}` };
  const config = { version: 1, ...addresses, ...settings, services: Object.fromEntries(services) };
  const file = scratchFile(`gateway-${port}.yaml`, stringify(config, { aliasDuplicateObjects: false }));
  const log = join(scratch, `gateway-${port}.log`);
  const stdio = ["ignore", openSync(log, "w"), "inherit"];
  const child = start([process.execPath, ...nodeFlags, MAIN, "serve", "--config", file], { core, stdio });
  await untilListening(child, port);
  return { child, log, url: `http://${addresses.listen}`, admin: `http://${addresses.admin}` };
}

/** A back end in this process. By default it reads the whole request and gives a short reply. */
export async function startBackend(handler) {
  const acknowledge = (request, response) =>
    request.resume().on("end", () => response.setHeader("content-type", XML).end(envelope("<Done/>")));
  const server = http
    .createServer({ requestTimeout: 0, keepAliveTimeout: 120_000 }, handler ?? acknowledge)
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    server,
    url: `http://127.0.0.1:${server.address().port}/`,
    close: () => server.close().closeAllConnections(),
  };
}

/** `body` is bytes, text, or a generator of them. It rejects if the reply is cut off. */
export function post(url, body, { headers, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const settings = { method: "POST", agent: false, ...options, headers: { "content-type": XML, ...headers } };
    const request = http.request(url, settings, (response) => {
      buffer(response).then((bytes) => resolve({ status: response.statusCode, bytes }), reject);
    });
    request.on("error", reject);
    if (body.next === undefined) request.end(body);
    else Readable.from(body).pipe(request);
  });
}
