/** Errors as a person wants to read them. */
import { readFileSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { decodeText } from "../xml/encodings.js";
import { LimitError } from "../xml/errors.js";
import { type Location, XsltError } from "./errors.js";

const WIDEST_LINE = 160;

/** `file:line`, relative to the working folder when the file is inside it. */
export function describeLocation({ file, line }: Location): string {
  const near = relative(process.cwd(), file);
  return `${near.startsWith("..") || isAbsolute(near) ? file : near}:${line}`;
}

/** The line with its neighbours, or nothing if the file can no longer be read. */
export function sourceFrame({ file, line }: Location): string {
  let lines: string[];
  try {
    lines = decodeText(readFileSync(file))
      .trimEnd()
      .split(/\r\n?|\n/);
  } catch {
    return "";
  }
  // An XPath in the config has the config's line, whose neighbours may hold passwords.
  if (!lines.join("").trimStart().startsWith("<")) return "";
  const width = String(line + 1).length;
  return [line - 1, line, line + 1]
    .filter((number) => number >= 1 && number <= lines.length && line <= lines.length)
    .map((number) => {
      const text = lines[number - 1];
      const shown = text.length > WIDEST_LINE ? `${text.slice(0, WIDEST_LINE)}…` : text;
      return `${number === line ? ">" : " "} ${String(number).padStart(width)} | ${shown}`.trimEnd();
    })
    .join("\n");
}

/** The code, `file:line`, the message, a source frame and a hint, as far as the error has them. Never a stack. */
export function describeError(error: unknown): string {
  if (!(error instanceof XsltError || error instanceof LimitError)) {
    return error instanceof Error ? error.message : String(error);
  }
  const { at } = error;
  const { hint, namespace } = error instanceof XsltError ? error.details : { hint: undefined, namespace: undefined };
  const code = error instanceof XsltError ? `${namespace ? `{${namespace}}` : ""}${error.code}: ` : "";
  const headline = `${at ? `${describeLocation(at)}: ` : ""}${code}${error.message}`;
  return [headline, at && sourceFrame(at), hint && `hint: ${hint}`].filter(Boolean).join("\n");
}
