/** The entry point of a worker process. The primary's first message waits in the channel until there is a listener. */
import { frugally } from "../frugal.js";

await frugally(async () => (await import("./worker-api.js")).started);
