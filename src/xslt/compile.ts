/** Chooses an engine for a stylesheet, once, at load. */
import { resolve } from "node:path";
import { Unsupported } from "./errors.js";
import { compileNative } from "./native.js";
import type { CompileOptions, Stylesheet } from "./stylesheet.js";

export async function compile(path: string, options: CompileOptions = {}): Promise<Stylesheet> {
  const file = resolve(path);
  let reason: Unsupported | undefined;
  if (options.engine !== "saxon") {
    try {
      return compileNative(file, options);
    } catch (error) {
      if (!(error instanceof Unsupported) || options.engine === "native") throw error;
      reason = error;
    }
  }
  const { compileSaxon } = await import("./saxon/stylesheet.js");
  return compileSaxon(file, options, reason);
}
