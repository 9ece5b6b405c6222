/** xsl:output: chooses what stands in front of the XML writer, or in its place. */
import { canEncode } from "../../xml/encodings.js";
import { Scope } from "../../xml/names.js";
import type { Output } from "../../xml/output.js";
import { type Serializer, Writer } from "../../xml/writer.js";
import type { OutputSettings } from "../ir.js";
import type { RunOptions } from "../stylesheet.js";
import { Formatter } from "./formatter.js";
import { TextWriter } from "./text-writer.js";

export function createSerializer(output: Output, settings: OutputSettings, options: RunOptions): Serializer {
  if (settings.method === "text") return new TextWriter(output);
  const { indent, omitDeclaration, standalone, doctypeSystem, cdataElements } = settings;
  const embedded = options.embedIn !== undefined;
  const encoding = options.utf8 || embedded ? "UTF-8" : settings.encoding;
  if (!omitDeclaration && !embedded) {
    output.raw(
      `<?xml version="1.0" encoding="${encoding}"${standalone === null ? "" : ` standalone="${standalone}"`}?>${indent ? "\n" : ""}`,
    );
  }
  const writer = new Writer(output, options.embedIn ?? Scope.EMPTY);
  const allows = encoding === "UTF-8" ? null : canEncode(encoding);
  const doctype = doctypeSystem !== null && !embedded;
  return indent || doctype || cdataElements.length > 0 || allows !== null
    ? new Formatter(writer, settings, doctype, allows)
    : writer;
}
