// A million rows of 200 bytes go from a real PostgreSQL, through a stylesheet, to a client that reads slowly.
import { once } from "node:events";
import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { startPostgres } from "../../test/support/databases/postgres.js";
import { envelope, startGateway, XML } from "../support/gateway.mjs";
import { peakBytes, scratchFile, stop } from "../support/processes.mjs";
import { megabytes, verdict } from "../support/verdicts.mjs";

const ROWS = 1_000_000;
const BYTES_A_SECOND = 10e6;
const STALL = 5000;

const SQL = `create function rows_of_200() returns setof xml language sql stable as $$
  select xmlelement(name row, xmlforest(lpad(i::text, 7, '0') as id, repeat('x', 160) as text))
  from generate_series(1, ${ROWS}) i $$`;

const STYLESHEET = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/rows"><List><xsl:apply-templates select="row"/></List></xsl:template>
  <xsl:template match="row"><Item id="{id}"><xsl:value-of select="text"/></Item></xsl:template>
</xsl:stylesheet>`;

/** Counts the items that arrive in order, and says whether the envelope was closed. */
async function readSlowly(url) {
  const request = http.request(url, { method: "POST", headers: { "content-type": XML } }).end(envelope("<List/>"));
  const [response] = await once(request, "response");
  await sleep(STALL);
  let inOrder = 0;
  let rest = "";
  for await (const text of response.setEncoding("latin1")) {
    const items = (rest + text).split("</Item>");
    rest = items.pop();
    for (const item of items) if (Number(/<Item id="(\d+)">x{160}$/.exec(item)?.[1]) === inOrder + 1) inOrder++;
    await sleep((1000 * text.length) / BYTES_A_SECOND);
  }
  return { inOrder, closed: rest.endsWith(":Envelope>") };
}

const database = await startPostgres(SQL);
try {
  const response = scratchFile("rows.xsl", STYLESHEET);
  const { child, url } = await startGateway({
    backends: { db: { postgres: { url: database.url, password: database.password } } },
    routes: { rows: { backend: "db", procedure: "rows_of_200", result: { wrap: "rows" }, response } },
  });
  const { inOrder, closed } = await readSlowly(`${url}/rows`);
  verdict(inOrder === ROWS && closed, "rows that reached a slow client in order", inOrder, ROWS);
  verdict(peakBytes(child) <= 200e6, "the gateway's peak memory", megabytes(peakBytes(child)), "200 MB or less");
  await stop(child);
} finally {
  await database.close();
}
