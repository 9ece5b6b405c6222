/** `sluice dev`: `serve`, with the workbench on the admin port. */
import type { ServeOptions } from "./serve/settings.js";
import { run as serve } from "./serve.js";

export const run = (options: ServeOptions): Promise<number> => serve({ ...options, workbench: "required" });
