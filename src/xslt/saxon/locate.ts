import { pathToFileURL } from "node:url";
import type { Location } from "../errors.js";

/** SaxonJS names a module by the end of its URI. Where two modules end alike, no line is better than a wrong one. */
export function locate(modules: readonly string[], module?: string, line?: number | string): Location | undefined {
  if (module === undefined || !(Number(line) > 0)) return undefined;
  const ending = `/${module.replace(/^(\.\.?\/)+/, "")}`;
  const found = modules.filter((file) => file.endsWith(ending) || `/${pathToFileURL(file)}`.endsWith(ending));
  return found.length === 1 ? { file: found[0], line: Number(line) } : undefined;
}
