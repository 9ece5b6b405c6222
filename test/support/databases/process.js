import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Awkward on purpose: it must survive a URL, YAML and each login protocol. */
export const PASSWORD = "s3cret:@/#% word";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Tries until `attempt` stops throwing. */
export async function eventually(attempt, patience = 60_000) {
  for (const deadline = Date.now() + patience; ; await sleep(50)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export async function endProcess(child, signal) {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, "exit");
}

/** Starts a server that lives in `folder`, runs `sql` in it, and gives it a `close`. */
export async function startWith(server, folder, sql) {
  server.close = async () => {
    await server.kill();
    rmSync(folder, { recursive: true });
  };
  try {
    await server.start();
    await server.query(sql);
  } catch (error) {
    await server.close();
    throw error;
  }
  return server;
}

/** A self-signed certificate for db.test. */
export function makeCertificate(folder) {
  const [cert, key] = [join(folder, "server.crt"), join(folder, "server.key")];
  const request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=db.test -addext subjectAltName=DNS:db.test";
  execFileSync("openssl", [...request.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  return { cert, key };
}
