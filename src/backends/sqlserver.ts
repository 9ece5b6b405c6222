/** SQL Server, through tedious. */
import { isIP } from "node:net";
import { Connection, type ConnectionConfiguration, Request, RequestError, TYPES } from "tedious";
import { type Endpoint, partsOf } from "./database/endpoint.js";
import { connectionLost, DatabaseFailure, SqlError } from "./database/failure.js";
import { type ProcedureName, quoteName } from "./database/names.js";
import { RowQueue, rowText } from "./database/rows.js";
import type { Connect, Invocation, Parameter, Routine, Session } from "./database/session.js";
import { resultParameter } from "./database/signature.js";
import { Instant, type Value } from "./database/values.js";

const FIRST_USER_ERROR = 50000;
const FATAL_SEVERITY = 20;
const TRANSACTION_COUNT_CHANGED = 266;
/** The name of the column in which a top-level FOR XML arrives, cut into rows at any character. */
const FOR_XML_COLUMN = "XML_F52E2B61-18A1-11d1-B105-00805F49916B";
const MAX = { length: Number.POSITIVE_INFINITY };
const BYTES_PER_UNIT: Record<string, number> = { char: 1, varchar: 1, binary: 1, varbinary: 1, nchar: 2, nvarchar: 2 };

const DESCRIBE = `
  select schema_name(o.schema_id), o.name, p.name, type_name(p.system_type_id), p.max_length, p.is_output
  from sys.objects o left join sys.parameters p on p.object_id = o.object_id and p.parameter_id > 0
  where o.object_id = object_id(@name) and o.type in ('P', 'PC')
  order by p.parameter_id`;

type Described = [schema: string, name: string, parameter: string | null, type: string, bytes: number, output: boolean];
type Columns = { value: unknown; metadata: { colName: string } }[];

/** Told to encrypt, tedious still logs in, in the clear, to a server that says it cannot. */
class EncryptedConnection extends Connection {
  private secure = false;

  constructor(configuration: ConnectionConfiguration) {
    super(configuration);
    this.on("secure", () => {
      this.secure = true;
    });
  }

  override sendLogin7Packet(): void {
    if (!this.secure) throw new Error('the server does not offer TLS; "tls: false" connects without it');
    this.secure = false;
    super.sendLogin7Packet();
  }
}

export const connect: Connect = (endpoint) =>
  new Promise((resolve, reject) => {
    const connection = new (endpoint.tls === false ? Connection : EncryptedConnection)(configure(endpoint));
    const session = new SqlServerSession(connection);
    connection.connect((error) => (error ? reject(error) : resolve(session)));
  });

function configure({ url, password, tls, connectTimeout }: Endpoint): ConnectionConfiguration {
  const { host, port, user: userName, database } = partsOf(url);
  const domain = url.searchParams.get("domain");
  const instanceName = url.searchParams.get("instance") ?? undefined;
  const { ca, cert, key, servername, rejectUnauthorized } = tls || { rejectUnauthorized: true };
  return {
    server: host,
    authentication:
      domain === null
        ? { type: "default", options: { userName, password } }
        : { type: "ntlm", options: { userName, password, domain } },
    options: {
      ...(port === undefined ? { instanceName } : { port }),
      database,
      appName: "sluice",
      encrypt: tls !== false,
      trustServerCertificate: !rejectUnauthorized,
      // tedious would send an IP address as the name, which newer versions of Node refuse.
      serverName: servername ?? (isIP(host) && !rejectUnauthorized ? "localhost" : undefined),
      cryptoCredentialsDetails: { ca, cert, key },
      connectTimeout,
      requestTimeout: 0,
    },
  };
}

class SqlServerSession implements Session {
  alive = true;
  private onClose: ((error: Error) => void) | undefined;

  constructor(private readonly connection: Connection) {
    connection.on("error", () => this.close());
    connection.on("end", () => this.close());
  }

  async begin(transaction: boolean): Promise<void> {
    await this.batch(transaction ? "begin transaction" : "set implicit_transactions off");
  }

  async describe({ schema, name }: ProcedureName): Promise<Routine[]> {
    const rows: Described[] = [];
    await this.execute(DESCRIBE, (request) => {
      request.addParameter("name", TYPES.NVarChar, qualify(schema, name));
      request.on("row", (columns: Columns) => rows.push(columns.map(({ value }) => value) as Described));
    });
    if (rows.length === 0) return [];
    const parameters = rows.filter(([, , parameter]) => parameter !== null).map(toParameter);
    return [{ sqlName: qualify(rows[0][0], rows[0][1]), kind: "procedure", parameters }];
  }

