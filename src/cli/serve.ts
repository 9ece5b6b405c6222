/** `sluice serve`: runs the gateway until it is told to stop. */
import { frugally } from "./frugal.js";
import { StartError } from "./serve/ports.js";
import type { ServeOptions } from "./serve/settings.js";

export async function run(options: ServeOptions): Promise<number> {
  try {
    const { stopped } = await frugally(async () => (await import("./serve/start.js")).startServing(options));
    return await stopped;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    process.stderr.write(`${error.message.trimEnd()}\n`);
    return error.status;
  }
}
