import { Connection, Request } from "tedious";

/** A real SQL Server that somebody else runs. `sql` is run in the URL's database, in batches parted by GO. */
export async function useSqlServer(address, sql) {
  const url = new URL(address);
  const [userName, password, database] = [url.username, url.password, url.pathname.slice(1)].map(decodeURIComponent);

  async function query(text) {
    const connection = new Connection({
      server: url.hostname,
      authentication: { type: "default", options: { userName, password } },
      options: { port: Number(url.port || 1433), database, trustServerCertificate: true },
    });
    const values = [];
    try {
      await new Promise((resolve, reject) => connection.connect((error) => (error ? reject(error) : resolve())));
      await new Promise((resolve, reject) => {
        const request = new Request(text, (error) => (error ? reject(error) : resolve()));
        connection.execSqlBatch(request.on("row", ([{ value }]) => values.push(value)));
      });
    } finally {
      connection.close();
    }
    return values;
  }

  for (const batch of sql.split(/^go$/m)) await query(batch);
  url.password = "";
  url.port ||= "1433";
  return {
    kind: "sqlserver",
    url: url.href,
    password,
    notes: () => query("select note from notes with (readpast)"),
    sleepers: async () => (await query("select 1 from sys.dm_exec_requests where command = 'WAITFOR'")).length,
    close() {},
  };
}
