/**
 * The primary's side of `workers: N`. It owns the port and deals connections out in turn. node:cluster would do that
 * too, but it drops the connections that it holds when workers stop, and gives the port up when they all die.
 */
import { type ChildProcess, fork } from "node:child_process";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { addUp } from "../../admin/exposition.js";
import { type Family, family } from "../../admin/families.js";
import type { Prepared } from "../../config/reload.js";
import { NonceCache } from "../../soap/security/nonces.js";
import { Channel } from "./channel.js";
import type { InstanceOptions } from "./instance.js";
import { stopAccepting } from "./ports.js";
import type { Runner } from "./runner.js";
import type { WorkerApi } from "./worker-api.js";

export interface PrimaryApi {
  log(lines: string): void;
  claimNonce(nonce: string, expires: number): boolean;
  /** The worker was told to stop: it wants to be drained and replaced. */
  retire(): void;
}

interface Worker {
  readonly child: ChildProcess;
  readonly channel: Channel<WorkerApi>;
  readonly exited: Promise<string>;
  /** Its latest answer to a scrape. */
  families: Family[];
  /** It was told to stop, and takes calls only until its replacement has started. */
  retiring: boolean;
}

export interface WorkersOptions extends InstanceOptions {
  readonly count: number;
  readonly drainTime: number;
}

const SCRAPE_TIME = 3000;
const EXIT_TIME = 5000;
const LONGEST_PAUSE = 10_000;

export class Workers implements Runner {
  readonly server = createServer({ pauseOnConnect: true }, (socket) => {
    if (this.ready) this.serving[this.turn++ % this.serving.length].channel.hand("accept", socket);
    else socket.destroy();
  });
  private readonly living = new Set<Worker>();
  private readonly starting = new Map<Worker, Promise<unknown>>();
  private readonly nonces = new NonceCache();
  private serving: Worker[] = [];
  private reloading: Worker[] = [];
  /** What dead workers had counted. Without it the sums would fall, which Prometheus takes for a restart. */
  private inherited: Family[][] = [];
  private turn = 0;
  private restarts = 0;
  private stopping = false;

  constructor(
    private readonly options: WorkersOptions,
    private readonly logger: Logger,
    private readonly output: (lines: string) => void,
  ) {}

  get ready(): boolean {
    return this.serving.length > 0;
  }

  async start(): Promise<Prepared> {
    const prepared = worst(await Promise.all(Array.from({ length: this.options.count }, () => this.launch())));
    if (!prepared.ok) await this.drain(0);
    return prepared;
  }

  async prepare(): Promise<Prepared> {
    // One that is starting may have read the files before they changed.
    await Promise.all(this.starting.values());
    this.reloading = [...this.serving];
    const results = await Promise.allSettled(this.reloading.map(({ channel }) => channel.call("prepare")));
    const failure = results.find(
      (result, index) => result.status === "rejected" && this.reloading[index].child.connected,
    );
    if (failure) throw (failure as PromiseRejectedResult).reason;
    const answers = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
    if (answers.length === 0) throw new Error("no worker is running");
    return worst(answers);
  }

  async commit(): Promise<void> {
    await Promise.allSettled(this.reloading.map(({ channel }) => channel.call("commit")));
  }

  async discard(): Promise<void> {
    await Promise.allSettled(this.reloading.map(({ channel }) => channel.call("discard")));
  }

  async families(): Promise<Family[][]> {
    const asked = this.serving.map(async (worker) => ([worker.families] = await worker.channel.call("families")));
    await Promise.race([Promise.allSettled(asked), sleep(SCRAPE_TIME, undefined, { ref: false })]);
    const own = [
      family("gauge", "workers", "Worker processes that are taking calls.", this.serving.length),
      family("counter", "worker_restarts_total", "Workers that ended and were replaced.", this.restarts),
    ];
    if (this.inherited.length > 1) {
      const parts = [...this.inherited];
      const sum = await addUp(parts);
      if (this.inherited[0] === parts[0]) this.inherited.splice(0, parts.length, sum);
    }
    return [...[...this.living].map((worker) => worker.families), ...this.inherited, own];
  }

