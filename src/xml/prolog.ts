/** The start of the input: a byte-order mark and the XML declaration. Blank lines ahead of that are a leniency. */
import { INCOMPLETE, QUESTION, SPACE } from "./characters.js";
import type { Chunk } from "./chunk.js";

const DECLARATION =
  /^<\?xml\s+version\s*=\s*(["'])1\.\d+\1(\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3)?(\s+standalone\s*=\s*(["'])(yes|no)\5)?\s*\?>$/;

/** The last declaration that was found valid, which the next message most likely repeats. */
let knownDeclaration = [...Buffer.from('<?xml version="1.0"?>')];

function startsWith(data: Buffer, at: number, bytes: readonly number[]): boolean {
  if (at + bytes.length > data.length) return false;
  for (let index = 0; index < bytes.length; index++) if (data[at + index] !== bytes[index]) return false;
  return true;
}

/** Where the content starts in the first chunk, or INCOMPLETE. With `last`, no more input will come. */
export function prologEnd(chunk: Chunk, end: number, last: boolean): number {
  const { data } = chunk;
  const start = data[0] === 0xef && data[1] === 0xbb && data[2] === 0xbf ? 3 : 0;
  let at = start;
  while (at < end && SPACE[data[at]]) at++;
  if (at + 1 < end && data[at + 1] !== QUESTION) return start;
  if (startsWith(data, at, knownDeclaration)) return at + knownDeclaration.length;
  const opening = data.toString("latin1", at, Math.min(at + 6, end));
  if (!last && opening.length < 6 && "<?xml".startsWith(opening)) return INCOMPLETE;
  if (!opening.startsWith("<?xml") || !SPACE[data[at + 5]]) return start;
  const close = data.indexOf("?>", at);
  if (close < 0) return INCOMPLETE;
  const declaration = data.toString("latin1", at, close + 2);
  if (!DECLARATION.test(declaration) || /[\v\f\xa0]/.test(declaration))
    chunk.fail("the XML declaration is not valid", at);
  if (declaration.length < 100) knownDeclaration = Array.from(data.subarray(at, close + 2));
  return close + 2;
}
