/** `sluice serve`: runs the gateway until it is told to stop. */
import { StartError } from "./serve/ports.js";
import type { ServeOptions } from "./serve/settings.js";
import { startServing } from "./serve/start.js";

export async function run(options: ServeOptions): Promise<number> {
  try {
    return await (await startServing(options)).stopped;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    process.stderr.write(`${error.message.trimEnd()}\n`);
    return error.status;
  }
}
