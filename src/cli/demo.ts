/** `sluice demo`: the shipped config, in front of an embedded PostgreSQL and a small HTTP back end. */
import { readFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { startErp } from "./demo/erp.js";
import { guide } from "./demo/guide.js";
import { startEmbeddedPostgres } from "./demo/postgres.js";
import { startServing } from "./serve/start.js";
import { reportStartError } from "./serve/start-error.js";

const inConfig = (path: string) => new URL(`../../config/${path}`, import.meta.url);

export async function run({ listen, admin }: { listen?: string; admin?: string }): Promise<number> {
  console.error("Starting the embedded PostgreSQL...");
  const postgres = await startEmbeddedPostgres(readFileSync(inConfig("demo/customers.sql"), "utf8"));
  const erp = await startErp("127.0.0.1", 0);
  try {
    // Whatever these were set to, the demo calls only the back ends that it has started itself.
    Object.assign(process.env, {
      CRM_URL: postgres.url,
      CRM_POOL_SIZE: "1",
      ERP_URL: `http://127.0.0.1:${(erp.address() as AddressInfo).port}/erp`,
    });
    const config = fileURLToPath(inConfig("gateway.yaml"));
    const serving = await startServing({ config, listen, admin, workbench: "if local" });
    console.log(guide(inConfig("demo/calls/"), serving));
    return await serving.stopped;
  } catch (error) {
    return reportStartError(error);
  } finally {
    erp.close();
    await postgres.close();
  }
}
