/** The life of one call. Every path, failures included, ends in `finish`. */
import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Headers, Target } from "../backends/backend.js";
import type { Addressing } from "../soap/addressing.js";
import { GatewayError } from "../soap/errors.js";
import { faultStatus, writeError } from "../soap/faults.js";
import type { Head } from "../soap/head.js";
import { type MediaType, parseMediaType } from "../soap/media.js";
import type { QualifiedName } from "../soap/names.js";
import { SOAP_11, SOAP_12, type SoapVersion } from "../soap/versions.js";
import type { Location } from "../xslt/errors.js";
import type { BackendCall } from "./backend-call.js";
import { batch } from "./batch.js";
import { Capture } from "./capture.js";
import { Deadline, type Swept } from "./deadline.js";
import { transformFailed } from "./failures.js";
import type { Generation, Mount } from "./generation.js";
import type { Admission, Limits, Route, Service } from "./model.js";
import type { CapturedMessages, Notice, TraceContext } from "./observer.js";
import { publishedDocument } from "./publish.js";
import type { ReplyLeg } from "./reply.js";
import { RequestLeg } from "./request.js";

const REQUEST_TYPES = new Set([SOAP_11.mediaType, SOAP_12.mediaType, "application/xml", "multipart/related"]);
const REQUEST_ID = /^[\w.:-]{1,128}$/;
/** How long the rest of a refused request is read and dropped. Closing at once could cost the client its fault. */
const LINGER = 10_000;

export class Exchange implements Swept {
  slot = 0;
  readonly started = performance.now();
  readonly deadline = new Deadline();
  readonly id: string;
  readonly client: string | undefined;
  readonly service: Service | undefined;
  readonly inbound: RequestLeg;
  limits: Limits;
  trace: TraceContext | undefined;

  // Known once the request's head is read.
  version: SoapVersion = SOAP_11;
  action = "";
  head: Head | undefined;
  addressing: Addressing | undefined;
  route: Route | undefined;
  target!: Target;
  admission: Admission | undefined;
  picked: ReadonlyMap<string, string | null> | undefined;
  /** Set by a reply that has come ahead of the picked values. */
  whenPicked: (() => void) | undefined;

  backend: BackendCall | undefined;
  reply: ReplyLeg | undefined;
  /** Only the commit's own outcome may end the exchange now. */
  committing = false;

  error: GatewayError | undefined;
  /** The reply is a Fault that the gateway did not write. */
  isFault = false;
  /** The connection was lost or cut before the reply's end. */
  cut = false;
  responseBytes = 0;
  retained = 0;
  peakRetained = 0;
  captures: Map<keyof CapturedMessages, Capture> | undefined;
  private replied = false;
  private finished = false;

  constructor(
    readonly host: Generation,
    private readonly mount: Mount | undefined,
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
  ) {
    const given = request.headers["x-request-id"];
    this.id = typeof given === "string" && REQUEST_ID.test(given) ? given : randomUUID();
    this.client = request.socket.remoteAddress;
    this.service = mount?.service;
    this.limits = (this.service ?? host.plan).limits;
    this.inbound = new RequestLeg(this);
  }

  start(): void {
    const { request, service } = this;
    this.response.on("close", () => this.closed());
    try {
      this.trace = this.host.trace(request.headers);
      const media = parseMediaType(request.headers["content-type"]);
      this.version = versionBy(media);
      if (service === undefined) throw new GatewayError("NotFound", "There is no service here.", { status: 404 });
      if (request.method !== "POST") {
        this.publish(service);
        return;
      }
      if (!REQUEST_TYPES.has(media.type)) {
        const reason = "The Content-Type must be text/xml, application/soap+xml, application/xml or multipart/related.";
        throw new GatewayError("UnsupportedMediaType", reason, { status: 415 });
      }
      if (this.host.load.full) throw overloaded(true);
      if (request.readableDidRead) throw new Error("a body parser has read the request: mount the gateway ahead of it");
      this.inbound.start(media);
    } catch (error) {
      this.inbound.fail(error);
    }
  }

  choose(element: QualifiedName | undefined): Route {
    const route = (this.route = this.mount!.router.find(this.action, element));
    this.limits = route.limits;
    this.target = this.host.options.substitute?.(route) ?? route.target;
    return route;
  }

  /** Counts what it holds against the process's capacity. The one that is growing past it gives way. */
  account(): void {
    if (this.finished) return;
    const retained = this.inbound.retained + (this.reply?.retained ?? 0);
    const growth = retained - this.retained;
    if (growth === 0) return;
    this.retained = retained;
    this.peakRetained = Math.max(this.peakRetained, retained);
    if (this.host.load.retain(growth) || growth < 0 || this.replied) return;
    // Once the back end has the request, a 503 would invite the client to send it twice.
    this.fail(overloaded(!this.backend?.sentAt));
  }

