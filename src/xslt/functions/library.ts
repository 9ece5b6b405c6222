/** Every function that the native engine has, by name and arity. */
import { AGGREGATE_FUNCTIONS } from "./aggregates.js";
import { COPY_FUNCTIONS } from "./copies.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { FUNCTION_NAMESPACE } from "./define.js";
import type { FunctionDefinition } from "./definition.js";
import { DIAGNOSTIC_FUNCTIONS } from "./diagnostics.js";
import { DOCUMENT_FUNCTIONS } from "./documents.js";
import { EXSLT_COMMON_FUNCTIONS } from "./exslt/common.js";
import { EXSLT_DATE_FUNCTIONS } from "./exslt/dates.js";
import { EXSLT_STRING_FUNCTIONS } from "./exslt/strings.js";
import { FORMAT_DATE } from "./format/date.js";
import { FORMAT_INTEGER } from "./format/integer.js";
import { FORMAT_NUMBER } from "./format/number.js";
import { FORMAT_NUMBER_LIST } from "./format/number-list.js";
import { XML_TO_JSON } from "./json/from-xml.js";
import { JSON_TO_XML } from "./json/to-xml.js";
import { NAME_FUNCTIONS } from "./names.js";
import { NODE_FUNCTIONS } from "./nodes.js";
import { NUMERIC_FUNCTIONS } from "./numeric.js";
import { REGEX_FUNCTIONS } from "./regex.js";
import { SEQUENCE_FUNCTIONS } from "./sequences.js";
import { isLeftUndefined } from "./standard.js";
import { STRING_FUNCTIONS } from "./strings.js";
import { URI_FUNCTIONS } from "./uris.js";

const DEFINITIONS = [
  AGGREGATE_FUNCTIONS,
  COPY_FUNCTIONS,
  DATE_FUNCTIONS,
  DIAGNOSTIC_FUNCTIONS,
  DOCUMENT_FUNCTIONS,
  EXSLT_COMMON_FUNCTIONS,
  EXSLT_DATE_FUNCTIONS,
  EXSLT_STRING_FUNCTIONS,
  FORMAT_DATE,
  FORMAT_INTEGER,
  FORMAT_NUMBER,
  FORMAT_NUMBER_LIST,
  JSON_TO_XML,
  NAME_FUNCTIONS,
  NODE_FUNCTIONS,
  NUMERIC_FUNCTIONS,
  REGEX_FUNCTIONS,
  SEQUENCE_FUNCTIONS,
  STRING_FUNCTIONS,
  URI_FUNCTIONS,
  XML_TO_JSON,
].flat();

const byName = new Map<string, FunctionDefinition[]>();
for (const definition of DEFINITIONS) {
  const name = `{${definition.uri}}${definition.local}`;
  byName.set(name, [...(byName.get(name) ?? []), definition]);
}

export function findFunction(uri: string, local: string, arity: number): FunctionDefinition | undefined {
  const fits = ({ params, variadic }: FunctionDefinition) =>
    variadic ? arity >= params.length : arity === params.length;
  return byName.get(`{${uri}}${local}`)?.find(fits);
}

const words = (list: string) => new Set(list.split(/\s+/));

/** By the number of arguments that the call does give. */
const TAKE_CONTEXT_ITEM = [
  words(`base-uri copy-of data document-uri generate-id has-children local-name name namespace-uri nilled node-name
    number path root snapshot string`),
  words("element-with-id id idref lang unparsed-entity-public-id unparsed-entity-uri"),
];

/** Whether a call's last argument is left out, and is then the context item or its string value. */
export function contextDefault(uri: string, local: string, arity: number): "item" | "string" | undefined {
  if (uri !== FUNCTION_NAMESPACE) return undefined;
  if (arity === 0 && (local === "string-length" || local === "normalize-space")) return "string";
  return TAKE_CONTEXT_ITEM[arity]?.has(local) ? "item" : undefined;
}

/** Whether XPath 3.1 or XSLT 3.0 has the function, whether or not this library does. */
export function isStandardFunction(uri: string, local: string, arity: number): boolean {
  if (isLeftUndefined(uri, local, arity) || contextDefault(uri, local, arity) !== undefined) return true;
  return uri.startsWith(FUNCTION_NAMESPACE) && findFunction(uri, local, arity) !== undefined;
}

/** The functions' local names, for suggesting one in place of a misspelling. */
export const functionNames = (): string[] => [...new Set(DEFINITIONS.map(({ local }) => local))];
