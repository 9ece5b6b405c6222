import type { Expr } from "../ir.js";
import { findCollation } from "../values/collation.js";
import { concat, join, literal, stringOf } from "./build.js";
import type { Context } from "./context.js";
import { compileXPath } from "./xpath/expressions.js";
import { splitValueTemplate } from "./xpath/tokens.js";

/** An attribute or text value template, as one string. */
export function valueTemplate(text: string, context: Context, compat = context.element.compat): Expr {
  return concat(
    splitValueTemplate(text, context.element.at).map((part) =>
      typeof part === "string" ? literal(part) : join(compileXPath(part.expression, context), literal(" "), compat),
    ),
  );
}

/** The value template in an attribute, if it is there. A fixed value must be one of `allowed`. */
export function optionalTemplate(context: Context, attribute: string, allowed?: readonly string[]): Expr | null {
  const { element } = context;
  const text = element.attribute(attribute);
  if (text === undefined) return null;
  const value = valueTemplate(text, context);
  const fixed = text.includes("{") ? undefined : text.trim();
  if (allowed === undefined || fixed === undefined) return value;
  if (allowed.includes(fixed)) return literal(fixed);
  if (element.compat || element.forwardsCompatible) return null;
  throw element.invalid(attribute, allowed);
}

/** The `collation` attribute. */
export function collationOf(context: Context): Expr | null {
  const collation = optionalTemplate(context, "collation");
  if (collation !== null) checkCollation(collation, context);
  return collation;
}

export function checkCollation(collation: Expr, { element }: Context): void {
  const uri = stringOf(collation);
  try {
    if (uri !== undefined) findCollation({ uri });
  } catch {
    throw element.unsupported(`the collation ${uri}`);
  }
}
