/** Lookup files belong to the stylesheet, so unlike messages they may have a DOCTYPE. */
import { pathToFileURL } from "node:url";
import { XsltError } from "../errors.js";
import { Entities } from "./entities.js";
import type { SourceFiles } from "./source.js";

const QUOTED = `"[^"]*"|'[^']*'`;
const COMMENT_OR_PI = String.raw`<!--(?:(?!-->).)*-->|<\?(?:(?!\?>).)*\?>`;
const SUBSET = String.raw`\[(?:${COMMENT_OR_PI}|<!(?!--)(?:[^"'>]|${QUOTED})*>|[^<\]])*\]`;
const PROLOG = new RegExp(
  String.raw`^((?:\s|${COMMENT_OR_PI})*)<!DOCTYPE((?:[^"'>[]|${QUOTED})*(?:${SUBSET}\s*)?)>`,
  "s",
);
const REFERENCE = /&([^\s#;&<]+);/g;
const MARKUP = new RegExp(
  String.raw`<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>|(<(?:[^"'>]|${QUOTED})*>)|${REFERENCE.source}`,
  "gs",
);
const PREDEFINED = new Set(["lt", "gt", "amp", "quot", "apos"]);

/** The same document with no DOCTYPE, and each entity's text in place of its references. */
export function withoutDoctype(text: string, file: string, sources: SourceFiles): string {
  const [prolog, before, doctype] = PROLOG.exec(text) ?? [];
  if (prolog === undefined) return text;
  const entities = new Entities(
    (systemId, from) => {
      const external = sources.locate(systemId, pathToFileURL(from).href);
      return { file: external, text: sources.read(external) };
    },
    () => ({ file, line: 1 }),
  );
  const inValue = (part: string): string =>
    part.replace(REFERENCE, (reference, name) =>
      PREDEFINED.has(name)
        ? reference
        : entities.expand(name, (value) => inValue(value.replaceAll('"', "&quot;").replaceAll("'", "&apos;"))),
    );
  const inContent = (part: string): string =>
    part.replace(MARKUP, (markup, tag, name) => {
      if (tag !== undefined) return inValue(tag);
      return name === undefined || PREDEFINED.has(name) ? markup : entities.expand(name, inContent);
    });
  try {
    entities.declareDoctype(doctype, file);
    if (entities.typesAttributes) throw new XsltError("FODC0002", "attribute types in a DTD are not supported");
    return before + inContent(text.slice(prolog.length));
  } catch (error) {
    throw error instanceof XsltError ? new XsltError("FODC0002", `cannot read ${file}: ${error.message}`) : error;
  }
}
