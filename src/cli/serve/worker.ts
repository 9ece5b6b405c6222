/** The entry point of a worker process. The primary's first message waits in the channel until there is a listener. */
import { preventHangAtExit } from "../exit.js";
import { frugally } from "../frugal.js";

preventHangAtExit();
await frugally(async () => (await import("./worker-api.js")).started);
