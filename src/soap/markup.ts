/** For the little XML that the gateway writes itself. */
import { escapeAttribute, escapeText } from "../xml/references.js";

/** Text from a database or an HTTP header can hold characters that XML cannot. */
export const legal = (text: string): string =>
  text.replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, "\uFFFD");

export const characters = (text: string): string => escapeText(legal(text));

export const attribute = (name: string, value: string): string => ` ${name}="${escapeAttribute(legal(value))}"`;

export const declaration = (prefix: string, uri: string): string =>
  attribute(prefix === "" ? "xmlns" : `xmlns:${prefix}`, uri);

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';
