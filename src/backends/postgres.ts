/** PostgreSQL, through pg. */
import { connect as openSocket, Socket } from "node:net";
import { checkServerIdentity } from "node:tls";
import pg from "pg";
import { connectionLost, DatabaseFailure, SqlError } from "./database/failure.js";
import { type ProcedureName, quoteName } from "./database/names.js";
import { PIECE_LENGTH, rowText } from "./database/rows.js";
import type { Connect, Invocation, Parameter, Routine, Session } from "./database/session.js";
import { outputsOf, resultParameter } from "./database/signature.js";
import { Instant, type Value } from "./database/values.js";

/** statement_timeout is for when a cancel cannot get through, so it comes a little after the gateway's own timeout. */
const TIMEOUT_MARGIN = 1000;
const FIRST_FETCH = 8;
const LARGEST_FETCH = 1000;
const CANCEL_REQUEST = 80877102;
const QUERY_CANCELED = "57014";
/** Shutdowns, and sessions that the server ended. */
const SESSION_ENDED = /^(57P0|25P0[34])/;
const AS_TEXT = { getTypeParser: () => (text: string) => text } as pg.CustomTypesConfig;
const MODES: Record<string, Parameter["mode"]> = { i: "in", v: "in", b: "inout", o: "out", t: "out" };

/** A name matches as written, or as PostgreSQL folds one that is not quoted. The type modifier -1 keeps char(n) whole. */
const DESCRIBE = `
  select json_build_object(
    'schema', n.nspname, 'name', p.proname, 'kind', p.prokind, 'set', p.proretset, 'defaults', p.pronargdefaults,
    'row', t.typtype = 'c' or t.typname = 'record', 'names', p.proargnames, 'modes', p.proargmodes,
    'types', array(select pg_catalog.format_type(type, -1)
                   from unnest(coalesce(p.proallargtypes, p.proargtypes::oid[])) with ordinality a(type, place)
                   order by place))
  from pg_catalog.pg_proc p
  join pg_catalog.pg_namespace n on n.oid = p.pronamespace
  join pg_catalog.pg_type t on t.oid = p.prorettype
  where p.proname in ($2::name, lower($2::name)::name) and p.prokind in ('f', 'p')
    and case when $1::text is null then pg_catalog.pg_function_is_visible(p.oid)
             else n.nspname in ($1::text, lower($1::text)) end`;

interface Described {
  schema: string;
  name: string;
  kind: "f" | "p";
  set: boolean;
  row: boolean;
  defaults: number;
  names: string[] | null;
  modes: string[] | null;
  types: string[];
}

export const connect: Connect = async ({ url: given, password, tls, connectTimeout }) => {
  const url = new URL(given);
  // pg lets its connection string overrule every other setting.
  if (password !== "") url.searchParams.set("password", password);
  for (const key of [...url.searchParams.keys()]) {
    if (tls !== undefined && /^ssl(mode|cert|key|rootcert)?$/.test(key)) url.searchParams.delete(key);
  }
  const socket = new Socket();
  const client = new pg.Client({
    connectionString: url.href,
    ssl: tls && { ...tls, checkServerIdentity: (host, peer) => checkServerIdentity(tls.servername ?? host, peer) },
    stream: () => socket,
    connectionTimeoutMillis: connectTimeout,
    fallback_application_name: "sluice",
    keepAlive: true,
  });
  const session = new PostgresSession(client, socket);
  try {
    await client.connect();
  } catch (error) {
    session.close();
    throw error;
  }
  return session;
};

class PostgresSession implements Session {
  alive = true;
  private inTransaction = false;

  constructor(
    private readonly client: pg.Client,
    private readonly socket: Socket,
  ) {
    client.on("error", () => this.close());
  }

  async begin(transaction: boolean, timeout: number): Promise<void> {
    const limit = `statement_timeout = ${Math.min(Math.ceil(timeout) + TIMEOUT_MARGIN, 2 ** 31 - 1)}`;
    this.inTransaction = transaction;
    await this.query(transaction ? `begin; set local ${limit}` : `set ${limit}`);
  }

  async describe({ schema, name }: ProcedureName): Promise<Routine[]> {
    const { rows } = await this.query(DESCRIBE, [schema ?? null, name]);
    let found = rows.map(([json]) => JSON.parse(json) as Described);
    for (const isExact of [(it: Described) => it.schema === schema, (it: Described) => it.name === name]) {
      if (found.some(isExact)) found = found.filter(isExact);
    }
    return found.map(toRoutine);
  }

