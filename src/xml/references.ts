/** Entity and character references, and the normalisation that goes with reading them. */

const PREDEFINED: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

export const isXmlCharacter = (code: number): boolean =>
  code >= 0x20
    ? code <= 0xd7ff || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff)
    : code === 0x9 || code === 0xa || code === 0xd;

function resolve(name: string): string {
  if (name[0] !== "#") return PREDEFINED[name];
  return String.fromCodePoint(name[1] === "x" ? Number.parseInt(name.slice(2), 16) : Number(name.slice(1)));
}

/** The value of a range that the reader has checked. */
export function decodeRange(data: Buffer, start: number, end: number, inAttribute: boolean): string {
  let text = data.toString("utf8", start, end);
  if (inAttribute) text = text.replace(/\r\n|[\t\n\r]/g, " ");
  else if (text.includes("\r")) text = text.replace(/\r\n?/g, "\n");
  let value = "";
  let from = 0;
  for (let at = text.indexOf("&"); at >= 0; at = text.indexOf("&", from)) {
    const close = text.indexOf(";", at);
    value += text.slice(from, at) + resolve(text.slice(at + 1, close));
    from = close + 1;
  }
  return value + text.slice(from);
}

const ESCAPES: Readonly<Record<string, string>> = {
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
