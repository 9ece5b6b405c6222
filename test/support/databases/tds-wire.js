/** Just enough of TDS 7.4, the mirror image of tedious's own payload writers and token parsers. */

export const PACKET = { batch: 0x01, rpc: 0x03, reply: 0x04, attention: 0x06, login: 0x10, prelogin: 0x12 };
export const STATUS = { more: 0x01, error: 0x02, attention: 0x20 };
const TYPE = { int: 0x26, ntext: 0x63, bit: 0x68, varbinary: 0xa5, nvarchar: 0xe7, xml: 0xf1 };
const COLLATION = Buffer.from([0x09, 0x04, 0xd0, 0x00, 0x34]);
const HEADER = 8;
export const PAYLOAD = 4096 - HEADER;

const join = (...parts) => Buffer.concat(parts.map((part) => (typeof part === "number" ? Buffer.of(part) : part)));
const utf16 = (text) => Buffer.from(text, "utf16le");
function integer(size, value) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}
const shortText = (text) => join(text.length, utf16(text));
const sized = (token, ...parts) => join(token, integer(2, join(...parts).length), ...parts);

export function packet(type, payload, last) {
  const header = Buffer.from([type, last ? 1 : 0, 0, 0, 0, 0, 1, 0]);
  header.writeUInt16BE(HEADER + payload.length, 2);
  return join(header, payload);
}

/** Gives a function that takes bytes and calls `onMessage` for each whole message. */
export function messageReader(onMessage) {
  let pending = Buffer.alloc(0);
  let parts = [];
  return (chunk) => {
    pending = join(pending, chunk);
    while (pending.length >= HEADER && pending.length >= pending.readUInt16BE(2)) {
      const [type, status] = pending;
      parts.push(pending.subarray(HEADER, pending.readUInt16BE(2)));
      pending = pending.subarray(pending.readUInt16BE(2));
      if ((status & 1) === 0) continue;
      const payload = join(...parts);
      parts = [];
      onMessage(type, payload);
    }
  };
}

/** Its options are the version and the encryption: 1 is on, and 2 is not supported. */
export const preloginReply = (encrypt) =>
  join(0, 0, 11, 0, 6, 1, 0, 17, 0, 1, 0xff, 16, 0, 0, 0, 0, 0, encrypt ? 1 : 2);

export function readLogin(payload) {
  const field = (at) => payload.subarray(payload.readUInt16LE(at)).subarray(0, payload.readUInt16LE(at + 2) * 2);
  const password = field(44).map((byte) => ((byte ^ 0xa5) << 4) | ((byte ^ 0xa5) >> 4));
  return { user: field(40).toString("utf16le"), password: password.toString("utf16le") };
}

/** A batch or an RPC starts with headers, which carry the transaction that the client believes it is in. */
export const readHeaders = (payload) => ({
  transaction: Number(payload.readBigUInt64LE(10)),
  body: payload.subarray(payload.readUInt32LE(0)),
});

/** The parameters of an sp_executesql call, by name, each with its `type`, `value` and `output`. */
export function readParameters(body) {
  let at = 6;
  const take = (count) => body.subarray(at, (at += count));
  function chunked() {
    if (take(8).readBigInt64LE() === -1n) return null;
    const chunks = [];
    for (let size; (size = take(4).readUInt32LE()) > 0; ) chunks.push(take(size));
    return join(...chunks);
  }
  function typed() {
    const [type] = take(1);
    if (type === TYPE.bit) return { type: "bit", value: take(2)[1] === 0 ? null : take(1)[0] };
    if (type !== TYPE.nvarchar && type !== TYPE.varbinary) throw new Error(`unexpected parameter type ${type}`);
    const isMax = take(2).readUInt16LE() === 0xffff;
    if (type === TYPE.nvarchar) take(COLLATION.length);
    const bytes = isMax ? chunked() : take(take(2).readUInt16LE());
    if (type === TYPE.varbinary) return { type: "varbinary", value: bytes };
    return { type: isMax ? "nvarchar(max)" : "nvarchar", value: bytes?.toString("utf16le") ?? null };
  }
  const parameters = {};
  while (at < body.length) {
    const name = take(take(1)[0] * 2).toString("utf16le");
    parameters[name] = { output: take(1)[0] === 1, ...typed() };
  }
  return parameters;
}

const chunkedText = (text) =>
  text === null
    ? integer(8, -1)
    : join(integer(8, -2), ...(text ? [integer(4, text.length * 2), utf16(text)] : []), integer(4, 0));

const COLUMNS = {
  int: { info: join(TYPE.int, 4), write: (value) => (value === null ? join(0) : join(4, integer(4, value))) },
  bit: { info: join(TYPE.bit, 1), write: (value) => (value === null ? join(0) : join(1, Number(value))) },
  nvarchar: { info: join(TYPE.nvarchar, 0xff, 0xff, COLLATION), write: chunkedText },
  xml: { info: join(TYPE.xml, 0), write: chunkedText },
  ntext: {
    info: join(TYPE.ntext, integer(4, 0x7ffffffe), COLLATION, 1, integer(2, 1), utf16("x")),
    write: (text) => join(16, Buffer.alloc(16 + 8), integer(4, text.length * 2), utf16(text)),
  },
};
const metadata = (type) => join(integer(4, 0), integer(2, 1), COLUMNS[type].info);
const message = (token, { number, severity, text }) =>
  sized(token, integer(4, number), 1, severity, integer(2, text.length), utf16(text), 0, 0, integer(4, 1));
const done = (token, status) => join(token, integer(2, status), integer(2, 0), integer(8, 0));

export const tokens = {
  loginAck: () =>
    join(sized(0xe3, 7, 5, COLLATION, 0), sized(0xad, 1, 0x74, 0, 0, 4, shortText("test server"), 16, 0, 0, 0)),
  began: (transaction) => sized(0xe3, 8, 8, integer(8, transaction), 0),
  ended: (transaction, committed) => sized(0xe3, committed ? 9 : 10, 0, 8, integer(8, transaction)),
  /** Severity 10 or less only informs. */
  raised: (details) => message(details.severity > 10 ? 0xaa : 0xab, details),
  columns: (types, name = "") =>
    join(0x81, integer(2, types.length), ...types.map((type) => join(metadata(type), shortText(name)))),
  row: (types, values) => join(0xd1, ...types.map((type, index) => COLUMNS[type].write(values[index]))),
  returnValue: (name, text) => join(0xac, integer(2, 0), shortText(name), 1, metadata("nvarchar"), chunkedText(text)),
  done: (status = 0) => done(0xfd, status),
  doneProc: (status = 0) => join(0x79, integer(4, 0), done(0xfe, status)),
  doneInProc: () => done(0xff, STATUS.more),
};
