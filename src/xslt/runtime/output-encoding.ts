/** Turns the serializer's UTF-8 into the encoding that xsl:output asks for. */
import { StringDecoder } from "node:string_decoder";
import { canEncode, Encoder, needsMark } from "../../xml/encodings.js";
import { OutputError } from "../../xml/errors.js";
import type { OutputSettings } from "../ir.js";
import type { RunOptions } from "../stylesheet.js";

export type Encode = (utf8: Buffer) => Buffer;

const unchanged: Encode = (utf8) => utf8;

export function outputEncoding({ encoding, byteOrderMark, method }: OutputSettings, options: RunOptions): Encode {
  if (options.utf8 || options.embedIn !== undefined) return unchanged;
  if (!byteOrderMark && (encoding === "UTF-8" || encoding === "utf-8")) return unchanged;
  const encoder = new Encoder(encoding, byteOrderMark || needsMark(encoding));
  const allows = canEncode(encoding);
  if (allows === null) return (utf8) => encoder.write(utf8);
  const decoder = new StringDecoder("utf8");
  // The formatter has refused such characters wherever a reference would not be read as one.
  const spell = (character: string) => {
    const code = character.codePointAt(0)!;
    if (allows(code)) return character;
    if (method === "text") throw new OutputError("encoding", `${encoding} has no "${character}"`);
    return `&#${code};`;
  };
  return (utf8) => encoder.write(Buffer.from(decoder.write(utf8).replace(/\P{ASCII}/gu, spell)));
}
