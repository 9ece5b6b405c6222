/** Lowers function calls: to the IR's own kinds, to the stylesheet's functions, or to the library. */
import { contextDefault, findFunction, functionNames, isStandardFunction } from "../../functions/library.js";
import type { Expr, QName } from "../../ir.js";
import { atomicType, convert, fail, join, literal, newFocus, ONE_NODE, stringOf } from "../build.js";
import type { DeclaredFunction } from "../compilation.js";
import type { Context, Implicit } from "../context.js";
import { words } from "../element.js";
import { expandedName, FUNCTIONS, lexicalName, RESERVED_NAMESPACES, SCHEMA } from "../namespaces.js";
import { didYouMean } from "../suggest.js";
import { checkCollation } from "../value-templates.js";
import { lower } from "./expressions.js";
import { PROBES, probe } from "./probes.js";
import { castNamespaces } from "./qnames.js";
import type { Call } from "./syntax.js";
import { castTarget, hasConstructor } from "./type-grammar.js";

const LARGEST_ARITY = 9;

/** The functions that need the compiler's help, by `name#arity`. */
const INTRINSICS = new Map<string, (args: Expr[], context: Context) => Expr>([
  ["position#0", (_, context) => context.focus.position()],
  ["last#0", (_, context) => context.focus.last()],
  ["current#0", (_, context) => context.current()],
  ["current-group#0", (_, context) => grouping("#group", "XTSE1060", context)],
  ["current-grouping-key#0", (_, context) => grouping("#grouping-key", "XTSE1070", context)],
  ["regex-group#1", regexGroup],
  ["key#2", key],
  ["key#3", key],
]);

/** The functions whose last argument is a collation. */
const COLLATED = words(`compare#3 contains#3 starts-with#3 ends-with#3 substring-before#3 substring-after#3 index-of#3
  deep-equal#3 distinct-values#2 min#2 max#2 contains-token#3 sort#2`);
const FILE_READERS = ["document", "doc", "doc-available", "unparsed-text", "unparsed-text-lines"];

export function lowerCall({ name, args: written }: Call, context: Context): Expr {
  const { element, compilation } = context;
  const args = written.map((arg) => lower(arg, context));
  const signature = `${name.local}#${args.length}`;
  if (name.uri === FUNCTIONS) {
    const intrinsic = INTRINSICS.get(signature);
    if (intrinsic !== undefined) return intrinsic(args, context);
    if (PROBES.has(signature)) return probe(signature, args, context);
    if (name.local === "base-uri" && compilation.changesBase)
      throw element.unsupported("base-uri() with xml:base in the stylesheet");
    const named = signature === "doc#1" || signature === "document#1" ? documentNamed(args[0]) : undefined;
    if (named !== undefined) return named;
    if (COLLATED.includes(signature)) checkCollation(args.at(-1)!, context);
    if (FILE_READERS.includes(name.local) && args.length === 1) noteFile(args[0], context);
  }
  if (name.uri === SCHEMA && args.length === 1 && hasConstructor(name.local)) {
    const type = castTarget(name, element);
    return { kind: "cast", operand: args[0], type, optional: true, namespaces: castNamespaces(context) };
  }
  const declared = compilation.functions.get(`${expandedName(name)}#${args.length}`);
  if (declared !== undefined) return userCall(declared, args, context);
  return libraryCall(name.uri, name.local, args, context) ?? unknownCall(name, args.length, context);
}

/** The document that `document-uri(node)` names is that node, which may be the input and so no file to read again. */
function documentNamed(uri: Expr): Expr | undefined {
  if (uri.kind !== "call" || uri.definition.local !== "document-uri") return undefined;
  const focus = newFocus();
  const test: Expr = { ...uri, args: [{ kind: "context", focus }] };
  return { kind: "filter", base: uri.args[0], predicate: { focus, test } };
}

/** A call to a function that the library is known to have. */
export const builtIn = (local: string, args: Expr[], context: Context, uri = FUNCTIONS): Expr =>
  libraryCall(uri, local, args, context)!;

function libraryCall(uri: string, local: string, given: Expr[], context: Context): Expr | undefined {
  const implied = contextDefault(uri, local, given.length);
  const args = [...given];
  if (implied === "item") args.push(context.focus.item());
  if (implied === "string") args.push(builtIn("string", [context.focus.item()], context));
  const definition = findFunction(uri, local, args.length);
  return definition && { kind: "call", definition, args, site: context.site };
}

function userCall({ target, takesContext }: DeclaredFunction, given: Expr[], context: Context): Expr {
  const passed = takesContext ? [context.focus.item(), ...given] : given;
  const args = passed.map((arg, index) => convert(arg, target.params[index].type, "XTTE0790", context.element.compat));
  return { kind: "userCall", target, args };
}

