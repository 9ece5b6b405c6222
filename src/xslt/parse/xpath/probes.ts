/** The functions that ask about the processor. With literal arguments, they are answered at once. */
import { createRequire } from "node:module";
import type { FunctionDefinition } from "../../functions/definition.js";
import type { Expr, QName } from "../../ir.js";
import { atomicType, fail, literal, stringOf } from "../build.js";
import type { Context } from "../context.js";
import { words } from "../element.js";
import { EXSLT_FUNCTIONS, expandedName, FUNCTIONS, SCHEMA, XSLT } from "../namespaces.js";
import { UNSUPPORTED_ELEMENTS, UNSUPPORTED_INSTRUCTIONS, VOCABULARY } from "../vocabulary.js";
import { aritiesOf } from "./calls.js";
import { isSchemaType } from "./type-grammar.js";

interface Probe {
  /** The error for an argument that is not a name. */
  readonly code: string;
  readonly result: "boolean" | "string";
  defaultUri(context: Context): string;
  answer(name: QName, context: Context, arity?: number): boolean | string;
}

const NEVER_STATIC = words(`current current-group current-grouping-key regex-group key document unparsed-entity-uri
  unparsed-entity-public-id`);

const functionAvailable: Probe = {
  code: "XTDE1400",
  result: "boolean",
  defaultUri: () => FUNCTIONS,
  answer(name, context, arity) {
    if (context.compilation.isStatic && name.uri === FUNCTIONS && NEVER_STATIC.includes(name.local)) return false;
    const arities = aritiesOf(name, context);
    if (arity === undefined) return arities.length > 0;
    return arities.includes(arity) || (name.uri === FUNCTIONS && name.local === "concat" && arity >= 2);
  },
};

const elementAvailable: Probe = {
  code: "XTDE1440",
  result: "boolean",
  defaultUri: ({ element }) => element.namespaces.lookup("")!,
  answer({ uri, local }, { element }) {
    if (uri !== XSLT) return uri === EXSLT_FUNCTIONS && (local === "function" || local === "result");
    if (element.compat) return VOCABULARY.get(local)?.isInstruction ?? UNSUPPORTED_INSTRUCTIONS.includes(local);
    return VOCABULARY.has(local) || UNSUPPORTED_ELEMENTS.includes(local);
  },
};

const typeAvailable: Probe = {
  code: "XTDE1428",
  result: "boolean",
  defaultUri: ({ element }) => element.settings.defaultNamespace,
  answer: ({ uri, local }) => uri === SCHEMA && isSchemaType(local),
};

/** These speak for both engines: a stylesheet that goes on to use a feature is handed to SaxonJS. */
const PROPERTIES = new Map([
  ["vendor", "Sluice"],
  ["vendor-url", "urn:sluice"],
  ["product-name", "Sluice"],
  ["is-schema-aware", "no"],
  ["supports-serialization", "yes"],
  ["supports-backwards-compatibility", "yes"],
  ["supports-namespace-axis", "yes"],
  ["supports-streaming", "no"],
  ["supports-dynamic-evaluation", "yes"],
  ["supports-higher-order-functions", "yes"],
  ["xpath-version", "3.1"],
  ["xsd-version", "1.1"],
]);

const systemProperty: Probe = {
  code: "XTDE1390",
  result: "string",
  defaultUri: () => "",
  answer({ uri, local }, { element }) {
    if (uri !== XSLT) return "";
    if (local === "version") return element.compat ? "1.0" : "3.0";
    if (local === "product-version") return createRequire(import.meta.url)("../../../../package.json").version;
    return PROPERTIES.get(local) ?? "";
  },
};

export const PROBES: ReadonlyMap<string, Probe> = new Map([
  ["function-available#1", functionAvailable],
  ["function-available#2", functionAvailable],
  ["element-available#1", elementAvailable],
  ["type-available#1", typeAvailable],
  ["system-property#1", systemProperty],
]);

export function probe(signature: string, args: Expr[], context: Context): Expr {
  const { code, result, defaultUri, answer } = PROBES.get(signature)!;
  const resolve = (text: string) =>
    context.element.resolve(text, { defaultUri: defaultUri(context), invalid: code, unbound: code });
  const ask = (text: string, arity?: unknown) =>
    answer(resolve(text), context, arity === undefined ? undefined : Number(arity));
  const text = stringOf(args[0]);
  const arity = args[1]?.kind === "literal" ? args[1].value : undefined;
  if (text !== undefined) {
    try {
      context.compilation.probed.add(expandedName(resolve(text)));
    } catch (error) {
      return fail(code, (error as Error).message);
    }
    if (args.length === 1 || typeof arity === "bigint" || typeof arity === "number") return literal(ask(text, arity));
  }
  const definition: FunctionDefinition = {
    uri: FUNCTIONS,
    local: signature.split("#")[0],
    params: [atomicType("string"), atomicType("integer")].slice(0, args.length),
    result: atomicType(result),
    bind: () => ask,
  };
  return { kind: "call", definition, args, site: context.site };
}
