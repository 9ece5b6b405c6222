/** Hides credentials. It works on text, not on a tree, since a captured message may be broken or cut short. */
import type { Headers } from "../../backends/backend.js";
import { SECRET_HEADER } from "../../examples/keep.js";
import type { CapturedMessage } from "../../gateway/observer.js";
import { parseMediaType } from "../../soap/media.js";
import { decodeText } from "../../xml/encodings.js";

const MASK = "********";
const SECRET_NAME = String.raw`[\w.:-]{0,80}(?:password|passwd|pwd|passphrase|secret|api[_-]?key|token|sessionid|nonce)`;
const SECRET_ELEMENT = new RegExp(
  String.raw`(<${SECRET_NAME}(?:\s[^<>]*)?(?<!/)>)((?:[^<]+|<!\[CDATA\[.*?(?:\]\]>|$))+)`,
  "gis",
);
const SECRET_ATTRIBUTE = new RegExp(String.raw`(\s(?!xmlns)${SECRET_NAME}\s*=\s*)(?:"[^"<]*"?|'[^'<]*'?)`, "gi");

export const maskText = (text: string): string =>
  text
    .replace(SECRET_ELEMENT, (all, tag, content) => (content.trim() === "" ? all : tag + MASK))
    .replace(/<[^<>]*/g, (tag) => tag.replace(SECRET_ATTRIBUTE, `$1"${MASK}"`));

/** For any encoding that extends ASCII. Latin-1 gives every other byte back as it was. */
export const maskBytes = (bytes: Buffer): Buffer => Buffer.from(maskText(bytes.toString("latin1")), "latin1");

const maskHeaders = (headers: Headers): Headers =>
  Object.fromEntries(
    Object.entries(headers)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, SECRET_HEADER.test(name) ? MASK : value]),
  );

/** The message as text, as far as it can be read. */
export function textOf({ headers, body }: CapturedMessage): string {
  const charset = parseMediaType(headers["content-type"]?.toString()).parameters.get("charset");
  try {
    return decodeText(body, charset);
  } catch {
    return body.toString();
  }
}

export function maskMessage(message: CapturedMessage): CapturedMessage {
  const headers = maskHeaders(message.headers);
  const isWide = message.body.subarray(0, 4).includes(0);
  if (!isWide) return { ...message, headers, body: maskBytes(message.body) };
  // UTF-16 is kept as UTF-8. Its mark outranks both the header and the declaration.
  return { ...message, headers, body: Buffer.from(`\uFEFF${maskText(textOf(message).replaceAll("\0", ""))}`) };
}
