/** Tables that classify input bytes, and the checks for the rare bytes at which a scan stops. */
import { ESCAPED, WIDE } from "./nodes.js";
import { isXmlCharacter } from "./references.js";

export const LESS = 0x3c;
export const GREATER = 0x3e;
export const SLASH = 0x2f;
export const BANG = 0x21;
export const QUESTION = 0x3f;
export const AMPERSAND = 0x26;
export const BRACKET = 0x5d;
export const RETURN = 0x0d;

/** A scan must look closer at this byte. The other bits are ESCAPED, WIDE and INK, and are gathered as it goes. */
export const STOP = 1;
/** Not white space. */
export const INK = 2;

const table = (classify: (byte: number) => number) => Uint8Array.from({ length: 256 }, (_, byte) => classify(byte));
const among = (byte: number, characters: string) => characters.includes(String.fromCharCode(byte));

export const SPACE = table((byte) => (among(byte, " \t\r\n") ? 1 : 0));

/** Bytes outside ASCII pass here, and are checked once when the name is interned. */
export const NAME = table((byte) => (byte >= 0x80 || /[\w.:-]/.test(String.fromCharCode(byte)) ? 1 : 0));

function common(byte: number): number {
  if (SPACE[byte]) return 0;
  // 0xEF starts U+FFFE and U+FFFF, the only non-characters that valid UTF-8 can hold.
  if (byte < 0x20 || byte === 0xef) return STOP;
  return byte >= 0x80 ? WIDE | INK : INK;
}

const IN_MARKUP = table(common);
export const IN_TEXT = table((byte) => (among(byte, "<>&") ? STOP : byte === 0x0d ? ESCAPED : common(byte)));
export const IN_VALUE = table((byte) =>
  among(byte, "<&\"'") ? STOP : among(byte, ">\t\r\n") ? ESCAPED : common(byte),
);

/** At a byte for which IN_MARKUP says STOP. */
export const isCharacterAt = (data: Buffer, at: number): boolean =>
  data[at] === 0xef && !(data[at + 1] === 0xbf && data[at + 2] >= 0xbe);

/** The first byte of the range that starts no XML character, or -1. */
export function firstIllegal(data: Buffer, start: number, end: number): number {
  for (let at = start; at < end; at++) if (IN_MARKUP[data[at]] & STOP && !isCharacterAt(data, at)) return at;
  return -1;
}

export const INCOMPLETE = -1;
export const INVALID = -2;

/** The position after the reference that starts at `start`, or INCOMPLETE, or INVALID. */
export function referenceEnd(data: Buffer, start: number, end: number): number {
  let at = start + 1;
  if (at < end && data[at] === 0x23) at++;
  while (at < end && NAME[data[at]]) at++;
  if (at === end) return INCOMPLETE;
  if (data[at] !== 0x3b) return INVALID;
  if (at - start === 4 && data[start + 1] === 0x61 && data[start + 2] === 0x6d && data[start + 3] === 0x70)
    return at + 1;
  if (at - start === 3 && data[start + 2] === 0x74 && (data[start + 1] === 0x6c || data[start + 1] === 0x67))
    return at + 1;
  const name = data.toString("latin1", start + 1, at);
  if (name === "quot" || name === "apos") return at + 1;
  if (!/^#(\d+|x[\da-fA-F]+)$/.test(name)) return INVALID;
  return isXmlCharacter(Number(name[1] === "x" ? `0${name.slice(1)}` : name.slice(1))) ? at + 1 : INVALID;
}

/** How much of the buffer is whole UTF-8 sequences: all but a sequence that its end cuts short. */
export function wholeCharacters(data: Buffer): number {
  const length = data.length;
  for (let back = 1; back <= 3 && back <= length; back++) {
    const byte = data[length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? length - back : length;
  }
  return length;
}
