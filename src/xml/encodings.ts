/** Other encodings to and from UTF-8, which is all that the reader and the engines handle. Nothing is ever replaced. */
import { isAscii, isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { StringDecoder } from "node:string_decoder";
import { XmlError } from "./errors.js";

const EMPTY: Buffer = Buffer.alloc(0);
const LONGEST_DECLARATION = 4096;

const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(utf8|unicode11utf8)$/, "utf-8"],
  [/^(utf16|ucs2|iso10646ucs2|unicode)$/, "utf-16"],
  [/^utf16le$/, "utf-16le"],
  [/^(utf16be|unicodefffe)$/, "utf-16be"],
  [/^(utf32|ucs4|iso10646ucs4)$/, "utf-32"],
  [/^utf32le$/, "utf-32le"],
  [/^utf32be$/, "utf-32be"],
  [/^(iso88591|iso885911987|latin1|l1)$/, "iso-8859-1"],
  [/^(usascii|ascii|iso646us|ansix341968)$/, "us-ascii"],
];

function canonical(label: string): string {
  const name = label.trim().toLowerCase();
  if (name === "utf-8") return name;
  const bare = name.replace(/[^a-z0-9]/g, "");
  return ALIASES.find(([pattern]) => pattern.test(bare))?.[1] ?? name;
}

const isWide = (encoding: string): boolean => /^utf-(16|32)/.test(encoding);

const unknown = (encoding: string) =>
  new XmlError("encoding", `the encoding ${JSON.stringify(encoding.slice(0, 40))} is not supported`);
const invalid = (encoding: string) => new XmlError("encoding", `the input holds bytes that are not valid ${encoding}`);

let iconv: typeof import("iconv-lite") | undefined;

/** iconv-lite also has codecs that are not character sets, and UTF-7, which can hide markup from a filter. */
function codecsFor(encoding: string): typeof import("iconv-lite") {
  iconv ??= createRequire(import.meta.url)("iconv-lite") as typeof import("iconv-lite");
  const bare = encoding.replace(/[^a-z0-9]/g, "");
  if (/^(base64|hex|binary|cesu8|constructor|internal|sbcs|dbcs)$|utf7/.test(bare)) throw unknown(encoding);
  if (!iconv.encodingExists(encoding)) throw unknown(encoding);
  return iconv;
}

type Decode = (chunk: Buffer, last: boolean) => Buffer;

const unchanged: Decode = (chunk) => chunk;

function decoderFor(encoding: string): Decode {
  switch (encoding) {
    case "utf-8":
      return unchanged;
    case "iso-8859-1":
      return (chunk) => (isAscii(chunk) ? chunk : Buffer.from(chunk.toString("latin1")));
    case "us-ascii":
      return (chunk) => {
        if (isAscii(chunk)) return chunk;
        throw invalid(encoding);
      };
    // These can spell U+FFFD, so iconv-lite's sign of a bad byte would be ambiguous; and it lacks ISO-2022-JP.
    case "utf-16le":
    case "utf-16be":
    case "gb18030":
    case "iso-2022-jp": {
      const decoder = new TextDecoder(encoding, { fatal: true });
      return (chunk, last) => {
        try {
          return Buffer.from(decoder.decode(chunk, { stream: !last }));
        } catch {
          throw invalid(encoding);
        }
      };
    }
    default: {
      const decoder = codecsFor(encoding).getDecoder(encoding);
      return (chunk, last) => {
        const bytes = Buffer.from(decoder.write(chunk) + (last ? (decoder.end() ?? "") : ""));
        if (bytes.includes("\uFFFD")) throw invalid(encoding);
        return bytes;
      };
    }
  }
}

/** What a mark, or the zero bytes of the first character, show (XML 1.0 appendix F). */
function encodingShown(head: Buffer): string | undefined {
  const first = head[0];
  const second = head[1];
  if (first === 0xef && second === 0xbb && head[2] === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return head[2] === 0 && head[3] === 0 ? "utf-32le" : "utf-16le";
  }
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0) return second === 0 ? "utf-32be" : "utf-16be";
  return undefined;
}

