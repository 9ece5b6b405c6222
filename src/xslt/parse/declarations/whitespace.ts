import type { Program } from "../../ir.js";
import { words } from "../element.js";
import type { Declaration } from "../load.js";
import { parseNameTest } from "../xpath/type-grammar.js";

export function whitespaceRules(declarations: Declaration[]): Program["whitespace"] {
  const seen = new Map<string, boolean>();
  const rules = declarations.flatMap(({ element, level: { precedence } }) =>
    words(element.required("elements")).map((text) => {
      const { test, priority } = parseNameTest(text, "element", element);
      const strip = element.local === "strip-space";
      const signature = JSON.stringify([precedence, test]);
      if (seen.get(signature) === !strip && !element.compat) {
        throw element.error("XTSE0270", `"${text}" is in both xsl:strip-space and xsl:preserve-space`);
      }
      seen.set(signature, strip);
      return { test, strip, precedence, priority };
    }),
  );
  return rules
    .reverse()
    .sort((a, b) => b.precedence - a.precedence || b.priority - a.priority)
    .map(({ test, strip }) => ({ test, strip }));
}
