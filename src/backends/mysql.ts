/** MySQL and MariaDB, through mysql2. */
import { randomUUID } from "node:crypto";
import { connect as openSocket, type Socket } from "node:net";
import mysql from "mysql2";
import { type Endpoint, partsOf } from "./database/endpoint.js";
import { connectionLost, DatabaseFailure, SqlError } from "./database/failure.js";
import { type ProcedureName, quoteName } from "./database/names.js";
import { RowQueue, rowText } from "./database/rows.js";
import type { Connect, Invocation, Parameter, Routine, Session } from "./database/session.js";
import { resultParameter } from "./database/signature.js";
import { Instant, type Value } from "./database/values.js";

const NOT_SUPPORTED = 1235;
const FORBIDDEN_IN_XA = 1399;
const SIGNALS = [1643, 1644];
/** Shutdown, an error during commit, a packet too large, and a killed connection. */
const SESSION_ENDED = [1053, 1180, 1153, 1927];

/** A strict mode refuses a value that is too long for its parameter. The gateway, not the server, times slow clients. */
const SETUP = `set autocommit = 1, net_write_timeout = 86400,
  sql_mode = concat_ws(',', nullif(@@sql_mode, ''), 'STRICT_ALL_TABLES')`;
const IDENTIFY = "select concat(@@hostname, ':', @@port), connection_id()";
const DESCRIBE = `
  select routine_schema, routine_name, routine_type, null, null, null, 0 as place
  from information_schema.routines where routine_schema = ? and routine_name = ?
  union all
  select null, null, routine_type, parameter_name, parameter_mode, data_type, ordinal_position
  from information_schema.parameters where specific_schema = ? and specific_name = ? and ordinal_position > 0
  order by place`;

export const connect: Connect = async (endpoint) => {
  const session = new MysqlSession(endpoint);
  const timer = setTimeout(() => session.close(), endpoint.connectTimeout);
  try {
    await session.prepare();
    return session;
  } catch (error) {
    session.close();
    throw error;
  } finally {
    clearTimeout(timer);
  }
};

class MysqlSession implements Session {
  alive = true;
  private readonly socket: Socket;
  private readonly connection: mysql.Connection;
  private server = "";
  private threadId = 0;
  private hasXa = true;
  /** The open XA transaction's name, quoted. */
  private xid: string | undefined;
  private rows: RowQueue | undefined;
  private onClose: ((error: Error) => void) | undefined;

  constructor(private readonly endpoint: Endpoint) {
    const { url, password, tls } = endpoint;
    const { host, port = 3306, user, database } = partsOf(url);
    const path = url.searchParams.get("socketPath");
    this.socket = path === null ? openSocket({ host, port, noDelay: true, keepAlive: true }) : openSocket(path);
    this.connection = mysql.createConnection({
      stream: this.socket,
      // With a socket of ours, the host is only the name to look for in the certificate.
      host: tls ? (tls.servername ?? host) : host,
      ssl: tls ? { ...tls, verifyIdentity: tls.rejectUnauthorized } : undefined,
      user,
      password,
      database,
      charset: "utf8mb4",
      connectTimeout: 0,
      flags: ["-LOCAL_FILES"],
      rowsAsArray: true,
      supportBigNumbers: true,
      dateStrings: true,
      maxPreparedStatements: 256,
    });
    this.connection.on("error", (error) => this.close(error));
  }

  async prepare(): Promise<void> {
    await this.query(SETUP);
    const [[server, threadId]] = await this.query(IDENTIFY);
    this.server = server;
    this.threadId = Number(threadId);
  }

  /**
   * Inside an ordinary transaction, a procedure's own COMMIT or DDL would commit work that the gateway then believes
   * it has rolled back. Inside an XA transaction the server refuses them. Galera has no XA.
   */
  async begin(transaction: boolean): Promise<void> {
    this.xid = undefined;
    if (transaction && this.hasXa) {
      try {
        const xid = `'${randomUUID()}'`;
        await this.query(`xa start ${xid}`);
        this.xid = xid;
        return;
      } catch (error) {
        if (!(error instanceof SqlError) || error.details.number !== NOT_SUPPORTED) throw error;
        this.hasXa = false;
      }
    }
    await this.query(transaction ? "start transaction" : "do 0");
  }

