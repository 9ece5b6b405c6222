// Runs cases in a process of its own, so that one that hangs or crashes costs only itself.
import { SUITES } from "./suites.mjs";

process.on("message", async ({ suite, testCase, options }) => {
  try {
    process.send(await SUITES[suite].run(testCase, options));
  } catch (error) {
    process.send({ status: "wrong", reason: `the runner failed: ${error.message}`, actual: error.stack });
  }
});
