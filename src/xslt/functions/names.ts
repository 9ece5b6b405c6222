/** Functions on the names of nodes, on QNames and on namespaces. */
import { splitQName } from "../../xml/names.js";
import type { XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import { AnyUri, QualifiedName } from "../values/identifiers.js";
import { quote, trimSpace } from "../values/text.js";
import { fn, optional, SHALLOW } from "./define.js";

function makeName(uri: string | null, lexical: string): QualifiedName {
  const parts = splitQName(lexical);
  if (parts === null) throw new XsltError("FOCA0002", `${quote(lexical)} is not a valid xs:QName`);
  if (parts[0] !== "" && !uri) throw new XsltError("FOCA0002", `${quote(lexical)} has a prefix but no namespace`);
  return new QualifiedName(parts[0], uri ?? "", parts[1]);
}

const nodeName = ({ name }: XmlNode) =>
  name.local === "" ? null : new QualifiedName(name.prefix, name.uri, name.local);

export const NAME_FUNCTIONS = [
  fn("name(node?) string", (node: XmlNode | null) => node?.name.qualified ?? "", SHALLOW),
  fn("local-name(node?) string", (node: XmlNode | null) => node?.name.local ?? "", SHALLOW),
  fn.bound(
    "namespace-uri(node?) atomic",
    ({ compat }) =>
      (node: XmlNode | null) =>
        compat ? (node?.name.uri ?? "") : new AnyUri(node?.name.uri ?? ""),
    SHALLOW,
  ),
  fn("node-name(node?) QName?", optional(nodeName), SHALLOW),
  fn("QName(string?, string) QName", makeName),
  fn(
    "resolve-QName(string?, element) QName?",
    (text: string | null, element: XmlNode) =>
      text === null ? null : QualifiedName.resolve(trimSpace(text), element.scope, "FOCA0002"),
    SHALLOW,
  ),
  fn("prefix-from-QName(QName?) string?", (name: QualifiedName | null) => name?.prefix || null),
  fn("local-name-from-QName(QName?) string?", (name: QualifiedName | null) => name?.local ?? null),
  fn("namespace-uri-from-QName(QName?) anyURI?", (name: QualifiedName | null) => name && new AnyUri(name.uri)),
  fn(
    "namespace-uri-for-prefix(string?, element) anyURI?",
    (prefix: string | null, element: XmlNode) => {
      const uri = element.scope.lookup(prefix ?? "");
      return uri ? new AnyUri(uri) : null;
    },
    SHALLOW,
  ),
  fn("in-scope-prefixes(element) string*", (element: XmlNode) => ["xml", ...element.scope.bindings().keys()], SHALLOW),
].flat();
