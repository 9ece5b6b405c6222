import type { Global } from "../../ir.js";
import { sequence } from "../build.js";
import type { Compilation } from "../compilation.js";
import { Context } from "../context.js";
import { paramDefault, variableValue } from "../instructions/variables.js";
import type { Declaration } from "../load.js";
import { declaredType } from "../xpath/type-grammar.js";
import { declaredTwice, winners } from "./precedence.js";

/** Enters the names, and returns the work of reading the values. */
export function declareGlobals(declarations: Declaration[], compilation: Compilation): () => void {
  const chosen = winners(declarations, ({ element }) => element.ownName(), declaredTwice("XTSE0630"));
  for (const [name, { element }] of chosen) {
    const isParam = element.local === "param" && !element.flag("static");
    const type = isParam ? declaredType(element) : null;
    compilation.globals.set(name, { at: element.at, binding: { name }, isParam, type, select: sequence() });
  }
  return () => {
    for (const [name, { element, constant }] of chosen) {
      const global: Global = compilation.globals.get(name)!;
      if (element.flag("tunnel")) throw element.error("XTSE0020", "a global parameter cannot be a tunnel parameter");
      const context = Context.of(compilation, element)
        .over(compilation.focus)
        .define(name, () => {
          throw element.error(
            element.compat ? "XTDE0640" : "XPST0008",
            `$${element.required("name")} is defined by itself`,
          );
        });
      global.select =
        constant?.() ?? (global.isParam ? paramDefault(context, "XTDE0050") : variableValue(context, "XTTE0570"));
    }
  };
}
