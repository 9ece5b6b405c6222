/** The life of a serving process: load, open both ports, reload on request, and drain. */
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { exposition } from "../../admin/exposition.js";
import { type Family, family } from "../../admin/families.js";
import { Log } from "../../admin/log.js";
import { LogOutput } from "../../admin/log-output.js";
import { createAdmin } from "../../admin/server.js";
import { Reloader } from "../../config/reload.js";
import type { Instance } from "./instance.js";
import { createServer, listen, StartError, stopAccepting } from "./ports.js";
import type { Runner } from "./runner.js";
import { readOperations, type ServeOptions } from "./settings.js";

export interface Serving {
  readonly listenUrl: string;
  readonly adminUrl: string;
  readonly workbenchUrl: string | undefined;
  /** Settles with the exit status once a signal or `stop` has drained the gateway. */
  readonly stopped: Promise<number>;
  stop(): Promise<number>;
}

/** Resolves once both ports are open. Throws a StartError for anything that the user can put right. */
export async function startServing(options: ServeOptions): Promise<Serving> {
  const file = resolve(options.config);
  const readAt = Date.now();
  const operations = readOperations(file, options);
  const output = await LogOutput.open(operations.log.format);
  const log = new Log(operations.log.level, output.write);
  const { logger } = log;
  const { logLevel } = options;
  const { workers: count, shutdown, reload } = operations;

  const workbench = operations.workbench
    ? new (await import("../../admin/workbench/workbench.js")).Workbench()
    : undefined;

  let runner: Runner;
  let instance: Instance | undefined;
  if (count > 1) {
    const { Workers } = await import("./workers.js");
    runner = new Workers({ file, logLevel, count, drainTime: shutdown.timeout }, logger, output.write);
  } else {
    const { Instance } = await import("./instance.js");
    runner = instance = new Instance({ file, logLevel, recorder: workbench?.recorder }, log);
  }
  const first = await runner.start();
  if (!first.ok) throw new StartError(first.problems);
  const reloader = new Reloader(runner, logger, first, readAt, reload.watch ? reload.interval : undefined);

  let stopping: Promise<number> | undefined;
  const app = createAdmin({
    ready: () => runner.ready && runner.server.listening && stopping === undefined,
    metrics: async () => exposition([...(await runner.families()), ownFamilies(reloader, output)]),
  });
  const admin = createServer(app);

  async function close(timeout: number): Promise<boolean> {
    await Promise.all([reloader.close(), stopAccepting(runner.server)]);
    return runner.drain(timeout).finally(() => admin.close().closeAllConnections());
  }

  let listenUrl: string;
  let adminUrl: string;
  try {
    adminUrl = `http://${await listen(admin, operations.admin, "admin")}`;
    listenUrl = `${operations.tls ? "https" : "http"}://${await listen(runner.server, operations.listen, "listen")}`;
  } catch (error) {
    await close(0);
    throw error;
  }
  if (workbench) app.use(workbench.routes({ running: instance!, reloader, listenUrl }));
  // Running out of file descriptors must cost one connection, not the process.
  for (const server of [admin, runner.server]) {
    server.on("error", (error) => logger.error({ error: error.message }, "a connection could not be accepted"));
  }

  async function drain(cause: string): Promise<number> {
    logger.info({ cause }, "draining");
    if (shutdown.delay > 0) {
      runner.dismissClients();
      await sleep(shutdown.delay);
    }
    const whole = await close(shutdown.timeout);
    if (whole) logger.info("stopped");
    else logger.error("stopped; exchanges that outlasted shutdown.timeout were cut off");
    log.flush();
    await output.flushed();
    process.off("SIGTERM", onStop).off("SIGINT", onStop).off("SIGHUP", onReload);
    return whole ? 0 : 1;
  }

  let settle: (status: Promise<number>) => void;
  const stopped = new Promise<number>((resolve) => (settle = resolve));
  const stop = (cause = "asked") => {
    settle((stopping ??= drain(cause)));
    return stopped;
  };
  let firstSignalAt: number | undefined;
  const onStop = (signal: NodeJS.Signals) => {
    // A second Ctrl-C means "now". npm passes the first one on as well, so that it arrives twice at once.
    if (signal === "SIGINT" && performance.now() - (firstSignalAt ??= performance.now()) > 250) process.exit(130);
    void stop(signal);
  };
  const onReload = () => void reloader.reload("SIGHUP");
  process.on("SIGTERM", onStop).on("SIGINT", onStop).on("SIGHUP", onReload);
  process.on("exit", () => log.flush());

  const workbenchUrl = workbench && `${adminUrl}/`;
  logger.info(
    { listen: listenUrl, admin: adminUrl, workbench: workbenchUrl, workers: count, pid: process.pid },
    "listening",
  );
  log.flush();
  await output.flushed();
  return { listenUrl, adminUrl, workbenchUrl, stopped, stop };
}

function ownFamilies({ counts, latest, succeededAt }: Reloader, output: LogOutput): Family[] {
  const reloads = Object.entries(counts).map(([result, value]) => ({ labels: { result }, value }));
  return [
    family("counter", "reloads_total", "Reloads, by whether they were swapped in.", reloads),
    family(
      "gauge",
      "config_current",
      "0 while the files on disk are refused and an older config runs.",
      Number(latest.ok),
    ),
    family("gauge", "config_loaded_timestamp_seconds", "When the running config was loaded.", succeededAt / 1000),
    family("counter", "log_lines_dropped_total", "Lines lost because standard output was not read.", output.dropped),
  ];
}
