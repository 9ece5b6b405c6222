/** The demo's legacy order system: plain XML over HTTP, read as it arrives, and kept in memory. */
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server } from "node:http";
import { SaxesParser } from "saxes";
import { escapeAttribute } from "../../xml/references.js";

/** It remembers this many orders, so that a batch of any size can be tried on it. */
const REMEMBERED = 10_000;
const STATE = { received: "10", shipped: "40", unknown: "99" };

type Attributes = Record<string, string>;
type Orders = Map<string, { state: string; cents: number }>;

export async function startErp(host: string, port: number): Promise<Server> {
  const orders: Orders = new Map([["A-1000", { state: STATE.shipped, cents: 12_950 }]]);
  const server = createServer({ requestTimeout: 0 }, async (request, response) => {
    const reply = (status: number, xml: string) =>
      response.writeHead(status, { "content-type": "application/xml; charset=utf-8" }).end(xml);
    if (request.url === "/healthz") return reply(200, "<OK/>");
    if (request.url !== "/erp" || request.method !== "POST") return reply(404, element("ERR", { MSG: "POST /erp" }));
    try {
      reply(200, await answer(request, orders));
    } catch (error) {
      request.resume();
      reply(400, element("ERR", { MSG: (error as Error).message }));
    }
  });
  await once(server.listen(port, host), "listening");
  return server;
}

async function answer(request: IncomingMessage, orders: Orders): Promise<string> {
  const batch: Orders = new Map();
  const total = { CNT: 0, CENTS: 0 };
  let root: { name: string; attributes: Attributes } | undefined;
  let order = { state: STATE.received, cents: 0 };
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => {
    root ??= { name, attributes };
    if (name === "ORD") {
      order = { state: STATE.received, cents: 0 };
      // A copy, since a slice would keep its whole chunk alive.
      if (total.CNT++ < REMEMBERED) batch.set(structuredClone(attributes.NO), order);
    } else if (name === "POS") {
      const cents = Number(attributes.QTY) * Number(attributes.CENTS);
      if (!Number.isSafeInteger(cents)) throw new Error("QTY and CENTS must be whole numbers");
      order.cents += cents;
      total.CENTS += cents;
    }
  });
  for await (const text of request.setEncoding("utf8").iterator({ destroyOnReturn: false })) parser.write(text);
  parser.close();

  if (root?.name === "ORDQRY") {
    const { NO } = root.attributes;
    const found = orders.get(NO);
    return element("ORDSTA", found ? { NO, STATE: found.state, CENTS: found.cents } : { NO, STATE: STATE.unknown });
  }
  if (root?.name !== "ORDIMP") throw new Error("expected ORDIMP or ORDQRY");
  // Nothing is booked until the whole batch has been read.
  for (const [number, booked] of batch) orders.set(number, booked);
  for (const number of orders.keys()) if (orders.size > REMEMBERED) orders.delete(number);
  return element("ORDACK", { BATCH: root.attributes.BATCH, ...total });
}

function element(name: string, attributes: Record<string, string | number>): string {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeAttribute(String(value))}"`);
  return `<${name}${written.join("")}/>`;
}
