/**
 * Declares functions by signature: `substring(string?, double, double=) string`. A type is `item`, `node`, `element`,
 * `document`, `atomic` or a built-in type's local name. `=` marks a parameter that may be left out, and `...` one
 * that repeats.
 */
import { XsltError } from "../errors.js";
import type { ItemType, SequenceType } from "../types.js";
import { remember } from "../values/remember.js";
import type { FunctionDefinition, Implementation } from "./definition.js";

export const FUNCTION_NAMESPACE = "http://www.w3.org/2005/xpath-functions";
/** For functions that instructions are lowered to. */
export const INTERNAL_NAMESPACE = "urn:sluice:internal";

type Traits = Pick<FunctionDefinition, "reads" | "fresh" | "dynamic">;

function itemType(name: string): ItemType {
  if (name === "item") return { kind: "item" };
  if (name === "node" || name === "element" || name === "document") return { kind: "node", test: { kind: name } };
  return { kind: "atomic", name: name === "atomic" ? "anyAtomicType" : name };
}

function sequenceType(text: string): SequenceType {
  const [, name, occurs] = /^(\w+)([?*+]?)/.exec(text)!;
  return { item: itemType(name), occurs: (occurs || "1") as SequenceType["occurs"] };
}

/** Gives a way to declare functions in a namespace, and its `bound` form for those that depend on their call site. */
export function inNamespace(uri: string) {
  const bound = (signature: string, bind: FunctionDefinition["bind"], traits: Traits = {}): FunctionDefinition[] => {
    const [, local, list, result] = /^(.+)\((.*)\) (.+)$/.exec(signature)!;
    const params = list === "" ? [] : list.split(", ");
    const required = params.filter((param) => !param.endsWith("=")).length;
    return Array.from({ length: params.length - required + 1 }, (_, extra) => ({
      uri,
      local,
      params: params.slice(0, required + extra).map(sequenceType),
      variadic: list.endsWith("..."),
      result: sequenceType(result),
      ...traits,
      bind,
    }));
  };
  const plain = (signature: string, implementation: Implementation, traits?: Traits) =>
    bound(signature, () => implementation, traits);
  return Object.assign(plain, { bound });
}

export const fn = inNamespace(FUNCTION_NAMESPACE);

/** For a function that looks at no node's content. */
export const SHALLOW: Traits = { reads: "node" };

/** Makes a function of one item give the empty sequence for the empty sequence. */
export const optional =
  <Value>(implementation: (value: Value) => unknown) =>
  (value: Value | null) =>
    value === null ? null : implementation(value);

/**
 * Prepares a picture or a pattern when it is first used, so that a bad one fails only if its call runs. A literal
 * one is then found by comparing an address.
 */
export function prepared<Value>(prepare: (text: string) => Value): (text: string) => Value {
  const table = new Map<string, Value>();
  let lastText: string | undefined;
  let last: Value;
  // Apart, since a closure over `text` would cost every call an allocation.
  const find = (text: string) => remember(table, text, () => prepare(text));
  return (text) => {
    if (text !== lastText) {
      last = find(text);
      lastText = text;
    }
    return last;
  };
}

/** False when the action raises an error that a stylesheet could catch. Waiting for input and limits pass through. */
export function succeeds(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (error instanceof XsltError && !error.code.startsWith("SLUC")) return false;
    throw error;
  }
}
