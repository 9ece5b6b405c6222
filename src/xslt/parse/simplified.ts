import { Scope } from "../../xml/names.js";
import { XSLT } from "./namespaces.js";
import type { SourceElement } from "./source.js";

/** The full stylesheet that a simplified one stands for. Any other root is given back. */
export function inFullForm(root: SourceElement): SourceElement {
  const version = root.attributes.find(({ uri, local }) => uri === XSLT && local === "version");
  if (root.uri === XSLT || version === undefined) return root;
  const { prefix } = version;
  const wrap = (local: string, name: string, value: string, child: SourceElement): SourceElement => ({
    ...root,
    prefix,
    uri: XSLT,
    local,
    namespaces: Scope.of([[prefix, XSLT]]),
    attributes: [{ prefix: "", uri: "", local: name, value }],
    children: [child],
  });
  return wrap("stylesheet", "version", version.value, wrap("template", "match", "/", root));
}
