/** A stylesheet's file as the editor's text, and back: it keeps its encoding, its mark and its line ends. */
import { readFileSync, realpathSync, renameSync, statSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { canEncode, decodeText, Encoder, needsMark, Transcoder } from "../../xml/encodings.js";
import { Refusal } from "./refusal.js";

const withNewlines = (text: string) => text.replace(/\r\n?/g, "\n");

export const readSource = (file: string): string => withNewlines(decodeText(readFileSync(file)));

/** `base` is the text that the edit began from. Without it, whatever is on disk is replaced. */
export function writeSource(file: string, text: string, base: string | undefined): void {
  const target = realpathSync(file);
  const old = readFileSync(target);
  const oldText = decodeText(old);
  if (base !== undefined && withNewlines(oldText) !== base) {
    throw new Refusal(409, `${basename(file)} has changed on disk since it was opened.`);
  }
  const bytes = encodeLike(old, oldText.includes("\r\n") ? text.replace(/\r?\n/g, "\r\n") : text);
  // By a rename, so that a reload never reads half of it.
  const temporary = `${target}.${process.pid}.tmp`;
  writeFileSync(temporary, bytes, { mode: statSync(target).mode });
  renameSync(temporary, target);
}

/** With the old file's mark if it had one, and otherwise in the encoding that the new text declares. */
function encodeLike(old: Buffer, text: string): Buffer {
  const hasMark = /^(efbbbf|fffe|feff)/.test(old.toString("hex", 0, 3));
  const transcoder = new Transcoder();
  transcoder.write(hasMark ? old : Buffer.from(text.slice(0, text.indexOf(">") + 1)));
  transcoder.end();
  const { encoding } = transcoder;
  const has = canEncode(encoding);
  const lacking = has && [...text].find((character) => !has(character.codePointAt(0)!));
  if (lacking) {
    const fix = `Write it as &#${lacking.codePointAt(0)}; or declare UTF-8.`;
    throw new Refusal(422, `The stylesheet is in ${encoding}, which has no "${lacking}". ${fix}`);
  }
  return new Encoder(encoding, hasMark || needsMark(encoding)).write(Buffer.from(text));
}
