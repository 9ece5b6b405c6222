import { parentPort, workerData } from "node:worker_threads";
import { CompiledSchemas, type Expectation } from "./compiled.js";

const schemas = new CompiledSchemas(workerData);

parentPort!.on("message", ({ envelope, expectation }: { envelope: Uint8Array; expectation: Expectation }) => {
  parentPort!.postMessage(schemas.check(envelope, expectation));
});
