/** Conversions of a single value, chosen by its static type. */
import type { ItemKind, Static } from "../analyze/static-types.js";
import { type Code, js } from "./code.js";

/** One item, in a variable or a literal. */
export interface Item {
  readonly code: Code;
  readonly kind: ItemKind;
}

/** As the runtime holds items of unknown type. */
export const boxed = ({ code, kind }: Item): Code => (kind === "int" ? js`BigInt(${code})` : code);

export const heldAs = (item: Item, kind: ItemKind): Code => (kind === "int" ? item.code : boxed(item));

/** A value held as another static type, which the caller knows that it has. `code` must be simple. */
export function reheld(code: Code, from: Static, to: Static): Code {
  if (from.count === "many") {
    if (to.count === "many") return code;
    return to.item === "int" ? js`Number(${code}[0])` : to.count === "one" ? js`${code}[0]` : js`(${code}[0] ?? null)`;
  }
  const item = heldAs({ code, kind: from.item }, to.item);
  if (to.count !== "many") return item;
  return from.count === "one" ? js`[${item}]` : js`(${code} === null ? NONE : [${item}])`;
}

export function stringOf(item: Item, compat: boolean): Code {
  const { code, kind } = item;
  if (kind === "string") return code;
  if (kind === "node") return js`stringValue(${code})`;
  if (kind === "int" || kind === "boolean") return js`String(${code})`;
  if (kind === "double") return compat ? js`compatString(${code})` : js`doubleString(${code})`;
  return compat ? js`compatItemString(${code})` : js`itemString(${code})`;
}

/** XPath 1.0's number(). */
export function numberOf({ code, kind }: Item): Code {
  if (kind === "double" || kind === "int") return code;
  if (kind === "node") return js`nodeNumber(${code})`;
  return kind === "string" ? js`compatNumber(${code})` : js`compatItemNumber(${code})`;
}

/** For a number or a node, where an untyped value is cast to xs:double. */
export const doubleOf = ({ code, kind }: Item): Code => (kind === "node" ? js`nodeDouble(${code})` : code);

export const atomicOf = (item: Item): Code =>
  item.kind === "node" || item.kind === "item" ? js`atomize(${item.code})` : boxed(item);

export function nodeOf({ code, kind }: Item, error: string): Code {
  return kind === "node" ? code : js`toNode(${boxed({ code, kind })}, ${error})`;
}

export function truthOf({ code, kind }: Item): Code {
  if (kind === "node") return js`true`;
  if (kind === "boolean") return code;
  return kind === "atomic" || kind === "item" ? js`effectiveBoolean([${code}])` : js`!!${code}`;
}
