/** Splits a multipart body (RFC 2046 section 5.1) into tokens whose bytes, put together again, are the input. */
import { LimitError } from "../xml/errors.js";
import { MessageError } from "./errors.js";
import { concat, EMPTY } from "./stage.js";

export type Token =
  /** Of the preamble or of a part. */
  | { readonly kind: "content"; readonly bytes: Buffer }
  /** A delimiter line, and from `headersAt` the part's headers and their blank line. Names are in lower case. */
  | { readonly kind: "part"; readonly bytes: Buffer; readonly headersAt: number; readonly fields: Map<string, string> }
  /** The closing delimiter and the epilogue, given only once the input has ended. */
  | { readonly kind: "close"; readonly bytes: Buffer };

const LF = 0x0a;
const CR = 0x0d;
const DASH = 0x2d;
/** For a part's headers, and for the epilogue. */
const LONGEST_HEADERS = 16 * 1024;

export const malformedPackage = (reason: string): MessageError => new MessageError("MalformedMessage", reason);

export class MultipartParser {
  /** A line end of LF alone is accepted, so this leaves out the CR. */
  readonly delimiter: Buffer;
  private data = EMPTY;
  private atStart = true;
  private finished = false;
  private closed = false;
  private parts = 0;

  constructor(
    boundary: string,
    private readonly limits: () => { readonly parts: number },
  ) {
    if (!/^[ -~]{1,200}$/.test(boundary)) throw malformedPackage("The multipart Content-Type has no usable boundary.");
    this.delimiter = Buffer.from(`\n--${boundary}`, "latin1");
  }

  get buffered(): number {
    return this.data.length;
  }

  push(chunk: Buffer): void {
    this.data = concat(this.data, chunk);
  }

  finish(): void {
    this.finished = true;
  }

  /** The next token, or undefined when more input is needed or all has been given. */
  next(): Token | undefined {
    if (this.closed) return undefined;
    const token = this.read();
    if (token === undefined && this.finished) throw malformedPackage("The multipart body has no closing boundary.");
    if (token === undefined && this.data.length > LONGEST_HEADERS) throw tooLong();
    return token;
  }

  private read(): Token | undefined {
    const { data, delimiter } = this;
    // The first delimiter needs no line end ahead of it, and an empty part's shares that of the blank line.
    if (this.atStart) {
      const length = Math.min(data.length, delimiter.length - 1);
      if (data.compare(delimiter, 1, length + 1, 0, length) === 0) {
        const token = this.delimited(delimiter.length - 1);
        if (token !== null) return token;
      }
      this.atStart = false;
    }
    for (let at = data.indexOf(delimiter); at >= 0; at = data.indexOf(delimiter, at + 1)) {
      const start = data[at - 1] === CR ? at - 1 : at;
      if (this.endOfLine(at + delimiter.length) === null) continue;
      return start > 0 ? { kind: "content", bytes: this.take(start) } : this.delimited(at + delimiter.length)!;
    }
    const safe = data.length - delimiter.length;
    return safe > 0 ? { kind: "content", bytes: this.take(safe) } : undefined;
  }

  /** After a boundary's text: the offset past its line, "close", null if it is no delimiter, or undefined if too early. */
  private endOfLine(from: number): number | "close" | null | undefined {
    const { data } = this;
    if (data[from] === DASH) {
      if (from + 1 === data.length) return undefined;
      return data[from + 1] === DASH ? "close" : null;
    }
    let at = from;
    while (data[at] === 0x20 || data[at] === 0x09 || data[at] === CR) at++;
    if (at >= data.length) return undefined;
    return data[at] === LF ? at + 1 : null;
  }

  private delimited(from: number): Token | null | undefined {
    const headersAt = this.endOfLine(from);
    if (headersAt === null || headersAt === undefined) return headersAt;
    if (headersAt === "close") {
      if (this.data.length > LONGEST_HEADERS) throw tooLong();
      this.closed = this.finished;
      return this.closed ? { kind: "close", bytes: this.take(this.data.length) } : undefined;
    }
    const end = this.endOfHeaders(headersAt);
    if (end === undefined) return undefined;
    const { parts } = this.limits();
    if (++this.parts > parts) throw new LimitError("parts", parts);
    const fields = parseFields(this.data.toString("latin1", headersAt, end));
    const bytes = this.take(end);
    this.atStart = true;
    return { kind: "part", bytes, headersAt, fields };
  }

  private endOfHeaders(from: number): number | undefined {
    const { data } = this;
    for (let at = from; at <= LONGEST_HEADERS; ) {
      const end = data.indexOf(LF, at);
      if (end < 0) return undefined;
      if (end < LONGEST_HEADERS && (end === at || (end === at + 1 && data[at] === CR))) return end + 1;
      at = end + 1;
    }
    throw tooLong();
  }

  private take(length: number): Buffer {
    const bytes = this.data.subarray(0, length);
    this.data = this.data.subarray(length);
    return bytes;
  }
}

const tooLong = () => malformedPackage(`A part's headers, or the epilogue, pass ${LONGEST_HEADERS} bytes.`);

/** A part's header lines, each with its continuations. */
export const fieldLines = (headers: string): string[] => headers.split(/\r?\n(?![ \t])/).filter((line) => line !== "");

function parseFields(headers: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const line of fieldLines(headers)) {
    const colon = line.indexOf(":");
    if (colon < 0) throw malformedPackage("A part has a header line with no colon.");
    fields.set(
      line.slice(0, colon).trim().toLowerCase(),
      line
        .slice(colon + 1)
        .replace(/[\r\n]/g, "")
        .trim(),
    );
  }
  return fields;
}
