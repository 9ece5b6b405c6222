/**
 * A growing run of output bytes. What makes it fast: markup is prepared once and stored eight bytes at a time, and
 * short strings are encoded here, which costs less than a call into Buffer.
 */
import { OutputError } from "./errors.js";
import { ESCAPES, isXmlCharacter } from "./references.js";

const PADDING = "\0".repeat(16);

/** Bytes that are written as they are. Valid UTF-8 never forms a NaN, so doubles carry it unchanged. */
export class Markup {
  readonly length: number;
  readonly head: number;
  readonly second: number;
  readonly rest: number[] = [];

  constructor(text: string) {
    const padded = Buffer.from(text + PADDING);
    this.length = padded.length - PADDING.length;
    this.head = padded.readDoubleLE(0);
    this.second = padded.readDoubleLE(8);
    for (let at = 16; at < this.length; at += 8) this.rest.push(padded.readDoubleLE(at));
  }
}

const plainAscii = (special: string) =>
  Uint8Array.from({ length: 256 }, (_, code) =>
    (code >= 0x20 || code === 9 || code === 10) && !special.includes(String.fromCharCode(code)) ? 1 : 0,
  );
const PLAIN_IN_TEXT = plainAscii("<>&");
const PLAIN_IN_VALUE = plainAscii('<>&"\t\n');

const ILLEGAL = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const NOT_PLAIN_IN_TEXT = /[^\t\n\x20-\x25\x27-\x3b=\x3f-\ud7ff]/;
const ESCAPE_MARKUP = Array.from({ length: 128 }, (_, code) => {
  const reference = ESCAPES[String.fromCharCode(code)];
  return reference === undefined ? null : new Markup(reference);
});
const LONGEST_ESCAPE = 6;
const SHORT = 64;
const INITIAL_SIZE = 128 * 1024;
/** Room that is always free past `position`, so that whole words and single bytes can be stored unchecked. */
const SLACK = 32;

/** Buffers are reused but never leave this file: `take` hands out copies. */
const spare: { bytes: Buffer; view: DataView }[] = [];
const SPARES_KEPT = 8;

function allocate(size: number): { bytes: Buffer; view: DataView } {
  const bytes = Buffer.allocUnsafeSlow(size);
  return { bytes, view: new DataView(bytes.buffer) };
}

const RELEASED = allocate(SLACK);

/** At an `&` in checked input: whether it is `&amp;`, `&lt;` or `&gt;`. */
const isOwnReference = (data: Buffer, at: number): boolean => data[at + 2] === 0x6d || data[at + 2] === 0x74;

export function checkCharacters(text: string): string {
  const illegal = ILLEGAL.exec(text);
  return illegal === null ? text : refuse(illegal[0].codePointAt(0)!);
}

function refuse(code: number): never {
  throw new OutputError("character", `U+${code.toString(16).toUpperCase().padStart(4, "0")} cannot be written in XML`);
}

export class Output {
  bytes: Buffer;
  position = 0;
  private view: DataView;
  private limit: number;

  /** `beforeGrowth` is told the size that is needed, and may throw. */
  constructor(private readonly beforeGrowth: ((size: number) => void) | null = null) {
    const { bytes, view } = spare.pop() ?? allocate(INITIAL_SIZE);
    this.bytes = bytes;
    this.view = view;
    this.limit = bytes.length - SLACK;
  }

  private grow(extra: number): void {
    this.beforeGrowth?.(this.position + extra);
    const { bytes, view } = allocate(2 * (this.position + extra) + SLACK);
    this.bytes.copy(bytes, 0, 0, this.position);
    this.bytes = bytes;
    this.view = view;
    this.limit = bytes.length - SLACK;
  }

  /** Only a few of these may follow one another. */
  byte(value: number): void {
    this.bytes[this.position++] = value;
  }

  markup(markup: Markup): void {
    const length = markup.length;
    if (this.position + length > this.limit) this.grow(length);
    const { view, position } = this;
    view.setFloat64(position, markup.head, true);
    view.setFloat64(position + 8, markup.second, true);
    if (length > 16) this.words(markup.rest, position + 16);
    this.position = position + length;
  }

  private words(words: readonly number[], at: number): void {
    for (let index = 0; index < words.length; index++) this.view.setFloat64(at + 8 * index, words[index], true);
  }

