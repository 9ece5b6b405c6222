/** The life of a serving process: load, open both ports, reload on request, and drain. */
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { exposition } from "../../admin/exposition.js";
import { type Family, family } from "../../admin/families.js";
import { Log } from "../../admin/log.js";
import { LogOutput } from "../../admin/log-output.js";
import { createAdmin } from "../../admin/server.js";
import { tlsModeOf } from "../../config/operations.js";
import { Reloader } from "../../config/reload.js";
import type { Instance } from "./instance.js";
import { createServer, listen } from "./ports.js";
import type { Runner } from "./runner.js";
import { readOperations, type ServeOptions } from "./settings.js";
import { StartError } from "./start-error.js";

/** npm passes a Ctrl-C on as well, so that one arrives twice within this many milliseconds. */
const ECHO_TIME = 250;

export interface Serving {
  readonly listenUrl: string;
  readonly adminUrl: string;
  readonly workbenchUrl: string | undefined;
  /** Settles with the exit status once a signal has drained the gateway. */
  readonly stopped: Promise<number>;
}

/** Resolves once both ports are open. Throws a StartError for anything that the user can put right. */
export async function startServing(options: ServeOptions): Promise<Serving> {
  const file = resolve(options.config);
  const readAt = Date.now();
  const operations = readOperations(file, options);
  const output = await LogOutput.open(operations.log.format);
  const log = new Log(operations.log.level, output.write);
  const { logger } = log;
  const { workers: count, shutdown, reload } = operations;

  const workbench = operations.workbench
    ? new (await import("../../admin/workbench/workbench.js")).Workbench()
    : undefined;

  const common = { file, logLevel: options.logLevel, tlsMode: tlsModeOf(operations) };
  let runner: Runner;
  let instance: Instance | undefined;
  if (count > 1) {
    const { Workers } = await import("./workers.js");
    runner = new Workers({ ...common, count, drainTime: shutdown.timeout }, logger, output.write);
  } else {
    const { Instance } = await import("./instance.js");
    runner = instance = new Instance({ ...common, recorder: workbench?.recorder }, log);
  }
  const first = await runner.start();
  if (!first.ok) throw new StartError(first.problems);
  const reloader = new Reloader(runner, logger, first, readAt, reload.watch ? reload.interval : undefined);

  let stopping = false;
  const app = createAdmin({
    ready: () => runner.ready && runner.server.listening && !stopping,
    metrics: async () => exposition([...(await runner.families()), ownFamilies(reloader, output)]),
  });
  const admin = createServer(app);

  function close(timeout: number): Promise<boolean> {
    reloader.close();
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
    stopping = true;
    logger.info({ cause }, "draining");
    // A client that is dismissed connects again at once. With no delay, that would be just as the port closes.
    if (shutdown.delay > 0) {
      runner.dismissClients();
      await sleep(shutdown.delay);
    }
    const whole = await close(shutdown.timeout);
    if (whole) logger.info("stopped");
    else logger.error("stopped; exchanges that outlasted shutdown.timeout were cut off");
    log.flush();
    await output.flushed();
    return whole ? 0 : 1;
  }

  const stopped = stopSignal().then(drain);
  process.on("SIGHUP", () => void reloader.reload("SIGHUP"));
  process.on("exit", () => log.flush());

  const workbenchUrl = workbench && `${adminUrl}/`;
  logger.info(
    { listen: listenUrl, admin: adminUrl, workbench: workbenchUrl, workers: count, pid: process.pid },
    "listening",
  );
  log.flush();
  await output.flushed();
  return { listenUrl, adminUrl, workbenchUrl, stopped };
}

/** Gives the first SIGTERM or SIGINT. A second Ctrl-C means "now", and ends the process. */
function stopSignal(): Promise<NodeJS.Signals> {
  let interruptedAt: number | undefined;
  process.on("SIGINT", () => {
    interruptedAt ??= performance.now();
    if (performance.now() - interruptedAt > ECHO_TIME) process.exit(130);
  });
  return new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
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