  dismissClients(): void {
    for (const { channel } of this.serving) channel.tell("dismissClients");
    this.stopping = true;
  }

  async drain(timeout: number): Promise<boolean> {
    this.stopping = true;
    await stopAccepting(this.server);
    // These have no connection to finish.
    for (const { child } of this.starting.keys()) child.kill("SIGKILL");
    await Promise.all(this.starting.values());
    return (await Promise.all([...this.living].map((worker) => this.stop(worker, timeout)))).every(Boolean);
  }

  private async launch(): Promise<Prepared> {
    const { file, logLevel, tlsMode } = this.options;
    const child = fork(new URL("worker.js", import.meta.url), [JSON.stringify({ file, logLevel, tlsMode })], {
      serialization: "advanced",
    });
    const api: PrimaryApi = {
      log: this.output,
      claimNonce: (nonce, expires) => this.nonces.claim(nonce, expires),
      retire: () => void this.retire(worker),
    };
    const exited = new Promise<string>((resolve) => {
      child.on("exit", (status, signal) => resolve(signal ?? `status ${status}`));
      child.on("error", (error) => resolve(error.message));
    });
    const worker: Worker = { child, channel: new Channel(child, api), exited, families: [], retiring: false };
    this.living.add(worker);
    void exited.then((how) => this.bury(worker, how));

    const failed = (reason: Error | string): Prepared => {
      return { ok: false, problems: `a worker ended as it started: ${reason}`, files: [], fallbacks: [] };
    };
    const started = Promise.race([worker.channel.call("start").catch(failed), exited.then(failed)]).then(
      async (prepared) => {
        if (prepared.ok && !this.stopping) this.serving.push(worker);
        else if (child.kill("SIGKILL")) await exited;
        return prepared;
      },
    );
    this.starting.set(worker, started);
    return started.finally(() => this.starting.delete(worker));
  }

  private bury(worker: Worker, how: string): void {
    this.living.delete(worker);
    this.inherited.push(worker.families.filter(({ type }) => type !== "gauge"));
    if (!this.withdraw(worker) || worker.retiring || this.stopping) return;
    this.logger.error({ worker: worker.child.pid, how }, "a worker died; starting another");
    void this.replace();
  }

  private async retire(worker: Worker): Promise<void> {
    // If the primary was signalled too, it will have begun to stop by then.
    await sleep(100);
    if (this.stopping || worker.retiring || !this.serving.includes(worker)) return;
    worker.retiring = true;
    this.logger.info({ worker: worker.child.pid }, "a worker was told to stop; starting another");
    await this.replace();
    if (!this.stopping && this.withdraw(worker)) await this.stop(worker, this.options.drainTime);
  }

  private async replace(): Promise<void> {
    this.restarts++;
    for (let pause = 500; !this.stopping; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const { ok, problems } = await this.launch();
      if (ok || this.stopping) return;
      this.logger.error({ problems }, "a worker could not start; trying again");
      await sleep(pause, undefined, { ref: false });
    }
  }

  /** Gives the worker no more connections. False if it was getting none. */
  private withdraw(worker: Worker): boolean {
    const before = this.serving.length;
    this.serving = this.serving.filter((other) => other !== worker);
    return this.serving.length < before;
  }

  private async stop({ child, channel, exited }: Worker, timeout: number): Promise<boolean> {
    const stuck = setTimeout(() => child.kill("SIGKILL"), timeout + EXIT_TIME);
    const whole = await channel.call("drain", timeout).catch(() => false);
    if (child.connected) child.disconnect();
    await exited;
    clearTimeout(stuck);
    return whole;
  }
}

const worst = (results: Prepared[]) => results.find(({ ok }) => !ok) ?? results[0];
