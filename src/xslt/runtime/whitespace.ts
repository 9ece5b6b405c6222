import { XML_NAMESPACE } from "../../xml/names.js";
import { attributeValue, type XmlNode } from "../../xml/nodes.js";
import type { TreeOptions } from "../../xml/options.js";
import type { Program } from "../ir.js";
import { mayPass } from "./node-tests.js";

/** xsl:strip-space, as the reader asks about it. */
export function stripper(rules: Program["whitespace"]): TreeOptions["strips"] {
  if (!rules.some(({ strip }) => strip)) return null;
  return (element) => {
    if (!rules.find(({ test }) => mayPass(element, test))?.strip) return false;
    for (let at: XmlNode | null = element; at !== null; at = at.parent) {
      const space = attributeValue(at, XML_NAMESPACE, "space");
      if (space === "preserve" || space === "default") return space === "default";
    }
    return true;
  };
}
