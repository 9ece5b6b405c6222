/**
 * A small stand-in for SQL Server. It speaks the real protocol to the real driver, but runs no T-SQL: it knows the
 * statements that the adapter sends, refuses any other, and its procedures are JavaScript.
 */
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Duplex } from "node:stream";
import { TLSSocket } from "node:tls";
import { freePort, makeCertificate, PASSWORD } from "./process.js";
import * as wire from "./tds-wire.js";

const { PACKET, STATUS, tokens } = wire;
const NAME = /(?:\[((?:[^\]]|\]\])+)\]\.)?\[((?:[^\]]|\]\])+)\]/;
const CATALOGUE_COLUMNS = ["nvarchar", "nvarchar", "nvarchar", "nvarchar", "int", "bit"];

export const sqlError = (number, text, severity = 16) => Object.assign(new Error(text), { number, severity, text });

/** `procedures` maps "schema.name" to `{ parameters: ["@name type [output]"], run(values, session) }`. */
export async function startTdsServer(procedures, { tls = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "sluice-tds-"));
  const files = tls ? makeCertificate(folder) : undefined;
  const credentials = files && { cert: readFileSync(files.cert), key: readFileSync(files.key) };
  const state = { procedures, credentials, notes: new Set(), sessions: new Set(), logins: 0, transactions: 0 };
  const listener = createServer((socket) => state.sessions.add(new Session(socket.setNoDelay(), state)));
  const port = await freePort();
  const server = {
    kind: "sqlserver",
    url: `sqlserver://sluice@127.0.0.1:${port}/sluice`,
    password: PASSWORD,
    certificate: files?.cert,
    state,
    notes: async () => [...state.notes],
    sleepers: async () => [...state.sessions].filter((session) => session.wake !== undefined).length,
    start: () => once(listener.listen(port, "127.0.0.1"), "listening"),
    async kill() {
      for (const session of state.sessions) session.socket.destroy();
      state.sessions.clear();
      await new Promise((resolve) => listener.close(resolve));
    },
    async close() {
      await server.kill();
      rmSync(folder, { recursive: true });
    },
  };
  await server.start();
  return server;
}

class Session {
  transaction = 0;
  uncommitted = [];
  output = Buffer.alloc(0);
  work = Promise.resolve();

  constructor(socket, server) {
    this.socket = this.stream = socket;
    this.server = server;
    this.onData = wire.messageReader((type, payload) => this.receive(type, payload));
    socket.on("data", (chunk) => this.onData(chunk)).on("error", () => {});
  }

  receive(type, payload) {
    if (type === PACKET.prelogin) return this.prelogin(payload);
    // Only an attention stops a procedure. A closed socket does not, so that a test can tell the two apart.
    if (type === PACKET.attention) this.attention = true;
    this.wake?.();
    this.work = this.work.then(async () => {
      try {
        await this.answer(type, payload);
      } catch (error) {
        const details = error.number ? error : sqlError(102, error.message);
        await this.send(...(this.attention ? [] : [tokens.raised(details)]), tokens.done(STATUS.error));
      }
      this.stream.write(wire.packet(PACKET.reply, this.output, true));
      this.output = Buffer.alloc(0);
    });
  }

  /** The TLS handshake travels inside prelogin packets. After it, TLS wraps everything. */
  prelogin(payload) {
    if (this.tunnel) return this.tunnel.push(payload);
    const { credentials } = this.server;
    this.socket.write(wire.packet(PACKET.reply, wire.preloginReply(credentials !== undefined), true));
    if (credentials === undefined) return;
    let frame = (chunk) => wire.packet(PACKET.prelogin, chunk, true);
    this.tunnel = new Duplex({ read() {}, write: (chunk, _, done) => this.socket.write(frame(chunk), () => done()) });
    const readPlain = this.onData;
    // A TLS record starts with 0x14 to 0x17, which is no packet type of ours.
    this.onData = (chunk) => {
      if (chunk[0] === PACKET.prelogin) return readPlain(chunk);
      frame = (record) => record;
      this.onData = (record) => this.tunnel.push(record);
      this.onData(chunk);
    };
    this.stream = new TLSSocket(this.tunnel, { isServer: true, ...credentials }).on("error", () => {});
    this.stream.on(
      "data",
      wire.messageReader((type, message) => this.receive(type, message)),
    );
  }

  async answer(type, payload) {
    if (type === PACKET.attention) {
      this.attention = false;
      return this.send(tokens.done(STATUS.attention));
    }
    if (type === PACKET.login) {
      this.server.logins++;
      const { user, password } = wire.readLogin(payload);
      if (password !== PASSWORD) throw sqlError(18456, `Login failed for user '${user}'.`, 14);
      return this.send(tokens.loginAck(), tokens.done());
    }
    const { transaction, body } = wire.readHeaders(payload);
    if (transaction !== this.transaction) throw sqlError(3989, "New request needs a valid transaction descriptor.");
    if (type === PACKET.batch) return this.send(...this.batch(body.toString("utf16le")), tokens.done());
    const { "@statement": statement, ...parameters } = wire.readParameters(body);
    if (statement.value.includes("sys.parameters")) await this.describe(parameters["@name"].value);
    else await this.execute(statement.value, parameters);
    await this.send(tokens.doneProc());
  }

