import { CODEPOINT_COLLATION } from "../../values/collation.js";
import { newFocus } from "../build.js";
import type { Compilation } from "../compilation.js";
import { Context } from "../context.js";
import { asSequence, body } from "../instructions/body.js";
import type { Declaration } from "../load.js";
import { expression } from "../xpath/expressions.js";
import { patterns } from "../xpath/patterns.js";

/** Enters the names, and returns the work of reading the definitions. */
export function declareKeys(declarations: Declaration[], compilation: Compilation): () => void {
  for (const { element } of declarations) compilation.keys.set(element.ownName(), []);
  return () => {
    for (const { element } of declarations) {
      const { at, compat } = element;
      if (element.flag("composite")) throw element.unsupported("a composite key");
      if ((element.attribute("collation") ?? CODEPOINT_COLLATION) !== CODEPOINT_COLLATION) {
        throw element.unsupported("a key with a collation");
      }
      const hasContent = element.children.length > 0;
      if (element.has("use") ? hasContent && !compat : !hasContent) {
        throw element.error("XTSE1205", 'xsl:key needs either a "use" attribute or content');
      }
      const focus = newFocus();
      const context = Context.of(compilation, element).over(focus);
      const use = element.has("use") ? expression(context, "use") : asSequence(body(context));
      const matched = patterns(context, "match");
      if (matched.some(({ test }) => test.kind === "namespace")) throw element.unsupported("a key on namespace nodes");
      compilation.keys.get(element.ownName())!.push({ at, patterns: matched, focus, use, compat });
    }
  };
}
