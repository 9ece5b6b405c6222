/** Entity and character references, and the normalisation that goes with reading them. */

export const isXmlCharacter = (code: number): boolean =>
  code >= 0x20
    ? code <= 0xd7ff || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff)
    : code === 0x9 || code === 0xa || code === 0xd;

/** The character for the reference whose name runs from `start` to `end`. */
function resolve(data: Buffer, start: number, end: number): number {
  const first = data[start];
  if (first === 0x23) {
    const hex = data[start + 1] === 0x78;
    return Number.parseInt(data.toString("latin1", start + (hex ? 2 : 1), end), hex ? 16 : 10);
  }
  // lt, gt, quot, and then amp or apos.
  return first === 0x6c ? 0x3c : first === 0x67 ? 0x3e : first === 0x71 ? 0x22 : end - start === 3 ? 0x26 : 0x27;
}

const scratch = Buffer.allocUnsafeSlow(4096);

/** The value of a range that the reader has checked. No reference is shorter than its character. */
export function decodeRange(data: Buffer, start: number, end: number, inAttribute: boolean): string {
  const value = end - start <= scratch.length ? scratch : Buffer.allocUnsafeSlow(end - start);
  let length = 0;
  for (let at = start; at < end; at++) {
    let byte = data[at];
    if (byte === 0x26) {
      const name = at + 1;
      while (data[at] !== 0x3b) at++;
      const code = resolve(data, name, at);
      if (code < 0x80) value[length++] = code;
      else length += value.write(String.fromCodePoint(code), length);
      continue;
    }
    if (byte === 0x0d && at + 1 < end && data[at + 1] === 0x0a) continue;
    if (byte < 0x20) byte = inAttribute ? 0x20 : byte === 0x0d ? 0x0a : byte;
    value[length++] = byte;
  }
  return value.toString("utf8", 0, length);
}

export const ESCAPES: Readonly<Record<string, string>> = {
  "<": "&lt;",
  ">": "&gt;",
  "&": "&amp;",
  '"': "&quot;",
  "\t": "&#9;",
  "\n": "&#10;",
  "\r": "&#13;",
};

export const escapeText = (text: string): string => text.replace(/[<>&\r]/g, (character) => ESCAPES[character]);

/** For a value between double quotes. */
export const escapeAttribute = (text: string): string =>
  text.replace(/[<>&"\t\n\r]/g, (character) => ESCAPES[character]);