  async *call(invocation: Invocation): AsyncGenerator<string> {
    const { routine, values, out } = invocation;
    const bound = routine.parameters.filter((parameter) => values.has(parameter));
    const call = `${routine.sqlName}(${argumentList(routine, bound)})`;
    const bindings = bound.map((parameter) => toBinding(values.get(parameter)!));
    if (routine.kind === "procedure") {
      const result = resultParameter(invocation);
      const { rows } = await this.query(`call ${call}`, bindings);
      if (result !== undefined) yield rowText([rows[0][outputsOf(routine).indexOf(result)]]);
      return;
    }
    // In the select list a function can hand over rows as it makes them. In FROM, the server first stores them all.
    const column = out === undefined ? "*" : quoteName(out.name, '"');
    const select = routine.returnsRow ? `select ${column} from ${call}` : `select ${call}`;
    if (routine.returnsSet) yield* this.fetchAll(select, bindings);
    else yield rowText((await this.query(select, bindings)).rows[0]);
  }

  /** With an SQL cursor each fetch is a statement, so statement_timeout does not count the time a slow client takes. */
  private async *fetchAll(select: string, bindings: unknown[]): AsyncGenerator<string> {
    if (!this.inTransaction) {
      this.inTransaction = true;
      await this.query("begin");
    }
    await this.query(`declare sluice_result no scroll cursor for ${select}`, bindings);
    for (let count = FIRST_FETCH; ; ) {
      const { rows } = await this.query(`fetch ${count} from sluice_result`);
      const fetched = rows.length;
      const piece = rows.map(rowText).join("");
      // Left in place, the rows outlive the young generation, and a long result takes some 60 MB more.
      rows.length = 0;
      yield piece;
      if (fetched < count) return;
      count = Math.min(Math.ceil((count * PIECE_LENGTH) / (piece.length + 1)), count * 4, LARGEST_FETCH);
    }
  }

  async commit(): Promise<void> {
    if (this.inTransaction) await this.query("commit");
  }

  async rollback(): Promise<void> {
    await this.query(this.inTransaction ? "rollback" : "");
  }

  /** The protocol's CancelRequest, which needs no login and so works on a server with no connection to spare. */
  cancel(): Promise<void> {
    const { host, port, processID, secretKey } = this.client as pg.Client & { processID: number; secretKey: number };
    const request = Buffer.alloc(16);
    for (const [index, word] of [16, CANCEL_REQUEST, processID, secretKey].entries()) {
      request.writeInt32BE(word, index * 4);
    }
    return new Promise((resolve) => {
      const side = host.startsWith("/")
        ? openSocket(`${host}/.s.PGSQL.${port}`)
        : openSocket(port, this.socket.remoteAddress ?? host);
      side.setTimeout(TIMEOUT_MARGIN, () => side.destroy());
      side.on("error", () => side.destroy()).on("close", () => resolve());
      side.resume().write(request);
    });
  }

  close(): void {
    if (!this.alive) return;
    this.alive = false;
    // The goodbye keeps the server's log quiet. It is written at once, and nothing waits for the answer.
    void this.client.end();
    setImmediate(() => this.socket.destroy());
  }

  private async query(text: string, values?: unknown[]): Promise<{ rows: string[][] }> {
    try {
      return await this.client.query({ text, values, rowMode: "array", types: AS_TEXT });
    } catch (error) {
      if (!(error instanceof pg.DatabaseError) || SESSION_ENDED.test(error.code ?? "")) {
        this.close();
        throw connectionLost(error);
      }
      const deliberate = error.routine === "exec_stmt_raise";
      if (error.code === QUERY_CANCELED && !deliberate) {
        throw new DatabaseFailure("timeout", "the server stopped the statement", error);
      }
      throw new SqlError({ text: error.message, sqlState: error.code, deliberate });
    }
  }
}

function toRoutine({ schema, name, kind, set, row, defaults, names, modes, types }: Described): Routine {
  const modeAt = (index: number) => MODES[modes?.[index] ?? "i"];
  const inputs = [...types.keys()].filter((index) => modeAt(index) !== "out");
  return {
    sqlName: `${quoteName(schema, '"')}.${quoteName(name, '"')}`,
    kind: kind === "p" ? "procedure" : "function",
    returnsSet: set,
    returnsRow: row,
    parameters: types.map((type, index) => ({
      name: names?.[index] ?? "",
      mode: modeAt(index),
      type,
      optional: inputs.indexOf(index) >= inputs.length - defaults,
    })),
  };
}

/** By position until a parameter is left to its default, and by name from there. The casts pin the overload. */
function argumentList(routine: Routine, bound: readonly Parameter[]): string {
  const written: string[] = [];
  let byName = false;
  for (const parameter of routine.parameters) {
    if (parameter.mode === "out" && routine.kind === "function") continue;
    const place = bound.indexOf(parameter) + 1;
    if (place === 0 && parameter.optional) {
      byName = true;
    } else {
      const label = byName ? `${quoteName(parameter.name, '"')} => ` : "";
      written.push(`${label}${place === 0 ? "null" : `$${place}`}::${parameter.type}`);
    }
  }
  return written.join(", ");
}

const toBinding = (value: Value) => (value instanceof Instant ? `${value.utc}Z` : value);
