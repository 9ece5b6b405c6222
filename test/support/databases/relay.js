import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Stands between the gateway and a database, to break the connection at a chosen moment. */
export async function startRelay(databaseUrl) {
  const { hostname, port } = new URL(databaseUrl);
  const sockets = new Set();
  let trigger;
  const server = createServer((client) => {
    const database = connect(port, hostname);
    for (const socket of [client, database]) {
      sockets.add(socket.setNoDelay());
      socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    }
    client.on("close", () => database.end());
    client.on("data", (chunk) => {
      database.write(chunk);
      if (trigger === undefined || !chunk.toString("latin1").replaceAll("\0", "").includes(trigger)) return;
      trigger = undefined;
      client.destroy();
    });
    database.pipe(client);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = new URL(databaseUrl);
  url.host = `127.0.0.1:${server.address().port}`;
  return {
    url: url.href,
    /** The next message that holds `text` reaches the database, and its answer is lost. */
    cutAfter(text) {
      trigger = text;
    },
    close() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}
