/** The instructions that make or copy nodes. */
import { Scope, splitQName, XML_NAMESPACE, XMLNS_NAMESPACE } from "../../../xml/names.js";
import type { ComputedName, Expr, Instruction, QName } from "../../ir.js";
import { contextItem, convert, join, literal, newFocus, stringOf } from "../build.js";
import type { Context } from "../context.js";
import { optionalTemplate, valueTemplate } from "../value-templates.js";
import { expression } from "../xpath/expressions.js";
import { asSequence, asText, body, soleSelect, textValue } from "./body.js";
import { avoidingCopies, givingWay } from "./prefixes.js";
import { useAttributeSets } from "./template-calls.js";

function makesOnlyText(instructions: Instruction[]): boolean {
  return instructions.every((each) => {
    if (each.kind === "forEach") return makesOnlyText(each.body);
    if (each.kind !== "choose") return each.kind === "text" || each.kind === "variable";
    return makesOnlyText(each.otherwise) && each.branches.every((branch) => makesOnlyText(branch.body));
  });
}

/** The string that an instruction's `select` or content gives. `code` is the error for having both. */
export function simpleContent(context: Context, code: string): Expr {
  const { element } = context;
  const separator = optionalTemplate(context, "separator");
  const select = soleSelect(context, code);
  if (select !== undefined) {
    return join(
      select,
      separator ?? literal(" "),
      element.compat && element.local === "value-of" && separator === null,
    );
  }
  const instructions = body(context);
  // Adjacent text nodes merge before any separator goes in.
  if (makesOnlyText(instructions) || (element.compat && separator === null)) return asText(instructions);
  const takesSeparator = element.local === "value-of" || element.local === "attribute";
  return join(asSequence(instructions), separator ?? literal(takesSeparator ? "" : " "), false);
}

/** From 2.0 on, escaping cannot be disabled in a variable or a function. */
const isRaw = ({ element, isTemporary }: Context): boolean =>
  element.flag("disable-output-escaping") && (element.compat || !isTemporary);

export function text(context: Context): Instruction[] {
  const { element } = context;
  const [child] = element.elements;
  if (child !== undefined) throw child.error("XTSE0010", `xsl:text cannot hold ${child.label}`);
  const raw = isRaw(context);
  if (element.children.length === 0 && element.compat) return [];
  return [{ kind: "text", at: element.at, value: textValue(element.children.join(""), context), raw }];
}

export function valueOfInstruction(context: Context): Instruction {
  const { element } = context;
  if (element.compat && element.children.length === 0) element.required("select");
  const raw = isRaw(context);
  return { kind: "text", at: element.at, value: simpleContent(context, "XTSE0870"), raw };
}

function computedName(context: Context): ComputedName {
  const lexical = valueTemplate(context.element.required("name"), context);
  return { lexical, namespace: optionalTemplate(context, "namespace"), namespaces: context.element.namespaces };
}

/** The name, if it is fixed, and needs no repair and raises no error. */
function fixedName({ lexical, namespace, namespaces }: ComputedName, isElement: boolean): QName | undefined {
  const parts = splitQName(stringOf(lexical)?.trim() ?? "");
  if (parts === null) return undefined;
  const [prefix, local] = parts;
  const isBareAttribute = !isElement && prefix === "";
  const uri = namespace !== null ? stringOf(namespace) : isBareAttribute ? "" : namespaces.lookup(prefix);
  if (uri === undefined || uri === XMLNS_NAMESPACE || (prefix || local) === "xmlns") return undefined;
  if ((prefix === "xml") !== (uri === XML_NAMESPACE) || (isBareAttribute && uri !== "")) return undefined;
  return { prefix: uri === "" ? "" : prefix, uri, local };
}

export function element(context: Context): Instruction | Instruction[] {
  const { at, compat } = context.element;
  const content = [...useAttributeSets(context), ...body(context)];
  const computed = computedName(context);
  const fixed = fixedName(computed, true);
  const name = fixed === undefined ? computed : givingWay(fixed, content);
  const made = { kind: "element", at, name, namespaces: Scope.EMPTY, body: content } as const;
  if (compat || computed.namespace === null) return made;
  return avoidingCopies(made, computed.lexical, computed.namespace, context) ?? made;
}

export function attribute(context: Context): Instruction {
  const { at, compat } = context.element;
  const computed = computedName(context);
  const name = fixedName(computed, false) ?? computed;
  return { kind: "attribute", at, name, value: simpleContent(context, "XTSE0840"), lenient: compat };
}

export function processingInstruction(context: Context): Instruction {
  const name = valueTemplate(context.element.required("name"), context);
  return { kind: "pi", at: context.element.at, name, value: simpleContent(context, "XTSE0880") };
}

export function namespace(context: Context): Instruction {
  const name = valueTemplate(context.element.required("name"), context);
  return { kind: "namespace", at: context.element.at, name, value: simpleContent(context, "XTSE0910") };
}

export function copy(context: Context): Instruction {
  const { at, compat } = context.element;
  const copyOfItem = (select: Expr, inner: Context): Instruction => ({
    kind: "copy",
    at,
    select,
    copyNamespaces: context.element.flag("copy-namespaces", true),
    attributeSets: useAttributeSets(inner),
    body: body(inner),
    lenient: compat,
  });
  // 1.0 processors ignore a `select` here, and 1.0 stylesheets do have stray ones.
  if (!context.element.has("select") || compat) return copyOfItem(context.focus.item(), context);
  const focus = newFocus();
  const select = convert(expression(context, "select"), { item: { kind: "item" }, occurs: "?" }, "XTTE3180");
  return { kind: "forEach", at, select, focus, body: [copyOfItem(contextItem(focus), context.over(focus))] };
}

export function copyOf(context: Context): Instruction {
  const { at, compat } = context.element;
  if (context.element.flag("copy-accumulators")) throw context.element.unsupported("copy-accumulators");
  const copyNamespaces = context.element.flag("copy-namespaces", true);
  return { kind: "copyOf", at, select: expression(context, "select"), copyNamespaces, lenient: compat, compat };
}
