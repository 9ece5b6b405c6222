import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";

/** Room for the connections that carry a cancel, and for a pool that a reload has not yet closed. */
const CONNECTIONS = 8;

/** PostgreSQL in this process and in memory, on a free loopback port. It has one session, so a pool's size must be 1. */
export async function startEmbeddedPostgres(sql: string): Promise<{ url: string; close(): Promise<void> }> {
  const db = await PGlite.create();
  await db.exec(sql);
  const server = new PGLiteSocketServer({ db, host: "127.0.0.1", port: 0, maxConnections: CONNECTIONS });
  await server.start();
  return {
    url: `postgres://postgres@${server.getServerConn()}/postgres?sslmode=disable`,
    async close() {
      await server.stop();
      await db.close();
    },
  };
}
