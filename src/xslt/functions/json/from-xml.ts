/** xml-to-json(). */
import {
  attributesOf,
  attributeValue,
  children,
  DOCUMENT,
  ELEMENT,
  stringValue,
  TEXT,
  type XmlNode,
} from "../../../xml/nodes.js";
import { XsltError } from "../../errors.js";
import { castable, castString } from "../../values/cast.js";
import { doubleOrNaN, doubleString } from "../../values/numbers.js";
import { quote, trimSpace } from "../../values/text.js";
import { FUNCTION_NAMESPACE, fn, optional } from "../define.js";

const invalid = (node: XmlNode, why: string) =>
  new XsltError(
    "FOJS0006",
    `xml-to-json() cannot take ${node.kind === ELEMENT ? `<${node.name.qualified}>` : "this node"}: ${why}`,
  );

function truth(element: XmlNode, text: string): boolean {
  if (!castable(text, "boolean")) throw invalid(element, `${quote(text)} is not a boolean`);
  return castString(text, "boolean") as boolean;
}

const SPECIAL = /["\\/]|[^ -~\u00a0-\uffff]/g;
const ESCAPE_OR_SPECIAL = new RegExp(`\\\\(?:["\\\\/bfnrt]|u[\\da-fA-F]{4})|${SPECIAL.source}`, "g");

function escapeCharacter(character: string): string {
  if (character === "/") return "\\/";
  if ('"\\\b\f\n\r\t'.includes(character)) return JSON.stringify(character).slice(1, -1);
  return `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

/** `flag` names the attribute which says that the text has JSON's escapes already. */
function jsonString(element: XmlNode, text: string, flag: string): string {
  if (!truth(element, attributeValue(element, "", flag) ?? "false"))
    return `"${text.replace(SPECIAL, escapeCharacter)}"`;
  const escaped = text.replace(ESCAPE_OR_SPECIAL, (found) => {
    if (found === "\\") throw new XsltError("FOJS0007", `${quote(text)} has an escape that JSON does not allow`);
    return found.length > 1 ? found : escapeCharacter(found);
  });
  return `"${escaped}"`;
}

function members(parent: XmlNode): XmlNode[] {
  const all = children(parent);
  if (all.some((child) => child.kind === TEXT && trimSpace(stringValue(child)) !== ""))
    throw invalid(parent, "it holds text");
  return all.filter(({ kind }) => kind === ELEMENT);
}

function scalarText(element: XmlNode): string {
  if (children(element).some(({ kind }) => kind === ELEMENT)) throw invalid(element, "it holds an element");
  return stringValue(element);
}

function mapToJson(map: XmlNode): string {
  const seen = new Set<string>();
  const entries = members(map).map((member) => {
    const key = attributeValue(member, "", "key");
    if (key === undefined) throw invalid(member, "it is in a map but has no key");
    const name = jsonString(member, key, "escaped-key");
    if (seen.size === seen.add(JSON.parse(name)).size) throw invalid(map, `the key ${quote(key)} is repeated`);
    return `${name}:${toJson(member)}`;
  });
  return `{${entries.join(",")}}`;
}

function toJson(element: XmlNode): string {
  if (element.kind !== ELEMENT || element.name.uri !== FUNCTION_NAMESPACE) {
    throw invalid(element, `it is not an element in the namespace ${FUNCTION_NAMESPACE}`);
  }
  for (const { name } of attributesOf(element)) {
    const known = name.uri === "" ? /^(?:key|escaped|escaped-key)$/.test(name.local) : name.uri !== FUNCTION_NAMESPACE;
    if (!known) throw invalid(element, `it has an attribute ${name.qualified}`);
  }
  switch (element.name.local) {
    case "map":
      return mapToJson(element);
    case "array":
      return `[${members(element).map(toJson).join(",")}]`;
    case "string":
      return jsonString(element, scalarText(element), "escaped");
    case "boolean":
      return String(truth(element, scalarText(element)));
    case "number": {
      const number = doubleOrNaN(scalarText(element));
      if (!Number.isFinite(number)) throw invalid(element, `${quote(stringValue(element))} is not a finite number`);
      return doubleString(number);
    }
    case "null":
      if (members(element).length > 0) throw invalid(element, "it holds an element");
      return "null";
    default:
      throw invalid(element, "JSON has no such type");
  }
}

function xmlToJson(node: XmlNode): string {
  const top = node.kind === DOCUMENT ? members(node) : [node];
  if (top.length !== 1) throw invalid(node, "it must have exactly one element");
  return toJson(top[0]);
}

export const XML_TO_JSON = fn("xml-to-json(node?) string?", optional(xmlToJson));
