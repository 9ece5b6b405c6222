/** Chooses an engine for a stylesheet, once, at load. */
import { resolve } from "node:path";
import type { CompileOptions, Stylesheet } from "./stylesheet.js";

export async function compile(path: string, options: CompileOptions = {}): Promise<Stylesheet> {
  const file = resolve(path);
  const { compileSaxon } = await import("./saxon/stylesheet.js");
  return compileSaxon(file, options);
}
