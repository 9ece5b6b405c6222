import { execFile, spawn } from "node:child_process";
import { existsSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import mysql from "mysql2/promise";
import { endProcess, eventually, freePort, makeCertificate, PASSWORD, startWith } from "./process.js";

/** The server program, if it is installed. */
export const mariadbProgram = [...process.env.PATH.split(delimiter), "/usr/sbin"]
  .map((folder) => join(folder, "mariadbd"))
  .find(existsSync);

/** A real server in a temporary folder, with `sql` run in it. */
export async function startMariadb(sql) {
  const folder = mkdtempSync(join(tmpdir(), "sluice-mariadb-"));
  const port = await freePort();
  const { cert, key } = makeCertificate(folder);
  const common = ["--no-defaults", `--datadir=${folder}/data`, `--user=${userInfo().username}`];
  const small = ["--innodb-log-file-size=8M", "--innodb-buffer-pool-size=16M", "--innodb-flush-log-at-trx-commit=2"];
  await promisify(execFile)("mariadb-install-db", [...common, ...small, "--skip-test-db"]);
  writeFileSync(
    join(folder, "init.sql"),
    `create database if not exists sluice character set utf8mb4;
     create user if not exists sluice@'127.0.0.1' identified by '${PASSWORD}';
     grant all on *.* to sluice@'127.0.0.1';\n`,
  );

  async function query(text) {
    const login = { host: "127.0.0.1", port, user: "sluice", password: PASSWORD, database: "sluice" };
    const connection = await mysql.createConnection({ ...login, multipleStatements: true, rowsAsArray: true });
    try {
      return [(await connection.query(text))[0]].flat(2);
    } finally {
      await connection.end();
    }
  }

  const flags = [
    ...[`--port=${port}`, "--bind-address=127.0.0.1", "--skip-name-resolve", `--socket=${folder}/socket`],
    ...[`--init-file=${folder}/init.sql`, `--ssl-cert=${cert}`, `--ssl-key=${key}`],
  ];
  let child;
  const server = {
    kind: "mysql",
    url: `mysql://sluice@127.0.0.1:${port}/sluice`,
    password: PASSWORD,
    certificate: cert,
    query,
    notes: () => query("select note from notes"),
    sleepers: async () =>
      (await query("select id from information_schema.processlist where info like 'select benchmark%'")).length,
    async start() {
      child = spawn(mariadbProgram, [...common, ...small, ...flags], { stdio: "ignore" });
      await eventually(() => query("select 1"));
    },
    kill: () => endProcess(child, "SIGKILL"),
  };
  return startWith(server, folder, sql);
}