  tick(elapsed: number): void {
    this.account();
    // Node does not close a response that is pipelined behind another, nor again one that closed before it came here.
    if (this.request.socket?.destroyed) {
      this.response.destroy();
      this.closed();
    }
    if (this.finished || this.committing) return;
    const { inbound, response, backend } = this;
    const forClient = this.replied || response.writableNeedDrain || !(inbound.complete || inbound.paused);
    if (!this.deadline.expired(elapsed, this.limits, forClient, inbound.size + this.responseBytes)) return;
    if (forClient) this.fail(new GatewayError("ClientTimeout", "The client is too slow.", { status: 408 }));
    else if (backend?.awaited) {
      backend.abort(true);
      this.fail(new GatewayError("BackendTimeout", "The back end did not answer in time."));
    } else this.fail(transformFailed(new Error(`no progress for limits.timeout (${this.limits.timeout} ms)`)));
  }

  notice(kind: Notice["kind"], message: string, at?: Location): void {
    const { id, service, route } = this;
    const level = kind === "message" ? "info" : "warn";
    this.host.notice({ kind, level, message, id, service: service!.name, route: route?.name ?? "", at });
  }

  /** Undefined unless an observer asks for messages. */
  capture(name: keyof CapturedMessages, headers: Headers): Capture | undefined {
    if (this.host.capture === 0) return undefined;
    const capture = new Capture(this.inbound, headers, this.host.capture);
    (this.captures ??= new Map()).set(name, capture);
    return capture;
  }

  faultBlocks(): string {
    return this.addressing?.replyBlocks(this.addressing.faultAction) ?? "";
  }

  /** With no length, the body is chunked. */
  writeHead(status: number, headers: Headers, length: number | undefined): Capture | undefined {
    if (length !== undefined && status !== 204) headers["content-length"] = `${length}`;
    if (!this.route?.responseHeaders.drop.has("x-request-id")) headers["x-request-id"] = this.id;
    if (this.host.load.draining) headers.connection = "close";
    this.response.writeHead(status, headers);
    return this.capture("response", headers);
  }

  endReply(last: Buffer): void {
    const { request, response } = this;
    this.replied = this.deadline.moved = true;
    this.responseBytes += last.length;
    if (response.destroyed) this.closed();
    else if (this.inbound.complete || request.complete || request.method !== "POST") {
      batch(() => response.end(last));
      this.stop();
    } else {
      response.write(last);
      this.finish();
      linger(request, response, this.error?.code === "ClientTimeout" ? 0 : LINGER);
    }
  }

  /** Answers with a fault if nothing has been sent, and else cuts the connection so that the reply cannot look whole. */
  fail(error: GatewayError): void {
    if (this.finished || this.committing) return;
    if (!this.replied || this.error === undefined) this.error = error;
    this.isFault = false;
    this.stop();
    if (this.response.headersSent || this.response.destroyed) {
      this.cut = true;
      this.response.destroy();
      this.finish();
      return;
    }
    const { version } = this;
    const { status = faultStatus(version, error.blame === "Sender"), headers } = error.options;
    const body = writeError(error, version, this.id, this.faultBlocks());
    this.send(status, { ...this.route?.responseHeaders.set, ...headers, "content-type": version.contentType }, body);
  }

  private send(status: number, headers: Headers, body: Buffer): void {
    this.writeHead(status, headers, body.length)?.add(body);
    this.endReply(body);
  }

  private publish(service: Service): void {
    const reads = this.request.method === "GET" || this.request.method === "HEAD";
    const document = reads ? publishedDocument(service, this.request) : undefined;
    if (document !== undefined) this.send(200, { "content-type": SOAP_11.contentType }, document);
    else if (reads && this.request.url!.includes("?")) {
      throw new GatewayError("NotFound", "The service has no such document.", { status: 404 });
    } else
      throw new GatewayError("MethodNotAllowed", "SOAP calls use POST.", { status: 405, headers: { allow: "POST" } });
  }

  private closed(): void {
    if (this.replied && this.response.writableFinished) this.finish();
    else this.fail(new GatewayError("ClientGone", "The client closed the connection."));
  }

  /** Cancels all work. A call that was not committed is rolled back. */
  private stop(): void {
    this.inbound.abort();
    this.reply?.abort();
    this.backend?.abort();
    if (this.inbound.paused) this.request.resume();
  }

  private finish(): void {
    if (this.finished) return;
    this.finished = true;
    this.stop();
    this.host.end(this);
  }
}

function versionBy({ type, parameters }: MediaType): SoapVersion {
  const inner = type === "multipart/related" ? (parameters.get("start-info") ?? parameters.get("type")) : type;
  return inner?.startsWith(SOAP_12.mediaType) ? SOAP_12 : SOAP_11;
}

function overloaded(mayRetry: boolean): GatewayError {
  const options = mayRetry ? { status: 503, headers: { "retry-after": "1" } } : {};
  return new GatewayError("Overloaded", "The gateway is at its capacity.", options);
}

function linger(request: IncomingMessage, response: ServerResponse, time: number): void {
  const timer = setTimeout(() => response.end(() => request.socket.destroy()), time).unref();
  response.on("close", () => clearTimeout(timer));
  request.on("end", () => {
    clearTimeout(timer);
    response.end();
  });
  request.resume();
}
