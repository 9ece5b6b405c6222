/** XML's white space, which is narrower than JavaScript's, and quoting for messages. */
import { XsltError } from "../errors.js";

export const isSpace = (code: number): boolean => code === 32 || code === 10 || code === 9 || code === 13;

export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

/** Most values need no change, and are returned as they are after one scan. */
export function normalizeSpace(text: string): string {
  const trimmed = trimSpace(text);
  for (let at = 0; at < trimmed.length; at++) {
    const code = trimmed.charCodeAt(at);
    if (code > 32) continue;
    if (code !== 32 || trimmed.charCodeAt(at + 1) <= 32) return trimmed.replace(/[ \t\n\r]+/g, " ");
  }
  return trimmed;
}

export function splitOnSpace(text: string): string[] {
  const normalized = normalizeSpace(text);
  return normalized === "" ? [] : normalized.split(" ");
}

/** For `search` and `replace`. With the flag `u`, half of a surrogate pair matches only when it stands alone. */
export const NOT_XML_CHARACTER = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** A value as a message shows it: it may be of any length. */
export const quote = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

export const invalidValue = (text: string, type: string): XsltError =>
  new XsltError("FORG0001", `${quote(text)} is not a valid xs:${type}`);
