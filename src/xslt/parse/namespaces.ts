import { XML_NAMESPACE } from "../../xml/names.js";
import { ERROR_NAMESPACE } from "../errors.js";
import { FUNCTION_NAMESPACE } from "../functions/define.js";

export const XSLT = "http://www.w3.org/1999/XSL/Transform";
export const FUNCTIONS = FUNCTION_NAMESPACE;
export const SCHEMA = "http://www.w3.org/2001/XMLSchema";
export const EXSLT_FUNCTIONS = "http://exslt.org/functions";

/** A stylesheet may not declare names of its own in these. */
export const RESERVED_NAMESPACES: ReadonlySet<string> = new Set([
  XSLT,
  FUNCTIONS,
  `${FUNCTIONS}/math`,
  `${FUNCTIONS}/map`,
  `${FUNCTIONS}/array`,
  SCHEMA,
  `${SCHEMA}-instance`,
  ERROR_NAMESPACE,
  XML_NAMESPACE,
]);

/** `{uri}local`, or the local name alone. */
export const expandedName = ({ uri, local }: { uri: string; local: string }): string =>
  uri === "" ? local : `{${uri}}${local}`;

export const lexicalName = ({ prefix, local }: { prefix: string; local: string }): string =>
  prefix === "" ? local : `${prefix}:${local}`;
