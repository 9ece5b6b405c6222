/**
 * Exports a span for each exchange, and one for each of its phases. As an exchange starts it only draws ids, since the
 * back end must be told its parent; the spans are made at the end, when their times are known.
 */
import type { IncomingHttpHeaders } from "node:http";
import { type Attributes, ROOT_CONTEXT, SpanKind, SpanStatusCode, type Tracer, trace } from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import {
  AlwaysOnSampler,
  BasicTracerProvider,
  BatchSpanProcessor,
  RandomIdGenerator,
  SamplingDecision,
  type SpanExporter,
  TraceIdRatioBasedSampler,
} from "@opentelemetry/sdk-trace-base";
import type { ExchangeRecord, Observer, TraceContext } from "../gateway/observer.js";
import { type TraceParent, traceParentOf } from "./trace-context.js";

export interface TracingSettings {
  /** Absent: the OTEL_EXPORTER_OTLP_* variables say where. */
  readonly endpoint?: string;
  readonly serviceName?: string;
  readonly sampleRatio: number;
  readonly headers?: Record<string, string>;
}

interface Drawn extends TraceContext {
  readonly parent: TraceParent | undefined;
  readonly traceId: string;
  readonly backendSpanId: string;
  readonly sampled: boolean;
}

const EXPORT_TIME = 3000;

export class Tracing implements Observer {
  private readonly random = new RandomIdGenerator();
  private readonly sampler: TraceIdRatioBasedSampler;
  private readonly provider: BasicTracerProvider;
  private readonly tracer: Tracer;
  private nextTraceId = "";
  private nextSpanId: string | undefined;

  constructor({ endpoint, serviceName, sampleRatio, headers }: TracingSettings, onFailure: (error: unknown) => void) {
    const otlp = new OTLPTraceExporter({ url: endpoint || undefined, headers, timeoutMillis: EXPORT_TIME });
    const exporter: SpanExporter = {
      export: (spans, done) =>
        otlp.export(spans, (result) => {
          if (result.error) onFailure(result.error);
          done(result);
        }),
      shutdown: () => otlp.shutdown(),
    };
    this.sampler = new TraceIdRatioBasedSampler(sampleRatio);
    this.provider = new BasicTracerProvider({
      resource: defaultResource()
        .merge(resourceFromAttributes({ "service.name": "sluice" }))
        .merge(detectResources({ detectors: [envDetector] }))
        .merge(serviceName === undefined ? null : resourceFromAttributes({ "service.name": serviceName })),
      sampler: new AlwaysOnSampler(),
      idGenerator: {
        generateTraceId: () => this.nextTraceId,
        generateSpanId: () => this.nextSpanId ?? this.random.generateSpanId(),
      },
      spanProcessors: [new BatchSpanProcessor(exporter)],
    });
    this.tracer = this.provider.getTracer("sluice");
  }

  trace(headers: IncomingHttpHeaders): Drawn {
    const parent = traceParentOf(headers);
    const traceId = parent?.traceId ?? this.random.generateTraceId();
    const sampled = parent
      ? (parent.traceFlags & 1) === 1
      : this.sampler.shouldSample(ROOT_CONTEXT, traceId).decision === SamplingDecision.RECORD_AND_SAMPLED;
    const backendSpanId = this.random.generateSpanId();
    return {
      traceparent: `00-${traceId}-${backendSpanId}-0${Number(sampled)}`,
      parent,
      traceId,
      backendSpanId,
      sampled,
    };
  }

  end(record: ExchangeRecord): void {
    const drawn = record.trace as Drawn | undefined;
    if (!drawn?.sampled) return;
    // By the wall clock as it is now: the monotonic one drifts from it over a long life.
    const started = Date.now() - (performance.now() - record.started);
    const parent = drawn.parent
      ? trace.setSpanContext(ROOT_CONTEXT, { ...drawn.parent, isRemote: true })
      : ROOT_CONTEXT;
    const name = [record.service, record.route].filter(Boolean).join("/") || "unrouted";
    this.nextTraceId = drawn.traceId;
    const options = { kind: SpanKind.SERVER, startTime: started, attributes: attributesOf(record) };
    const span = this.tracer.startSpan(name, options, parent);
    if (record.outcome === "error" || record.outcome === "aborted") {
      span.setStatus({ code: SpanStatusCode.ERROR, message: record.code });
    }

    let startTime = started;
    const phase = (name: string, kind: SpanKind, time: number, id?: string) => {
      if (time === 0) return;
      this.nextSpanId = id;
      this.tracer.startSpan(name, { kind, startTime }, trace.setSpan(parent, span)).end((startTime += time));
      this.nextSpanId = undefined;
    };
    phase("request", SpanKind.INTERNAL, record.requestTime);
    phase(`back end ${record.backend}`, SpanKind.CLIENT, record.backendTime, drawn.backendSpanId);
    phase("response", SpanKind.INTERNAL, record.responseTime);
    span.end(started + record.duration);
  }

  /** Sends what is waiting. A failure has been reported already. */
  close(): Promise<void> {
    return this.provider.shutdown().catch(() => {});
  }
}

function attributesOf(record: ExchangeRecord): Attributes {
  return {
    "rpc.system": "soap",
    "rpc.service": record.service,
    "rpc.method": record.route,
    "client.address": record.client,
    "http.response.status_code": record.status || undefined,
    "http.request.body.size": record.requestBytes,
    "http.response.body.size": record.responseBytes,
    "error.type": record.code,
    "sluice.request_id": record.id,
    "sluice.outcome": record.outcome,
    "sluice.backend": record.backend,
    "sluice.soap_version": record.soap,
  };
}
