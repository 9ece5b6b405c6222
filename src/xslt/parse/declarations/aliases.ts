import type { Compilation } from "../compilation.js";
import type { StyleElement } from "../element.js";
import type { Declaration } from "../load.js";
import { winners } from "./precedence.js";

function namespaceIn(element: StyleElement, attribute: string): { prefix: string; uri: string } {
  const written = element.required(attribute).trim();
  const prefix = written === "#default" ? "" : written;
  const uri = element.namespaces.lookup(prefix);
  if (uri === undefined) throw element.error("XTSE0812", `the prefix "${prefix}" is not declared`);
  return { prefix, uri };
}

export function declareAliases(declarations: Declaration[], compilation: Compilation): void {
  const result = ({ element }: Declaration) => namespaceIn(element, "result-prefix");
  const conflict = (later: Declaration, earlier: Declaration, uri: string) =>
    later.element.compat || result(later).uri === result(earlier).uri
      ? undefined
      : later.element.error("XTSE0810", `the namespace "${uri}" has two different aliases`);
  const chosen = winners(declarations, ({ element }) => namespaceIn(element, "stylesheet-prefix").uri, conflict);
  for (const [uri, declaration] of chosen) compilation.aliases.set(uri, result(declaration));
}
