/** The keys that say how the process runs: its ports, TLS, workers, log, tracing, reload and shutdown. */
import { X509Certificate } from "node:crypto";
import { availableParallelism } from "node:os";
import type { TlsOptions } from "node:tls";
import { z } from "zod";
import type { Place } from "./place.js";
import { readPemFiles, secureContextOf } from "./tls.js";
import { count, duration, flag, text } from "./values.js";

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Reads `HOST:PORT`, `[IPv6]:PORT`, or a bare port, which means loopback. */
export function parseAddress(value: string): Address | undefined {
  const [, bracketed, name, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]+)):)?(\d{1,5})$/i.exec(value) ?? [];
  if (port === undefined || Number(port) > 65535) return undefined;
  return { host: bracketed ?? name ?? "127.0.0.1", port: Number(port) };
}

export const ADDRESS_FORM = "expected HOST:PORT, such as 127.0.0.1:8080, or 0.0.0.0:8080 for every interface";
export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "silent"] as const;

const address = text.refine((value) => parseAddress(value) !== undefined, ADDRESS_FORM);

export const workerCount = z
  .union([z.literal("auto"), count], 'expected a whole number or "auto"')
  .refine((workers) => workers === "auto" || workers <= 999, "expected at most 999");

export const operationsKeys = {
  listen: address.default("127.0.0.1:8080").describe("Where SOAP traffic arrives, as HOST:PORT."),
  admin: address.default("127.0.0.1:9464").describe("Where /metrics, /healthz and /readyz are served, as HOST:PORT."),
  tls: z
    .strictObject({
      cert: z.string().describe("A PEM file with the certificate, followed by its intermediates."),
      key: z.string().describe("A PEM file with its private key."),
      passphrase: text.optional().describe("The key's passphrase."),
      ca: z.string().optional().describe("A PEM file of the authorities that may sign client certificates."),
      crl: z.string().optional().describe("A PEM file of revocation lists for client certificates."),
      clientCertificate: z
        .enum(["required", "optional"])
        .optional()
        .describe("With `ca`: whether a client may connect without a certificate. Default: required."),
      minVersion: z.enum(["TLSv1.2", "TLSv1.3"]).default("TLSv1.2"),
    })
    .optional()
    .describe("Serves SOAP traffic over TLS."),
  workers: workerCount.default(1).describe('Processes that share the port; "auto" is one for each core.'),
  keepAlive: duration
    .default(75_000)
    .describe("How long an idle client connection stays open. Keep it above a load balancer's own idle time."),
  log: z
    .strictObject({
      level: z.enum(LOG_LEVELS).default("info").describe('At "warn", exchanges that succeed are not logged.'),
      format: z.enum(["auto", "json", "pretty"]).default("auto").describe('"auto" is pretty on a terminal.'),
    })
    .prefault({}),
  tracing: z
    .strictObject({
      endpoint: z
        .union([z.literal(""), z.url({ protocol: /^https?$/ })], "expected an http or https URL")
        .optional()
        .describe("The OTLP/HTTP URL for spans, such as http://localhost:4318/v1/traces."),
      serviceName: text.optional().describe("The service.name of the spans. Default: sluice."),
      sampleRatio: z.coerce.number().min(0).max(1).default(1).describe("The share of new traces that is sampled."),
      headers: z.record(z.string(), text).optional().describe("HTTP headers for the collector."),
    })
    .prefault({}),
  reload: z
    .strictObject({
      watch: flag.default(true).describe("Reloads when a file changes. SIGHUP always reloads."),
      interval: duration
        .pipe(z.number().min(10, "expected 10ms or more"))
        .default(250)
        .describe("How often the files are looked at."),
    })
    .prefault({}),
  shutdown: z
    .strictObject({
      delay: duration.default(0).describe("How long to keep accepting calls after SIGTERM has turned /readyz off."),
      timeout: duration.default(25_000).describe("How long exchanges in flight then have to finish."),
    })
    .prefault({}),
};

type OperationsSettings = z.output<z.ZodObject<typeof operationsKeys>>;

export interface Operations extends Omit<OperationsSettings, "listen" | "admin" | "tls" | "workers"> {
  readonly listen: Address;
  readonly admin: Address;
  readonly tls: TlsOptions | undefined;
  readonly workers: number;
}

/** Who may connect. It is fixed when the port opens. */
export type TlsMode = "plain" | "no client certificate" | "optional certificate" | "required certificate";

export function tlsModeOf({ tls }: Operations): TlsMode {
  if (tls === undefined) return "plain";
  if (!tls.requestCert) return "no client certificate";
  return tls.rejectUnauthorized ? "required certificate" : "optional certificate";
}

export function loadOperations(settings: OperationsSettings, place: Place): Operations {
  const { keepAlive, log, tracing, reload, shutdown } = settings;
  return {
    listen: parseAddress(settings.listen)!,
    admin: parseAddress(settings.admin)!,
    tls: settings.tls && loadTls(settings.tls, place.at("tls")),
    workers: settings.workers === "auto" ? availableParallelism() : settings.workers,
    keepAlive,
    log,
    tracing,
    reload,
    shutdown,
  };
}

function loadTls(settings: NonNullable<OperationsSettings["tls"]>, place: Place): TlsOptions | undefined {
  const [cert, key, ca, crl] = readPemFiles(settings, ["cert", "key", "ca", "crl"], place);
  for (const name of ["clientCertificate", "crl"] as const) {
    if (settings[name] !== undefined && settings.ca === undefined) {
      place.at(name).problem("needs `ca`", "Name the PEM file of the authority that signs your clients' certificates.");
    }
  }
  if (cert === undefined || key === undefined) return undefined;

  const options: TlsOptions = {
    cert,
    key,
    ca,
    // Node reads only the first list of a bundle.
    crl: crl && (crl.toString().match(/-----BEGIN X509 CRL-----[^-]+-----END X509 CRL-----/g) ?? crl),
    passphrase: settings.passphrase,
    minVersion: settings.minVersion,
    requestCert: ca !== undefined,
    rejectUnauthorized: ca !== undefined && settings.clientCertificate !== "optional",
  };
  if (secureContextOf(options, place) === undefined) return undefined;
  const { validTo } = new X509Certificate(cert);
  if (Date.parse(validTo) < Date.now()) place.at("cert").warn(`the certificate expired on ${validTo}`);
  return options;
}
