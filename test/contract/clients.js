/** SOAP clients that can reach one origin only: the addresses in public WSDLs are other people's servers. */
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import soap from "soap";
import { needsZeep } from "../support/needs.js";

export const python = needsZeep();

export async function readWithZeep(url) {
  const { stdout } = await promisify(execFile)(python, [join(import.meta.dirname, "zeep-client.py"), url]);
  return JSON.parse(stdout);
}

export function nodeSoapClient(url) {
  const httpClient = new soap.HttpClient();
  const request = httpClient.request.bind(httpClient);
  httpClient.request = (address, data, callback, headers, options) =>
    address.startsWith(`${new URL(url).origin}/`)
      ? request(address, data, callback, headers, { ...options, proxy: false, maxRedirects: 0 })
      : callback(new Error(`refused to load ${address}`));
  return soap.createClientAsync(url, { httpClient, disableCache: true });
}
