import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { expandedName } from "../../soap/names.js";
import { bodyElements, type Message, type Operation } from "../operations.js";
import type { Schemas } from "../schemas.js";
import { type Bundle, bundleSchemas, messageNamespace } from "./bundle.js";
import { type BodyElement, CompiledSchemas, type Expectation } from "./compiled.js";
import type { Violation } from "./violation.js";

type Direction = "request" | "response";

/** A message up to this size takes a millisecond or two, which is not worth a trip to the worker. */
const INLINE_BYTES = 32 * 1024;
const DEADLINE = 30_000;
/** WebAssembly memory never shrinks, so a worker that is no longer busy is ended to give it back. */
const IDLE_TIME = 60_000;

const messagesOf = (operation: Operation, direction: Direction): Message[] =>
  [operation, ...operation.twins].flatMap(({ input, output }) => (direction === "request" ? input : output) ?? []);

const bodyOf = (message: Message): BodyElement[] =>
  bodyElements(message).map((name, index) => ({
    name: expandedName(name),
    declaredIn: message.wrapper || !message.body[index].element ? messageNamespace(message) : undefined,
  }));

/** The names that the operation allows. With no operation, the Body may hold whatever the schemas declare. */
export function expectationOf(operation: Operation | undefined, direction: Direction): Expectation {
  const messages = operation ? messagesOf(operation, direction) : [];
  return {
    bodies: operation && (messages.length === 0 ? [[]] : messages.map(bodyOf)),
    headers: messages.flatMap(({ headers }) =>
      headers.flatMap(({ element }) => (element ? expandedName(element) : [])),
    ),
  };
}

/** One set of schemas, compiled once on this thread and once on a worker. */
export class Validator {
  private readonly bundle: Bundle;
  private compiled: CompiledSchemas | undefined;
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private idleTimer: NodeJS.Timeout | undefined;

  /** Throws a ContractError if the schemas are not valid. */
  constructor(schemas: Schemas, operations: readonly Operation[] = []) {
    const messages = operations.flatMap((one) => [...messagesOf(one, "request"), ...messagesOf(one, "response")]);
    this.bundle = bundleSchemas(schemas, messages);
    this.compiled = new CompiledSchemas(this.bundle);
  }

  /** The envelope is in UTF-8. Gives the first few violations, and rejects only if no verdict was reached. */
  async validate(envelope: Buffer, expectation: Expectation, isWanted = () => true): Promise<Violation[]> {
    if (this.compiled && envelope.length <= INLINE_BYTES) return this.compiled.check(envelope, expectation);
    const verdict = this.queue.then(() => {
      // Calls that have ended count against no capacity, so their messages could fill the queue without bound.
      if (!isWanted()) throw new Error("nothing waits for the verdict");
      return this.askWorker(envelope, expectation);
    });
    this.queue = verdict.catch(() => {});
    return verdict;
  }

  private async askWorker(message: Buffer, expectation: Expectation): Promise<Violation[]> {
    clearTimeout(this.idleTimer);
    const file = new URL("../../../dist/contract/validation/worker.js", import.meta.url);
    const worker = (this.worker ??= new Worker(file, { workerData: this.bundle, execArgv: [] }));
    const envelope = new Uint8Array(message);
    const signal = AbortSignal.timeout(DEADLINE);
    worker.ref();
    worker.postMessage({ envelope, expectation }, [envelope.buffer]);
    try {
      const [violations] = await once(worker, "message", { signal });
      worker.unref();
      this.idleTimer = setTimeout(() => this.endWorker(), IDLE_TIME).unref();
      return violations;
    } catch (error) {
      await this.endWorker();
      throw signal.aborted ? new Error(`validation took more than ${DEADLINE / 1000} seconds`) : error;
    }
  }

  private async endWorker(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    clearTimeout(this.idleTimer);
    await worker?.terminate();
  }

  /** Lets what is queued finish first. */
  async close(): Promise<void> {
    this.compiled?.dispose();
    this.compiled = undefined;
    await (this.queue = this.queue.then(() => this.endWorker()));
  }
}
