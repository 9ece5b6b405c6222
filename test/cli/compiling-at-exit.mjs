// For --import: as the process exits, gives V8's compiler threads more work than a small heap has room for.
// Only a Node that has Maglev, which Node 20 lacks, allocates enough on those threads to reach the limit.
import { setFlagsFromString } from "node:v8";

process.on("exit", () => {
  setFlagsFromString("--allow-natives-syntax --maglev --optimize-on-next-call-optimizes-to-maglev");
  const warm = new Function("f", "%PrepareFunctionForOptimization(f); f(1, isNaN); f(1, isNaN)");
  const queue = new Function("f", "%OptimizeFunctionOnNextCall(f, 'concurrent'); f(1, isNaN)");
  const body = "a = (a + g(a)) | 0;".repeat(300);
  const functions = Array.from({ length: 200 }, (_, index) => new Function("a", "g", `${body} return a + ${index}`));
  functions.forEach(warm);
  functions.forEach(queue);
});
