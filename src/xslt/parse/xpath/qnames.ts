/** Text becomes an xs:QName by the namespaces of the place where the expression stands. */
import type { Scope } from "../../../xml/names.js";
import type { Expr } from "../../ir.js";
import { atomicType, contextItem, convert, newFocus } from "../build.js";
import type { Context } from "../context.js";

/** A name with no prefix is in the `xpath-default-namespace`. The stylesheet's own `xmlns` is for its output. */
export const castNamespaces = ({ element }: Context): Scope =>
  element.namespaces.declare("", element.settings.defaultNamespace);

function givesQNames(expr: Expr): boolean {
  if (expr.kind === "sequence") return expr.items.length > 0 && expr.items.every(givesQNames);
  if (expr.kind === "cast") return expr.type === "QName";
  const item = expr.kind === "call" ? expr.definition.result.item : undefined;
  return item?.kind === "atomic" && item.name === "QName";
}

/** One side of a general comparison. Beside a QName its untyped values are cast here, where the prefixes are known. */
export function comparable(operand: Expr, other: Expr, context: Context): Expr {
  if (!givesQNames(other) || givesQNames(operand)) return operand;
  const focus = newFocus();
  const namespaces = castNamespaces(context);
  const each: Expr = {
    kind: "if",
    test: { kind: "instance", operand: contextItem(focus), type: atomicType("untypedAtomic") },
    consequent: { kind: "cast", operand: contextItem(focus), type: "QName", optional: false, namespaces },
    alternative: contextItem(focus),
  };
  return { kind: "map", base: convert(operand, atomicType("anyAtomicType", "*"), "XPTY0004"), focus, each };
}
