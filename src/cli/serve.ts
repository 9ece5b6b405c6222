/** `sluice serve`: runs the gateway until it is told to stop. */
import { frugally } from "./frugal.js";
import type { ServeOptions } from "./serve/settings.js";
import { reportStartError } from "./serve/start-error.js";

export async function run(options: ServeOptions): Promise<number> {
  try {
    const { stopped } = await frugally(async () => (await import("./serve/start.js")).startServing(options));
    return await stopped;
  } catch (error) {
    return reportStartError(error);
  }
}