  async describe({ schema = partsOf(this.endpoint.url).database, name }: ProcedureName): Promise<Routine[]> {
    if (schema === undefined)
      throw new DatabaseFailure("mismatch", `${name} needs a schema: the URL names no database`);
    const rows = await this.query(DESCRIBE, [schema, name, schema, name]);
    return rows
      .filter(([, routine]) => routine !== null)
      .map(([foundSchema, foundName, kind]) => ({
        sqlName: `${quoteName(foundSchema, "`")}.${quoteName(foundName, "`")}`,
        kind: kind === "FUNCTION" ? "function" : "procedure",
        parameters: rows
          .filter(([, routine, owner]) => routine === null && owner === kind)
          .map(([, , , name, mode, type]) => ({
            name,
            mode: (mode ?? "IN").toLowerCase() as Parameter["mode"],
            type: String(type),
            optional: false,
          })),
      }));
  }

  async *call(invocation: Invocation): AsyncGenerator<string> {
    const { routine, values, out } = invocation;
    // An OUT value can only be fetched through a session variable.
    const variable = (parameter: Parameter) => `@sluice_${routine.parameters.indexOf(parameter)}`;
    const bindingOf = (parameter: Parameter) => toBinding(values.get(parameter) ?? null);
    for (const parameter of routine.parameters) {
      if (parameter.mode === "inout") await this.query(`set ${variable(parameter)} = ?`, [bindingOf(parameter)]);
    }
    const list = routine.parameters.map((parameter) => (parameter.mode === "in" ? "?" : variable(parameter)));
    const sql = `${routine.kind === "function" ? "select" : "call"} ${routine.sqlName}(${list.join(", ")})`;
    const bindings = routine.parameters.filter(({ mode }) => mode === "in").map(bindingOf);

    let hasRows = false;
    const rows = (this.rows = new RowQueue(this.connection));
    if (!this.alive) throw connectionLost();
    this.connection
      .execute(sql, bindings)
      .on("fields", (fields: unknown) => {
        hasRows ||= fields !== undefined && out === undefined;
      })
      .on("result", (row: unknown) => {
        // After its row sets, CALL sends a header, which is no row.
        if (Array.isArray(row) && out === undefined) rows.push(() => rowText(row));
      })
      .on("error", (error) => rows.end(this.translate(error)))
      .on("end", () => rows.end());
    yield* rows;

    const result = hasRows ? undefined : resultParameter(invocation);
    if (result !== undefined) yield rowText((await this.query(`select ${variable(result)}`))[0]);
    if (this.xid !== undefined) await this.query(`xa end ${this.xid}`);
  }

  async commit(): Promise<void> {
    await this.query(this.xid === undefined ? "commit" : `xa commit ${this.xid} one phase`);
  }

  async rollback(): Promise<void> {
    // XA END is refused if it has been done already, or after a deadlock. XA ROLLBACK works all the same.
    if (this.xid !== undefined) await this.query(`xa end ${this.xid}`).catch(() => {});
    await this.query(this.xid === undefined ? "rollback" : `xa rollback ${this.xid}`);
  }

  async cancel(): Promise<void> {
    const side = (await connect(this.endpoint)) as MysqlSession;
    const timer = setTimeout(() => side.close(), this.endpoint.connectTimeout);
    try {
      // Behind a load balancer, or after a restart, the same id is somebody else's session.
      if (this.alive && side.server === this.server) await side.query(`kill connection ${this.threadId}`);
    } finally {
      clearTimeout(timer);
      side.close();
    }
  }

  close(cause?: unknown): void {
    if (!this.alive) return;
    this.alive = false;
    this.rows?.end(connectionLost(cause));
    this.onClose?.(connectionLost(cause));
    // The goodbye keeps the server from counting an aborted connection. Nothing waits for it.
    this.connection.end(() => {});
    setImmediate(() => this.socket.destroy());
  }

  /** With values it is a prepared statement: mysql2's `query` would paste them into the SQL. */
  private query(sql: string, values?: Binding[]): Promise<string[][]> {
    return new Promise((resolve, reject) => {
      if (!this.alive) throw connectionLost();
      this.onClose = reject;
      const done = (error: mysql.QueryError | null, rows: unknown) =>
        error ? reject(this.translate(error)) : resolve(rows as string[][]);
      if (values === undefined) this.connection.query(sql, done);
      else this.connection.execute(sql, values, done);
    });
  }

  private translate(error: mysql.QueryError): Error {
    const { errno: number = 0, sqlState, fatal, message } = error;
    if (fatal || !sqlState || SESSION_ENDED.includes(number)) {
      this.close(error);
      return connectionLost(error);
    }
    if (number === FORBIDDEN_IN_XA) {
      return new DatabaseFailure(
        "mismatch",
        'a procedure that commits or rolls back needs "transaction: false"',
        error,
      );
    }
    return new SqlError({
      text: message,
      sqlState,
      number,
      deliberate: SIGNALS.includes(number) || sqlState === "45000",
    });
  }
}

type Binding = Exclude<Value, Instant>;

const toBinding = (value: Value): Binding => (value instanceof Instant ? value.utc : value);
