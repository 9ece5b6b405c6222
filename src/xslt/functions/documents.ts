/** Other documents and files, base URIs, and XML carried in a string. All reading goes through the file rules. */
import { decodeText } from "../../xml/encodings.js";
import { XmlError } from "../../xml/errors.js";
import { XML_NAMESPACE } from "../../xml/names.js";
import {
  ATTRIBUTE,
  attributeValue,
  DOCUMENT,
  ELEMENT,
  NAMESPACE,
  OPEN,
  PENDING,
  rootOf,
  XmlNode,
} from "../../xml/nodes.js";
import { inDocumentOrder } from "../../xml/order.js";
import { parseXml } from "../../xml/reader.js";
import { escapeText } from "../../xml/references.js";
import { serialize } from "../../xml/writer.js";
import { XsltError } from "../errors.js";
import { AnyUri } from "../values/identifiers.js";
import type { Item } from "../values/items.js";
import { itemString } from "../values/sequences.js";
import { NOT_XML_CHARACTER, quote, trimSpace } from "../values/text.js";
import { fn, optional, succeeds } from "./define.js";
import type { CallSite, Dynamic } from "./definition.js";
import { ancestorsOf, elementsById } from "./nodes.js";
import { resolveUri } from "./uris.js";

type Text = string | null;

/** A tree that came from no file has the stylesheet's base URI. */
function baseUriOf(dynamic: Dynamic, site: CallSite, node: XmlNode): string {
  const lineage = [node, ...ancestorsOf(node)];
  return lineage.reduceRight(
    (base, each) => {
      const given = attributeValue(each, XML_NAMESPACE, "base");
      return given === undefined ? base : resolveUri(given, base);
    },
    dynamic.documentUri(lineage.at(-1)!) ?? site.baseUri,
  );
}

function hasBaseUri(node: XmlNode): boolean {
  const { kind } = rootOf(node);
  return node.kind !== NAMESPACE && (kind === DOCUMENT || kind === ELEMENT);
}

function documents(dynamic: Dynamic, site: CallSite, references: readonly Item[], baseNode?: XmlNode | null) {
  // 1.0 processors go on as if there were no second argument.
  if (baseNode === null && !site.compat) throw new XsltError("XPTY0004", "the second argument of document() is empty");
  if (baseNode && !hasBaseUri(baseNode)) {
    throw new XsltError("XTDE1162", "the second argument of document() has no base URI");
  }
  const found = references.flatMap((reference) => {
    const relativeTo = baseNode ?? reference;
    const base = relativeTo instanceof XmlNode ? baseUriOf(dynamic, site, relativeTo) : site.baseUri;
    const [uri, fragment] = resolveUri(trimSpace(itemString(reference)), base).split("#");
    const document = dynamic.document(uri);
    return fragment ? (elementsById(document).get(fragment) ?? []) : document;
  });
  return inDocumentOrder(found);
}

const doc = (dynamic: Dynamic, site: CallSite, uri: string) =>
  dynamic.document(resolveUri(trimSpace(uri), site.baseUri));

function unparsedText(dynamic: Dynamic, site: CallSite, href: string, encoding?: string): string {
  if (href.includes("#")) throw new XsltError("FOUT1170", `${quote(href)} has a fragment identifier`);
  let text: string;
  try {
    text = decodeText(dynamic.bytes(resolveUri(href, site.baseUri)), encoding);
  } catch (error) {
    if (error instanceof XmlError)
      throw new XsltError("FOUT1190", `${quote(href)} cannot be decoded: ${error.message}`);
    const unreadable = error instanceof XsltError && error.code === "FODC0002";
    throw unreadable ? new XsltError("FOUT1170", error.message, error.details) : error;
  }
  if (text.search(NOT_XML_CHARACTER) < 0) return text;
  throw new XsltError("FOUT1190", `${quote(href)} holds a character that XML does not allow`);
}

function lines(text: string): string[] {
  const all = text.split(/\r\n|[\r\n]/);
  return all.at(-1) === "" ? all.slice(0, -1) : all;
}

function parse(text: string, fragment: boolean): XmlNode {
  try {
    return parseXml(text, { fragment });
  } catch (error) {
    throw error instanceof XmlError ? new XsltError("FODC0006", `the string is not XML: ${error.message}`) : error;
  }
}

function serializeItems(items: readonly Item[]): string {
  const parts = items.map((item, index) => {
    if (!(item instanceof XmlNode)) {
      return (index === 0 || items[index - 1] instanceof XmlNode ? "" : " ") + escapeText(itemString(item));
    }
    if (item.kind === ATTRIBUTE || item.kind === NAMESPACE) {
      throw new XsltError("SENR0001", "an attribute or a namespace cannot be serialized without its element");
    }
    if (item.flags & OPEN) throw PENDING;
    return serialize(item);
  });
  return parts.join("");
}

/** Declares a function that takes the dynamic context and its call site ahead of its arguments. */
const reading = <Args extends unknown[]>(
  signature: string,
  read: (dynamic: Dynamic, site: CallSite, ...args: Args) => unknown,
  reads: "node" | "subtree" = "subtree",
) =>
  fn.bound(
    signature,
    (site) =>
      (dynamic: Dynamic, ...args: Args) =>
        read(dynamic, site, ...args),
    { dynamic: true, fresh: true, reads },
  );

export const DOCUMENT_FUNCTIONS = [
  reading("document(item*, node?=) node*", documents),
  reading("doc(string?) document?", (dynamic, site, uri: Text) => (uri === null ? null : doc(dynamic, site, uri))),
  reading(
    "doc-available(string?) boolean",
    (dynamic, site, uri: Text) => uri !== null && succeeds(() => doc(dynamic, site, uri)),
  ),
  reading("unparsed-text(string?, string=) string?", (dynamic, site, href: Text, encoding?: string) =>
    href === null ? null : unparsedText(dynamic, site, href, encoding),
  ),
  reading("unparsed-text-lines(string?, string=) string*", (dynamic, site, href: Text, encoding?: string) =>
    href === null ? [] : lines(unparsedText(dynamic, site, href, encoding)),
  ),
  reading(
    "unparsed-text-available(string?, string=) boolean",
    (dynamic, site, href: Text, encoding?: string) =>
      href !== null && succeeds(() => unparsedText(dynamic, site, href, encoding)),
  ),
  reading(
    "base-uri(node?) anyURI?",
    (dynamic, site, node: XmlNode | null) =>
      node && hasBaseUri(node) ? new AnyUri(baseUriOf(dynamic, site, node)) : null,
    "node",
  ),
  reading(
    "document-uri(node?) anyURI?",
    (dynamic, _, node: XmlNode | null) => {
      const uri = node?.kind === DOCUMENT ? dynamic.documentUri(node) : undefined;
      return uri === undefined ? null : new AnyUri(uri);
    },
    "node",
  ),
  fn(
    "parse-xml(string?) document?",
    optional((text: string) => parse(text, false)),
    { fresh: true },
  ),
  fn(
    "parse-xml-fragment(string?) document?",
    optional((text: string) => parse(text, true)),
    { fresh: true },
  ),
  fn("serialize(item*) string", serializeItems),
].flat();
