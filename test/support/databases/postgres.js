import { execFile, spawn } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { endProcess, eventually, freePort, makeCertificate, PASSWORD, startWith } from "./process.js";

const DEBIAN = "/usr/lib/postgresql";
const NOBODY = 65534;

/** The folder of PostgreSQL's server programs, if it is installed. */
export const postgresFolder = [
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : []),
  ...process.env.PATH.split(delimiter),
].find((folder) => existsSync(join(folder, "initdb")) && existsSync(join(folder, "postgres")));

/** Every value of every row, read on a connection of its own. */
export async function queryPostgres(login, text) {
  const client = new pg.Client(login).on("error", () => {});
  await client.connect();
  try {
    return (await client.query({ text, rowMode: "array" })).rows?.flat();
  } finally {
    await client.end();
  }
}

/** A real server in a temporary folder, with `sql` run in it. */
export async function startPostgres(sql) {
  const folder = mkdtempSync(join(tmpdir(), "sluice-postgres-"));
  const port = await freePort();
  const { cert, key } = makeCertificate(folder);
  const passwordFile = join(folder, "password");
  writeFileSync(passwordFile, PASSWORD);
  // PostgreSQL refuses to run as root.
  const owner = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  if (owner) for (const path of [folder, cert, key, passwordFile]) chownSync(path, NOBODY, NOBODY);
  const options = { ...owner, cwd: folder, stdio: "ignore" };
  const data = join(folder, "data");
  const setup = "-U sluice -A scram-sha-256 -E UTF8 --locale C --no-sync".split(" ");
  await promisify(execFile)(join(postgresFolder, "initdb"), [...setup, "-D", data, "--pwfile", passwordFile], options);

  const login = { host: "127.0.0.1", port, user: "sluice", password: PASSWORD, database: "postgres" };
  const query = (text) => queryPostgres(login, text);

  // With fsync off, a commit still outlives the server's crash, though not the machine's.
  const settings = { port, listen_addresses: "127.0.0.1", unix_socket_directories: "", fsync: "off", ssl: "on" };
  const flags = Object.entries({ ...settings, ssl_cert_file: cert, ssl_key_file: key }).map(([k, v]) => `--${k}=${v}`);
  let child;
  const server = {
    kind: "postgres",
    url: `postgres://sluice@127.0.0.1:${port}/postgres`,
    password: PASSWORD,
    certificate: cert,
    query,
    notes: () => query("select note from notes"),
    sleepers: async () => (await query("select pid from pg_stat_activity where wait_event = 'PgSleep'")).length,
    async start() {
      child = spawn(join(postgresFolder, "postgres"), ["-D", data, ...flags], options);
      await eventually(() => query("select 1"));
    },
    /** An immediate shutdown, which is a crash: every process quits where it is, and the next start replays the log. */
    kill: () => endProcess(child, "SIGQUIT"),
  };
  return startWith(server, folder, sql);
}
