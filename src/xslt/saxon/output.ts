/** From the string that SaxonJS serialises to the bytes and the summary that a run gives. */
import { canEncode, Encoder, needsMark } from "../../xml/encodings.js";
import { Scope } from "../../xml/names.js";
import { childElements, children, stringValue, TEXT, type XmlNode } from "../../xml/nodes.js";
import { parseXml } from "../../xml/reader.js";
import { MOST_SECTIONS, serialize } from "../../xml/writer.js";
import { NO_LIMITS } from "./pack.js";
import type { Output, OutputSettings, Task } from "./protocol.js";

const DECLARATION = /^<\?xml\s[^>]*\?>/;
const DOCTYPE = /^((?:\s|<!--(?:(?!-->).)*-->|<\?(?:(?!\?>).)*\?>)*)<!DOCTYPE(?:[^>"']|"[^"]*"|'[^']*')*>\s*/s;

const forcesUtf8 = (task: Task): boolean => task.utf8 || task.embedIn !== undefined;
const isMarkup = ({ method }: OutputSettings): boolean => !["text", "json", "adaptive"].includes(method ?? "xml");

/** SaxonJS knows few encodings, so it writes ASCII with character references for any that lacks some characters. */
export function outputProperties(settings: OutputSettings, task: Task): Record<string, unknown> {
  const narrow = !forcesUtf8(task) && isMarkup(settings) && canEncode(settings.encoding) !== null;
  const fallback = /^iso-8859-1$/i.test(settings.encoding) ? "iso-8859-1" : "us-ascii";
  const properties: Record<string, unknown> = { encoding: narrow ? fallback : "UTF-8", "byte-order-mark": false };
  // Left to itself, SaxonJS turns to HTML when the input gives the result a root of that name.
  if (forcesUtf8(task) && settings.writesXml) properties.method = settings.method ?? "xml";
  return properties;
}

/** Null if it is not XML, which whoever needs XML will find again from `writesXml`. */
function parseOutput(content: string, settings: OutputSettings, task: Task): XmlNode | null {
  try {
    return parseXml(content, { fragment: true, limits: NO_LIMITS });
  } catch (error) {
    if (settings.writesXml && forcesUtf8(task)) throw error;
    return null;
  }
}

export function finishOutput(serialized: string, settings: OutputSettings, task: Task): Output {
  const markup = isMarkup(settings);
  const content = markup ? serialized.replace(DECLARATION, "").replace(DOCTYPE, "$1") : serialized;
  const document = markup ? parseOutput(content, settings, task) : null;
  const texts = document ? children(document).filter((node) => node.kind === TEXT) : undefined;
  const roots = document ? childElements(document) : [];
  const sections = roots.flatMap(childElements).slice(0, MOST_SECTIONS);
  const summary = {
    roots: roots.length,
    sections: sections.map(({ name: { uri, local } }) => ({ uri, local })),
    looseText: (texts?.map(stringValue) ?? [content]).some((text) => /[^ \t\r\n]/.test(text)),
  };
  if (task.embedIn !== undefined) {
    const scope = Scope.of(task.embedIn);
    const mustUndeclare = document !== null && scope.lookup("") !== "";
    return { bytes: Buffer.from(mustUndeclare ? serialize(document, scope) : content), ...summary };
  }
  if (task.utf8) return { bytes: Buffer.from(serialized), ...summary };
  const { encoding, byteOrderMark = needsMark(encoding) } = settings;
  const declared = markup
    ? serialized
        .replace(/^(<\?xml\s[^>]*?encoding=")[^"]*/, (_, start) => start + encoding)
        .replace(/(?<=<meta http-equiv="Content-Type" content="[^";]*; charset=)[^"]*/, () => encoding)
    : serialized;
  return { bytes: new Encoder(encoding, byteOrderMark).write(Buffer.from(declared)), ...summary };
}
