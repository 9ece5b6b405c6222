import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** V8's `gc`, in a process that was started without `--expose-gc`. With no argument it collects the whole heap. */
export function collector(): (options?: { type: "minor" }) => void {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  setFlagsFromString("--no-expose-gc");
  return collect;
}