  batch(sql) {
    if (sql.startsWith("set ")) return [];
    if (sql === "begin transaction") return [tokens.began((this.transaction = ++this.server.transactions))];
    const verb = /^(?:if|while) @@trancount > 0 (commit|rollback) transaction$/.exec(sql)[1];
    const { transaction } = this;
    if (verb === "commit") for (const note of this.uncommitted) this.server.notes.add(note);
    this.uncommitted = [];
    this.transaction = 0;
    return transaction === 0 ? [] : [tokens.ended(transaction, verb === "commit")];
  }

  find(quoted) {
    const [schema = "dbo", name] = NAME.exec(quoted)
      .slice(1)
      .map((part) => part?.replaceAll("]]", "]"));
    const procedure = this.server.procedures[`${schema}.${name}`];
    const parameters = procedure?.parameters.map((declaration) => {
      const [, name, type, length, output] = /^(@\w+) (\w+)(?:\((\d+)\))?\S*( output)?$/.exec(declaration);
      return { name, type, bytes: length ? length * 2 : -1, output: output !== undefined };
    });
    return procedure && { schema, name, parameters, run: procedure.run };
  }

  describe(quoted) {
    const { schema, name, parameters } = this.find(quoted) ?? {};
    const rows = parameters?.map((each) => [schema, name, each.name, each.type, each.bytes, each.output]) ?? [];
    if (parameters?.length === 0) rows.push([schema, name, null, null, null, null]);
    return this.select(CATALOGUE_COLUMNS, rows);
  }

  async execute(sql, bound) {
    const variables = new Map(Object.entries(bound).map(([name, { value }]) => [name, value]));
    const evaluate = (term) => (term === "null" ? null : variables.get(term));
    for (const line of sql.split("\n")) {
      const assignment = /^(?:declare (@\w+) \S+ = (\S+)|set (@\w+) = convert\(nvarchar\(max\), (@\w+)\));$/.exec(line);
      if (assignment) {
        variables.set(assignment[1] ?? assignment[3], evaluate(assignment[2] ?? assignment[4]));
        continue;
      }
      const [, quoted, , , list] = new RegExp(`^exec (${NAME.source}) (.*);$`).exec(line);
      const { parameters, run } = this.find(quoted);
      const given = [...list.matchAll(/@(\w+) = (@\w+|null)( output)?/g)];
      const values = Object.fromEntries(given.map(([, name, variable]) => [name, evaluate(variable)]));
      for (const { name, type } of parameters) {
        const value = values[name.slice(1)];
        if (value === undefined) throw sqlError(201, `Procedure expects parameter '${name}', which was not supplied.`);
        if (type === "xml" && /^<\?xml[^>]*utf-8/i.test(value)) throw sqlError(9402, "Unable to switch the encoding");
      }
      await run(values, this);
      for (const [, name, variable, output] of given) if (output) variables.set(variable, values[name]);
    }
    for (const [name, { output }] of Object.entries(bound)) {
      if (output) await this.send(tokens.returnValue(name, variables.get(name)));
    }
  }

  async send(...parts) {
    this.output = Buffer.concat([this.output, ...parts]);
    while (this.output.length > wire.PAYLOAD) {
      const full = wire.packet(PACKET.reply, this.output.subarray(0, wire.PAYLOAD), false);
      this.output = this.output.subarray(wire.PAYLOAD);
      await new Promise((resolve) => this.stream.write(full, () => setImmediate(resolve)));
    }
  }

  // What a procedure can do.

  async select(types, rows, columnName) {
    await this.send(tokens.columns(types, columnName));
    for (const row of rows) {
      if (this.attention || this.socket.destroyed) throw new Error("stopped");
      await this.send(tokens.row(types, row));
    }
    await this.send(tokens.doneInProc());
  }

  /** A top-level FOR XML: one ntext column with a well-known name, cut every 2,033 characters. */
  selectForXml(xml) {
    const rows = xml.match(/[\s\S]{1,2033}/g).map((piece) => [piece]);
    return this.select(["ntext"], rows, "XML_F52E2B61-18A1-11d1-B105-00805F49916B");
  }

  /** Like RAISERROR, it does not end the procedure. */
  raise(number, text, severity) {
    return this.send(tokens.raised({ number, text, severity }));
  }

  insert(note) {
    if (this.server.notes.has(note)) throw sqlError(2627, "Violation of PRIMARY KEY constraint 'notes_key'.", 14);
    if (this.transaction === 0) this.server.notes.add(note);
    else this.uncommitted.push(note);
  }

  async sleep() {
    await new Promise((resolve) => {
      this.wake = resolve;
    });
    this.wake = undefined;
    throw new Error("stopped");
  }
}
