/**
 * Worker processes. They are not threads, because a thread that outgrows its heap in one step takes the whole
 * process down with it. They start on demand, leave when idle, and hold the process open only while they work.
 */
import { type ChildProcess, fork } from "node:child_process";
import type { Socket } from "node:net";
import { availableParallelism } from "node:os";
import { LimitError } from "../../xml/errors.js";
import { XsltError } from "../errors.js";
import { OUT_OF_TIME, type Program, type Reply, type Request, type Task } from "./protocol.js";

const WORKER = new URL("../../../dist/xslt/saxon/worker.js", import.meta.url);
const MOST_WORKERS = Math.min(4, Math.max(2, availableParallelism() - 1));
const IDLE_MILLISECONDS = 60_000;
const PROGRAMS_KEPT = 64;
/** An abandoned job on less input than this ends sooner than a new worker would start. */
const WORTH_KILLING = 256 * 1024;
const HEAP_MEBIBYTES = Number.parseInt(process.env.SLUICE_SAXON_MEMORY ?? "", 10) || 1024;

export interface Job {
  readonly program: Program;
  readonly task: Task;
  reply(reply: Reply): void;
  fail(error: Error): void;
}

const waiting = new Set<Job>();
const workers = new Set<Worker>();

class Worker {
  job: Job | undefined;
  private readonly child: ChildProcess;
  /** Least recently used first. */
  private readonly loaded = new Set<number>();
  private readonly idle = setTimeout(() => this.job ?? this.stop(), IDLE_MILLISECONDS).unref();
  private lastWords = "";

  constructor() {
    this.child = fork(WORKER, {
      execArgv: [`--max-old-space-size=${HEAP_MEBIBYTES}`],
      env: workerEnvironment(),
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    this.child.stderr?.on("data", (chunk) => {
      this.lastWords = (this.lastWords + chunk).slice(-16_384);
    });
    this.child.on("message", (reply: Reply) => this.receive(reply));
    this.child.on("error", (error) => this.lose(error.message));
    this.child.on("close", (status, signal) => this.lose(`it ended with ${signal ?? `status ${status}`}`));
    workers.add(this);
  }

  take(job: Job): void {
    this.job = job;
    this.holdProcess("ref");
    const { id } = job.program;
    if (!this.loaded.delete(id)) this.send({ load: job.program });
    this.loaded.add(id);
    if (this.loaded.size > PROGRAMS_KEPT) {
      const [oldest] = this.loaded;
      this.loaded.delete(oldest);
      this.send({ forget: oldest });
    }
    this.send({ run: id, task: job.task });
  }

  abandon(): void {
    this.holdProcess("unref");
    if ((this.job?.task.bytes?.length ?? 0) < WORTH_KILLING) return;
    this.job = undefined;
    this.stop();
    dispatch();
  }

  holdProcess(method: "ref" | "unref"): void {
    this.child[method]();
    this.child.channel?.[method]();
    (this.child.stderr as Socket | undefined)?.[method]();
  }

  private send(request: Request): void {
    // A send fails only when the worker has gone, and "close" then says why.
    if (this.child.connected) this.child.send(request, () => {});
  }

  private receive(reply: Reply): void {
    const job = this.job;
    if (!("message" in reply)) {
      this.job = undefined;
      this.holdProcess("unref");
      this.idle.refresh();
      dispatch();
    }
    job?.reply(reply);
  }

  private stop(): void {
    workers.delete(this);
    clearTimeout(this.idle);
    this.child.kill("SIGKILL");
  }

  private lose(cause: string): void {
    const job = this.job;
    this.job = undefined;
    this.stop();
    dispatch();
    job?.fail(this.errorFor(job, cause));
  }

  private errorFor(job: Job, cause: string): Error {
    if (this.lastWords.includes(OUT_OF_TIME)) return new LimitError("cpuTime", job.task.cpuTime);
    if (!/out of memory|invalid (size|array length)/i.test(this.lastWords)) {
      return new XsltError("SLUC0020", `the SaxonJS worker failed: ${cause}`);
    }
    return new XsltError("SLUC0021", `SaxonJS needed more than its ${HEAP_MEBIBYTES} MiB of memory`, {
      hint: "Raise SLUICE_SAXON_MEMORY, or run `sluice explain` to see what keeps the stylesheet off the native engine.",
    });
  }
}

/** The rest of the environment may hold passwords, which environment-variable() would hand to a stylesheet. */
export const workerEnvironment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => /^(TZ|LANG|LC_ALL|SYSTEMROOT)$/i.test(name)));

function dispatch(): void {
  for (const job of waiting) {
    let worker = [...workers].find((candidate) => candidate.job === undefined);
    if (worker === undefined && workers.size >= MOST_WORKERS) {
      // Even a worker whose job was abandoned is being waited for now.
      for (const busy of workers) busy.holdProcess("ref");
      return;
    }
    waiting.delete(job);
    try {
      worker ??= new Worker();
    } catch (error) {
      job.fail(new XsltError("SLUC0020", `a SaxonJS worker could not start: ${(error as Error).message}`));
      continue;
    }
    worker.take(job);
  }
}

export function submit(job: Job): void {
  waiting.add(job);
  dispatch();
}

/** A job that has started may still get its replies. */
export function cancel(job: Job): void {
  if (!waiting.delete(job)) [...workers].find((worker) => worker.job === job)?.abandon();
}
