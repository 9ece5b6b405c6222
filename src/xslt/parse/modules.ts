/** A stylesheet's modules as written, for code that inspects a stylesheet without compiling it. */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { CompileOptions } from "../stylesheet.js";
import { XSLT } from "./namespaces.js";
import { findAttribute, type SourceElement, SourceFiles } from "./source.js";

export interface Modules {
  /** The root element of each module, the principal one first. */
  readonly roots: SourceElement[];
  /** Every file that was read, external entities included. */
  readonly files: string[];
}

/**
 * Follows every xsl:include and xsl:import with an `href`. A shadow attribute (`_href`) is not followed, and `use-when`
 * is not evaluated: a conditional module must be in an allowed folder, but need not exist.
 */
export function readModules(file: string, options: CompileOptions = {}): Modules {
  const sources = new SourceFiles(options.allowedFolders);
  const roots = [sources.module(resolve(file), { text: options.text })];
  const seen = new Set([resolve(file)]);
  for (const root of roots) {
    for (const child of root.children) {
      if (typeof child === "string" || child.uri !== XSLT) continue;
      const href = findAttribute(child, "", "href");
      if (href === undefined || (child.local !== "include" && child.local !== "import")) continue;
      const target = sources.target(href, child);
      const isAbsent = findAttribute(child, "", "use-when") !== undefined && !existsSync(target);
      if (!seen.has(target) && !isAbsent) roots.push(sources.module(target, { at: child.at }));
      seen.add(target);
    }
  }
  return { roots, files: [...sources.files] };
}