  async *call(invocation: Invocation): AsyncGenerator<string> {
    const { routine, values, out } = invocation;
    const outputs = new Map<string, unknown>();
    let hasRows = false;
    let request: Request;
    const rows = new RowQueue({ pause: () => request.pause(), resume: () => request.resume() });
    const textOf = rowJoiner();
    this.execute(callBatch(invocation), (created) => {
      request = created;
      for (const [index, parameter] of routine.parameters.entries()) {
        if (values.has(parameter)) bind(request, `in${index}`, values.get(parameter)!);
        if (parameter.mode !== "in") request.addOutputParameter(`out${index}`, TYPES.NVarChar, null, MAX);
      }
      request.on("returnValue", (name, value) => outputs.set(name, value));
      if (out !== undefined) return;
      request.on("columnMetadata", () => {
        hasRows = true;
      });
      request.on("row", (columns: Columns) => rows.push(() => textOf(columns)));
    }).then(
      () => rows.end(),
      (error) => rows.end(error),
    );
    yield* rows;

    const result = hasRows ? undefined : resultParameter(invocation);
    if (result !== undefined) yield rowText([outputs.get(`out${routine.parameters.indexOf(result)}`)]);
  }

  commit(): Promise<void> {
    return this.batch("while @@trancount > 0 commit transaction");
  }

  rollback(): Promise<void> {
    return this.batch("if @@trancount > 0 rollback transaction");
  }

  async cancel(): Promise<void> {
    this.connection.cancel();
  }

  close(): void {
    if (!this.alive) return;
    this.alive = false;
    this.onClose?.(connectionLost());
    this.connection.close();
  }

  private batch(sql: string): Promise<void> {
    return this.send(sql, (request) => this.connection.execSqlBatch(request));
  }

  private execute(sql: string, prepare: (request: Request) => void): Promise<void> {
    return this.send(sql, (request) => {
      prepare(request);
      this.connection.execSql(request);
    });
  }

  private send(sql: string, start: (request: Request) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      if (!this.alive) throw connectionLost();
      this.onClose = reject;
      start(new Request(sql, (error) => (error ? reject(this.translate(error)) : resolve())));
    });
  }

  /** One statement can raise several errors. Messages of severity 10 or less never come here. */
  private translate(thrown: Error): Error {
    const errors: RequestError[] = thrown instanceof AggregateError ? thrown.errors : [thrown];
    const isSurvivable = (error: unknown) =>
      error instanceof RequestError && error.number !== undefined && error.class! < FATAL_SEVERITY;
    if (!errors.every(isSurvivable)) {
      // tedious is in the middle of its own clean-up.
      queueMicrotask(() => this.close());
      return connectionLost(thrown);
    }
    const { message, number } = errors.find(({ number }) => number! >= FIRST_USER_ERROR) ?? errors[0];
    if (number === TRANSACTION_COUNT_CHANGED) {
      return new DatabaseFailure("unknown", 'a procedure that ends the transaction needs "transaction: false"', thrown);
    }
    return new SqlError({ text: message, number, deliberate: number! >= FIRST_USER_ERROR });
  }
}

function qualify(schema: string | undefined, name: string): string {
  return (schema === undefined ? "" : `${quoteName(schema, "[")}.`) + quoteName(name, "[");
}

/** The catalogue does not say which parameters have defaults, so the server is left to complain. */
function toParameter([, , name, type, bytes, output]: Described): Parameter {
  const maxLength = bytes > 0 && type in BYTES_PER_UNIT ? bytes / BYTES_PER_UNIT[type] : undefined;
  return { name: name!.slice(1), mode: output ? "inout" : "in", type, optional: true, maxLength };
}

/**
 * tedious cannot bind xml, so values travel as NVARCHAR(MAX). The server turns that into xml unasked, but not back:
 * an OUTPUT parameter of type xml goes through a variable.
 */
function callBatch({ routine, values }: Invocation): string {
  const before: string[] = [];
  const list: string[] = [];
  const after: string[] = [];
  for (const [index, parameter] of routine.parameters.entries()) {
    const input = (values.get(parameter) ?? null) === null ? "null" : `@in${index}`;
    if (parameter.mode !== "in") {
      const type =
        parameter.type === "xml" ? "xml" : parameter.type.endsWith("binary") ? "varbinary(max)" : "nvarchar(max)";
      before.push(`declare @value${index} ${type} = ${input};`);
      list.push(`@${parameter.name} = @value${index} output`);
      after.push(`set @out${index} = convert(nvarchar(max), @value${index});`);
    } else if (values.has(parameter)) {
      list.push(`@${parameter.name} = ${input}`);
    }
  }
  return [...before, `exec ${routine.sqlName} ${list.join(", ")};`, ...after].join("\n");
}

function bind(request: Request, name: string, value: Value): void {
  if (typeof value === "boolean") request.addParameter(name, TYPES.Bit, value);
  else if (Buffer.isBuffer(value)) request.addParameter(name, TYPES.VarBinary, value, MAX);
  else request.addParameter(name, TYPES.NVarChar, value instanceof Instant ? `${value.utc}Z` : value, MAX);
}

/** FOR XML may be cut between the halves of a surrogate pair, and half a pair has no UTF-8 form. */
function rowJoiner(): (columns: Columns) => string {
  let half = "";
  return (columns) => {
    if (columns[0].metadata.colName !== FOR_XML_COLUMN) return rowText(columns.map(({ value }) => value));
    const text = half + (columns[0].value ?? "");
    half = /[\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : "";
    return text.slice(0, text.length - half.length);
  };
}