  range(data: Buffer, start: number, end: number): void {
    if (this.position + (end - start) > this.limit) this.grow(end - start);
    const bytes = this.bytes;
    let position = this.position;
    if (end - start > SHORT) position += data.copy(bytes, position, start, end);
    else for (let at = start; at < end; at++) bytes[position++] = data[at];
    this.position = position;
  }

  /** Copies checked input that is escaped just as `text` or `value` would do it. Otherwise writes nothing, and gives false. */
  escapedRange(data: Buffer, start: number, end: number, inValue: boolean): boolean {
    if (this.position + (end - start) > this.limit) this.grow(end - start);
    const plain = inValue ? PLAIN_IN_VALUE : PLAIN_IN_TEXT;
    const bytes = this.bytes;
    let position = this.position;
    for (let at = start; at < end; at++) {
      const byte = data[at];
      if (plain[byte] === 0 && !(byte === 0x26 && isOwnReference(data, at))) return false;
      bytes[position++] = byte;
    }
    this.position = position;
    return true;
  }

  text(text: string): void {
    if (text.length > SHORT && !NOT_PLAIN_IN_TEXT.test(text)) this.raw(text);
    else this.string(text, PLAIN_IN_TEXT);
  }

  value(text: string): void {
    this.string(text, PLAIN_IN_VALUE);
  }

  /** Most are short and need no escaping, and this is small enough for V8 to put in its callers. */
  private string(text: string, plain: Uint8Array): void {
    const { bytes, position } = this;
    const length = text.length;
    let index = 0;
    if (position + length <= this.limit) {
      for (let code = 0; index < length && (code = text.charCodeAt(index)) < 0x80 && plain[code] === 1; index++)
        bytes[position + index] = code;
    }
    this.position = position + index;
    if (index < length) this.escaped(text, index, plain);
  }

  raw(text: string): void {
    if (this.position + 3 * text.length > this.limit) {
      const length = Buffer.byteLength(text);
      if (this.position + length > this.limit) this.grow(length);
    }
    this.position += this.bytes.write(text, this.position);
  }

  private escaped(text: string, start: number, plain: Uint8Array): void {
    let position = this.position;
    let room = 0;
    let bytes = this.bytes;
    for (let index = start; index < text.length; index++) {
      if (--room < 0) {
        this.position = position;
        if (position + LONGEST_ESCAPE * SHORT > this.limit) this.grow(LONGEST_ESCAPE * SHORT);
        bytes = this.bytes;
        room = SHORT - 1;
      }
      const code = text.charCodeAt(index);
      if (code < 0x80) {
        if (plain[code] === 1) bytes[position++] = code;
        else {
          const reference = ESCAPE_MARKUP[code] ?? refuse(code);
          this.view.setFloat64(position, reference.head, true);
          position += reference.length;
        }
      } else if (code < 0x800) {
        bytes[position++] = 0xc0 | (code >> 6);
        bytes[position++] = 0x80 | (code & 0x3f);
      } else if (code < 0xd800) {
        bytes[position++] = 0xe0 | (code >> 12);
        bytes[position++] = 0x80 | ((code >> 6) & 0x3f);
        bytes[position++] = 0x80 | (code & 0x3f);
      } else {
        const point = text.codePointAt(index)!;
        if (point > 0xffff) index++;
        position += bytes.write(String.fromCodePoint(isXmlCharacter(point) ? point : refuse(point)), position);
      }
    }
    this.position = position;
  }

  cut(start: number, end: number): void {
    this.bytes.copyWithin(start, end, this.position);
    this.position -= end - start;
  }

  /** Removes the first bytes and gives them. */
  take(count: number): Buffer {
    const taken = Buffer.allocUnsafe(count);
    this.bytes.copy(taken, 0, 0, count);
    if (count === this.position) this.position = 0;
    else this.cut(0, count);
    return taken;
  }

  release(): void {
    if (this.bytes.length === INITIAL_SIZE && spare.length < SPARES_KEPT)
      spare.push({ bytes: this.bytes, view: this.view });
    this.bytes = RELEASED.bytes;
    this.view = RELEASED.view;
    this.position = 0;
    this.limit = -1;
  }
}
