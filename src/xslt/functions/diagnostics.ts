/** error() and trace(). */
import { XmlNode } from "../../xml/nodes.js";
import { ERROR_NAMESPACE, XsltError } from "../errors.js";
import type { QualifiedName } from "../values/identifiers.js";
import type { Item } from "../values/items.js";
import { itemString } from "../values/sequences.js";
import { fn } from "./define.js";
import type { Dynamic } from "./definition.js";
import { pathTo } from "./nodes.js";

function raise(name?: QualifiedName | null, description = "the stylesheet called error()", value?: Item[]): never {
  const namespace = name && name.uri !== ERROR_NAMESPACE ? name.uri : undefined;
  throw new XsltError(name?.local ?? "FOER0000", description, { namespace, value });
}

const show = (item: Item) => (item instanceof XmlNode ? pathTo(item, false) : itemString(item));

export const DIAGNOSTIC_FUNCTIONS = [
  fn("error(QName?=, string=, item*=) item*", raise),
  fn.bound(
    "trace(item*, string=) item*",
    ({ at }) =>
      (dynamic: Dynamic, items: Item[], label?: string) => {
        dynamic.message(`${label === undefined ? "" : `${label}: `}${items.map(show).join(", ") || "()"}`, at);
        return items;
      },
    { dynamic: true, reads: "node" },
  ),
].flat();