/** The label that the XML declaration gives, UTF-8 if there is none, or undefined if more bytes could still tell. */
function encodingDeclared(head: Buffer, last: boolean): string | undefined {
  const start = head.toString("latin1", 0, 6);
  if (!/^<\?xml\s/.test(start)) return !last && "<?xml".startsWith(start) ? undefined : "utf-8";
  const end = head.indexOf(0x3e);
  if ((end < 0 ? head.length : end) > LONGEST_DECLARATION) {
    throw new XmlError("malformed", `the XML declaration is longer than ${LONGEST_DECLARATION} bytes`);
  }
  if (end < 0) return last ? "utf-8" : undefined;
  return /\sencoding\s*=\s*(["'])([A-Za-z][\w.-]*)\1/.exec(head.toString("latin1", 0, end))?.[2] ?? "utf-8";
}

const isSpace = (byte: number): boolean => byte === 0x20 || byte === 0xa || byte === 0xd || byte === 0x9;

/**
 * Turns a stream into UTF-8. The mark wins, then `charset`, then the declaration. UTF-8 is passed on unchecked, mark
 * and all, since the reader checks it. The declaration is left as it was. Both methods throw XmlError.
 */
export class Transcoder {
  /** In lower case. Final once anything but white space has been returned. */
  encoding = "utf-8";
  private decode: Decode | undefined;
  private head = EMPTY;
  /** The first bytes showed no mark, and neither UTF-16 nor UTF-32. */
  private narrow = false;

  constructor(private readonly charset?: string) {}

  write(chunk: Buffer): Buffer {
    return this.decode === undefined ? this.detect(chunk, false) : this.decode(chunk, false);
  }

  end(): Buffer {
    return this.decode === undefined ? this.detect(EMPTY, true) : this.decode(EMPTY, true);
  }

  private detect(chunk: Buffer, last: boolean): Buffer {
    const head = this.head.length === 0 ? chunk : Buffer.concat([this.head, chunk]);
    this.head = head;
    if (!this.narrow) {
      if (head.length < 4 && !last) return EMPTY;
      const shown = encodingShown(head);
      if (shown !== undefined) return this.settle(shown, last);
      this.narrow = true;
    }
    // A label of UTF-16 on bytes that plainly are not is a common mistake of .NET clients, and is passed over.
    const labelled = this.charset ? canonical(this.charset) : undefined;
    if (labelled !== undefined && !isWide(labelled)) return this.settle(labelled, last);
    let start = 0;
    while (start < head.length && isSpace(head[start])) start++;
    const label = encodingDeclared(head.subarray(start), last);
    if (label === undefined) {
      this.head = head.subarray(start);
      return head.subarray(0, start);
    }
    const declared = canonical(label);
    return this.settle(isWide(declared) ? "utf-8" : declared, last);
  }

  private settle(encoding: string, last: boolean): Buffer {
    const head = this.head;
    this.decode = decoderFor(encoding);
    this.encoding = encoding;
    this.head = EMPTY;
    return this.decode(head, last);
  }
}

/** A whole file or message as text, without its mark. */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const transcoder = new Transcoder(charset);
  const start = transcoder.write(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
  const rest = transcoder.end();
  const utf8 = rest.length === 0 ? start : Buffer.concat([start, rest]);
  if (!isUtf8(utf8)) throw invalid("utf-8");
  const text = utf8.toString();
  return text.startsWith("\uFEFF") ? text.slice(1) : text;
}

/** Tells which characters an encoding has, or is null if it has them all. Throws XmlError if it is unknown. */
export function canEncode(label: string): ((codePoint: number) => boolean) | null {
  const encoding = canonical(label);
  if (encoding === "utf-8" || isWide(encoding)) return null;
  if (encoding === "us-ascii") return (codePoint) => codePoint < 0x80;
  if (encoding === "iso-8859-1") return (codePoint) => codePoint < 0x100;
  const codecs = codecsFor(encoding);
  const answers = new Map<number, boolean>();
  return (codePoint) => {
    let answer = answers.get(codePoint);
    if (answer === undefined) {
      const character = String.fromCodePoint(codePoint);
      // iconv-lite maps U+FFFD to a byte that the encoding leaves undefined, and back.
      answer = codePoint !== 0xfffd && codecs.decode(codecs.encode(character, encoding), encoding) === character;
      if (codePoint <= 0xffff) answers.set(codePoint, answer);
    }
    return answer;
  };
}

/** Turns a stream of UTF-8, split anywhere, into another encoding. A character that it lacks is an XmlError. */
export class Encoder {
  private readonly encoding: string;
  private readonly allows: ((codePoint: number) => boolean) | null;
  private readonly utf8 = new StringDecoder("utf8");
  private mark: string;

  constructor(encoding: string, byteOrderMark: boolean) {
    this.encoding = canonical(encoding);
    this.allows = canEncode(encoding);
    this.mark = byteOrderMark && this.allows === null ? "\uFEFF" : "";
  }

  write(utf8: Buffer): Buffer {
    const { encoding, allows, mark } = this;
    this.mark = "";
    if (encoding === "utf-8") return mark === "" ? utf8 : Buffer.concat([Buffer.from(mark), utf8]);
    const text = mark + this.utf8.write(utf8);
    if (allows !== null) {
      for (const [character] of text.matchAll(/\P{ASCII}/gu)) {
        const codePoint = character.codePointAt(0)!;
        if (allows(codePoint)) continue;
        const hex = codePoint.toString(16).toUpperCase().padStart(4, "0");
        throw new XmlError("encoding", `the character U+${hex} cannot be written in ${encoding}`);
      }
    }
    if (encoding === "us-ascii" || encoding === "iso-8859-1") return Buffer.from(text, "latin1");
    if (encoding === "utf-16le") return Buffer.from(text, "utf16le");
    // With no order in the name, it is big-endian (RFC 2781 section 4.3).
    if (encoding === "utf-16" || encoding === "utf-16be") return Buffer.from(text, "utf16le").swap16();
    return codecsFor(encoding).encode(text, encoding === "utf-32" ? "utf-32be" : encoding);
  }
}

/** Whether a document in this encoding must start with a mark (XML 1.0 section 4.3.3). */
export const needsMark = (encoding: string): boolean => /^utf-(16|32)$/.test(canonical(encoding));
