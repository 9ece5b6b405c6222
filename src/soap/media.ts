/** Media types and actions as real stacks write them, which strict parsers refuse: `action=urn:a/b` has no quotes. */
import { isUtf8 } from "node:buffer";
import { legal } from "./markup.js";
import { SOAP_11, type SoapVersion } from "./versions.js";

export interface MediaType {
  /** In lower case, as are the names of parameters. */
  readonly type: string;
  readonly parameters: ReadonlyMap<string, string>;
}

const PARAMETER = /;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/gs;

const NO_MEDIA_TYPE: MediaType = { type: "", parameters: new Map() };

/** Nearly every message has one of a few types. The table is bounded, since clients choose its keys. */
const parsed = new Map<string, MediaType>();

export function parseMediaType(header: string | undefined): MediaType {
  if (header === undefined) return NO_MEDIA_TYPE;
  let media = parsed.get(header);
  if (media !== undefined) return media;
  const parameters = new Map<string, string>();
  for (const [, name, quoted, bare] of header.matchAll(PARAMETER)) {
    const key = name.toLowerCase();
    if (!parameters.has(key)) parameters.set(key, quoted?.replace(/\\(.)/gs, "$1") ?? bare.trim());
  }
  media = { type: header.split(";", 1)[0].trim().toLowerCase(), parameters };
  if (parsed.size === 256) parsed.clear();
  if (header.length < 256) parsed.set(header, media);
  return media;
}

export const isXmlType = (type: string): boolean =>
  type === "text/xml" || type === "application/xml" || type.endsWith("+xml");

/** The `action` parameter, which MTOM may put inside `start-info` or, on the root part, inside `type`. */
export function actionParameter({ parameters }: MediaType): string {
  const action = parameters.get("action");
  if (action !== undefined) return readAction(action);
  const inner = parameters.get("start-info") ?? parameters.get("type");
  return inner === undefined ? "" : readAction(parseMediaType(inner).parameters.get("action"));
}

/** An action as an HTTP header gives it, with or without quotes. */
export function readAction(header: string | undefined): string {
  if (header === undefined) return "";
  const quoted = header.length > 1 && header.startsWith('"') && header.endsWith('"');
  return headerText(quoted ? header.slice(1, -1) : header).trim();
}

/** Node gives a header's bytes as Latin-1. They are UTF-8 if they can be. The result is fit to go into XML. */
export function headerText(value: string): string {
  if (!/[^ -~]/.test(value)) return value;
  const bytes = Buffer.from(value, "latin1");
  return legal(isUtf8(bytes) ? bytes.toString() : value);
}

/** An action can come from the message's text, so nothing in it may end the quotes or the header. */
export function quoteAction(action: string): string {
  if (!/[^ !#-[\]-~]/.test(action)) return `"${action}"`;
  const bytes = Buffer.from(action).toString("latin1");
  return `"${bytes.replace(/[^ !#-[\]-~\x80-\xff]/g, encodeURIComponent)}"`;
}

export const quoteParameter = (value: string): string => `"${value.replace(/["\\]/g, "\\$&")}"`;

/** What to say of an envelope that is being sent. */
export interface Label {
  readonly version: SoapVersion;
  readonly charset: string;
  readonly action: string;
}

export const actionSuffix = ({ version, action }: Label): string =>
  version === SOAP_11 || action === "" ? "" : `; action=${quoteAction(action)}`;

export function contentTypeOf(label: Label): string {
  const { version, charset } = label;
  return (charset === "utf-8" ? version.contentType : `${version.mediaType}; charset=${charset}`) + actionSuffix(label);
}
