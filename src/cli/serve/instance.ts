/** One process's gateway, with its listener, its observers and the config that it runs. */
import { isDeepStrictEqual } from "node:util";
import { measureProcess } from "../../admin/exposition.js";
import { type Family, family } from "../../admin/families.js";
import { gatewayFamilies, stylesheetFamily } from "../../admin/gauges.js";
import { explain, type Log } from "../../admin/log.js";
import { ExchangeMetrics } from "../../admin/metrics.js";
import { passTraceOn } from "../../admin/trace-context.js";
import type { Tracing } from "../../admin/tracing.js";
import { type Config, loadConfig } from "../../config/load.js";
import { type Operations, type TlsMode, tlsModeOf } from "../../config/operations.js";
import { formatProblems } from "../../config/problems.js";
import type { Prepared } from "../../config/reload.js";
import { Gateway } from "../../gateway/gateway.js";
import type { Plan } from "../../gateway/model.js";
import type { Observer } from "../../gateway/observer.js";
import { optimiseWebAssembly } from "../frugal.js";
import { Listener } from "./listener.js";
import { stopAccepting } from "./ports.js";
import type { Runner } from "./runner.js";

export interface InstanceOptions {
  readonly file: string;
  /** Wins over the config's. */
  readonly logLevel?: string;
  /** That of the port. A worker may start long after it opened, when the files on disk say something else. */
  readonly tlsMode: TlsMode;
  /** The workbench's, which sees every exchange and every run of a stylesheet. */
  readonly recorder?: Observer & { watching(plan: Plan): Plan };
}

const NEED_RESTART = ["listen", "admin", "workers", "tracing", "reload", "shutdown"] as const;
const TLS_MODE_CHANGED = "tls: turning TLS or client certificates on or off needs a restart";

export class Instance implements Runner {
  readonly ready = true;
  config!: Config;
  private next: Config | undefined;
  private startedWith: Operations | undefined;
  gateway!: Gateway;
  private listener!: Listener;
  private tracing: Tracing | undefined;
  private stylesheets!: Family;
  private refusedHandshakes = 0;
  private readonly metrics = new ExchangeMetrics();
  private readonly processFamilies = measureProcess();

  constructor(
    private readonly options: InstanceOptions,
    private readonly log: Log,
  ) {}

  get server() {
    return this.listener.server;
  }

  async start(): Promise<Prepared> {
    const prepared = await this.prepare();
    if (!prepared.ok) return prepared;
    const config = this.next!;
    const { tracing, tls } = (this.startedWith = config.operations);
    const { logger } = this.log;
    const { OTEL_EXPORTER_OTLP_ENDPOINT, OTEL_EXPORTER_OTLP_TRACES_ENDPOINT } = process.env;
    if (tracing.endpoint || OTEL_EXPORTER_OTLP_ENDPOINT || OTEL_EXPORTER_OTLP_TRACES_ENDPOINT) {
      const { Tracing } = await import("../../admin/tracing.js");
      this.tracing = new Tracing(tracing, (error) => logger.warn({ error: explain(error) }, "spans were not exported"));
    }
    const observers = [this.tracing ?? passTraceOn, this.metrics, this.log];
    if (this.options.recorder) observers.push(this.options.recorder);
    this.gateway = new Gateway(this.planOf(config), { observers });
    this.listener = new Listener(this.gateway.handler, tls, (reason, client) => {
      this.refusedHandshakes++;
      logger.warn({ reason, client }, "TLS handshake refused");
    });
    this.adopt(config);
    return prepared;
  }

  async prepare(): Promise<Prepared> {
    const { config, problems, files } = await loadConfig(this.options.file, { previous: this.config });
    // Going on without a change to who may connect would leave the port more open than its config says.
    const refusal = config && tlsModeOf(config.operations) !== this.options.tlsMode ? TLS_MODE_CHANGED : "";
    const warnings = config && this.startedWith ? awaitingRestart(this.startedWith, config.operations) : [];
    this.next = config;
    return {
      ok: config !== undefined && refusal === "",
      problems: [formatProblems(problems).trimEnd(), refusal, ...warnings].filter(Boolean).join("\n"),
      files,
      fallbacks: config ? fallbacksOf(config) : [],
    };
  }

  async commit(): Promise<void> {
    this.gateway.swap(this.planOf(this.next!));
    this.adopt(this.next!);
  }

  async discard(): Promise<void> {
    await this.next?.close();
    this.next = undefined;
  }

  async families(): Promise<Family[][]> {
    const own = [
      this.stylesheets,
      family("gauge", "client_connections", "Open connections from clients.", this.listener.connections),
      family("counter", "tls_refusals_total", "TLS handshakes that failed or were refused.", this.refusedHandshakes),
    ];
    return [[...this.metrics.families(), ...gatewayFamilies(this.gateway), ...own, ...(await this.processFamilies())]];
  }

  dismissClients(): void {
    this.gateway.drain();
  }

  async drain(timeout: number): Promise<boolean> {
    await stopAccepting(this.server);
    this.dismissClients();
    const whole = await this.listener.drain(() => this.gateway.inFlight > 0, timeout);
    await Promise.all([this.gateway.close(), this.tracing?.close()]);
    return whole;
  }

  private planOf(config: Config): Plan {
    return this.options.recorder?.watching(config) ?? config;
  }

  private adopt(config: Config): void {
    this.config = config;
    this.next = undefined;
    this.stylesheets = stylesheetFamily(config);
    this.listener.configure(config.operations, config.limits.timeout);
    this.log.logger.level = this.options.logLevel ?? config.operations.log.level;
    optimiseWebAssembly(routesOf(config).some((route) => route.validateRequest ?? route.validateResponse));
    for (const { service, name } of routesOf(config)) this.metrics.declare(service, name);
  }
}

const routesOf = (config: Config) => config.services.flatMap((service) => service.routes);

function awaitingRestart(running: Operations, next: Operations): string[] {
  const changed: string[] = NEED_RESTART.filter((key) => !isDeepStrictEqual(running[key], next[key]));
  if (running.log.format !== next.log.format) changed.push("log.format");
  return changed.map((key) => `${key}: the change takes effect at the next restart`);
}

function fallbacksOf(config: Config): Prepared["fallbacks"] {
  const sheets = routesOf(config).flatMap(({ request, response, fault }) => [...request, ...response, ...fault]);
  const byFile = new Map(sheets.filter(({ engine }) => engine === "saxon").map((sheet) => [sheet.file, sheet]));
  return [...byFile].map(([stylesheet, sheet]) => {
    const reasons = sheet.explain().reasons.map(({ file, line, message }) => `${file}:${line}: ${message}`);
    return { stylesheet, reason: reasons.join("; ") };
  });
}
