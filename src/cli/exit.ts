import { setFlagsFromString } from "node:v8";
import { collector } from "./collector.js";

/**
 * Node's exit waits for V8's compiler threads. One that finds the heap at its limit waits for the main thread to
 * collect, and the process hangs for good (https://github.com/nodejs/node/issues/54918). A heap that is kept small
 * is often near its limit, so the last thing done is a collection that sets the limit far off.
 */
export function preventHangAtExit(): void {
  process.on("exit", () => {
    setFlagsFromString("--no-optimize-for-size --heap-growing-percent=1000");
    collector()();
  });
}