/** The numbers of arguments that a function can be called with, on either engine. */
export function aritiesOf({ uri, local }: QName, { compilation }: Context): number[] {
  const prefix = `${expandedName({ uri, local })}#`;
  const declared = [...compilation.functions.keys()].filter((name) => name.startsWith(prefix));
  const standard = Array.from({ length: LARGEST_ARITY + 1 }, (_, arity) => arity).filter(
    (arity) =>
      (uri === FUNCTIONS && (INTRINSICS.has(`${local}#${arity}`) || PROBES.has(`${local}#${arity}`))) ||
      (uri === SCHEMA && arity === 1 && hasConstructor(local)) ||
      findFunction(uri, local, contextDefault(uri, local, arity) ? arity + 1 : arity) !== undefined ||
      isStandardFunction(uri, local, arity),
  );
  return [...standard, ...declared.map((name) => Number(name.slice(prefix.length)))];
}

function unknownCall(name: QName, arity: number, context: Context): Expr {
  const { element, compilation } = context;
  const label = `${lexicalName(name)}()`;
  if (isStandardFunction(name.uri, name.local, arity)) throw element.unsupported(`the function ${label}`);
  const arities = aritiesOf(name, context);
  if (arities.length > 0) {
    const counts = arities.length > 4 ? `${arities[0]} or more` : arities.join(" or ");
    throw element.error("XPST0017", `${label} takes ${counts} argument${counts === "1" ? "" : "s"}, not ${arity}`);
  }
  const prefix = `{${name.uri}}`;
  const siblings = [...compilation.functions.keys()]
    .filter((key) => key.startsWith(prefix))
    .map((key) => key.slice(prefix.length, key.lastIndexOf("#")));
  const standard = [...INTRINSICS.keys(), ...PROBES.keys()].map((signature) => signature.split("#")[0]);
  const candidates = [...siblings, ...standard, ...functionNames()].filter(
    (local) => aritiesOf({ ...name, local }, context).length > 0,
  );
  const hint = didYouMean(name.local, candidates, (local) => `${lexicalName({ ...name, local })}()`);
  const error =
    RESERVED_NAMESPACES.has(name.uri) || siblings.length > 0
      ? element.error("XPST0017", `there is no function ${label}`, hint)
      : element.error(
          element.compat ? "XTDE1425" : "XPST0017",
          `the extension function ${label}, in ${name.uri}, is not available`,
          hint ?? "write it as an xsl:function, pass its value as a parameter, or guard it with function-available()",
        );
  if (element.forwardsCompatible) throw error;
  return context.missing(expandedName(name), error);
}

function grouping(name: Implicit, codeInPattern: string, context: Context): Expr {
  if (context.inPattern)
    throw context.element.error(codeInPattern, "a pattern cannot use the current group or its key");
  return context.implicit(name);
}

function regexGroup([number]: Expr[], context: Context): Expr {
  if (context.inPattern) return literal("");
  const index = convert(number, atomicType("integer"), "XPTY0004");
  const test: Expr =
    number.kind === "literal" && (typeof number.value === "bigint" || typeof number.value === "number")
      ? literal(typeof number.value === "bigint" ? number.value + 1n : number.value + 1)
      : { kind: "arithmetic", operator: "+", left: index, right: literal(1n), compat: false };
  const base = context.implicit("#captures");
  return join({ kind: "filter", base, predicate: { focus: newFocus(), test } }, literal(""), false);
}

function key([name, value, within]: Expr[], context: Context): Expr {
  const { element, compilation } = context;
  const { namespaces, compat } = element;
  const top: Expr = within ? convert(within, ONE_NODE, "XPTY0004") : { kind: "root", operand: context.focus.item() };
  const fixed = stringOf(name);
  if (fixed === undefined) {
    return { kind: "key", name: convert(name, atomicType("string"), "XPTY0004", compat), namespaces, value, top };
  }
  const resolved = expandedName(element.resolve(fixed, { invalid: "XTDE1260", unbound: "XTDE1260" }));
  if (compilation.keys.has(resolved)) return { kind: "key", name: resolved, namespaces, value, top };
  const hint = didYouMean(resolved, compilation.keys.keys());
  return fail("XTDE1260", `there is no key named "${fixed}"${hint ? `: ${hint}` : ""}`);
}

/** Remembers a lookup file, so that a change to it reloads the stylesheet. */
function noteFile(uri: Expr, { compilation: { sources }, element }: Context): void {
  const href = stringOf(uri);
  if (!href) return;
  try {
    sources.files.add(sources.locate(href, element.baseUri));
  } catch {
    // A file that is missing, or may not be read, is an error only if the call runs.
  }
}
