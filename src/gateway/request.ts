/** The request's way: decode, envelope head, route, checks, stylesheets, the back end's dialect, hold-back. */
import type { Headers } from "../backends/backend.js";
import { Addressing, readdress } from "../soap/addressing.js";
import { Reframe, Verbatim } from "../soap/copy.js";
import { inUtf8 } from "../soap/decode.js";
import { GatewayError } from "../soap/errors.js";
import { changes, type Edits, frameOf } from "../soap/frame.js";
import { type Head, NO_BLOCKS } from "../soap/head.js";
import { Delay, HoldBack, HoldWhole } from "../soap/hold.js";
import { actionParameter, contentTypeOf, type Label, type MediaType, quoteAction, readAction } from "../soap/media.js";
import { checkUnderstood, endsHere } from "../soap/roles.js";
import { isOurSecurityHeader } from "../soap/security/header.js";
import { EMPTY, type Stage } from "../soap/stage.js";
import { SOAP_11, SOAP_12, type SoapVersion } from "../soap/versions.js";
import { LimitError } from "../xml/errors.js";
import type { XmlNode } from "../xml/nodes.js";
import { BackendCall } from "./backend-call.js";
import { batch } from "./batch.js";
import { fromRequest } from "./failures.js";
import { addForwarding, applyRules, authenticatesSocket, endToEnd, single } from "./http-headers.js";
import { Leg } from "./leg.js";
import type { Admission, Route } from "./model.js";
import { bodyInput, Pick, transformBody, transformEnvelope, transformToBare } from "./transform.js";

export class RequestLeg extends Leg {
  /** All of the body has arrived. */
  complete = false;
  paused = false;
  private length = Number.NaN;
  private transportAction = "";
  private chosen!: Route;

  start(media: MediaType): void {
    const { request } = this.exchange;
    const { headers } = request;
    this.length = Number(headers["content-length"]);
    this.checkLength();
    this.transportAction = agreed(actionParameter(media), readAction(single(headers.soapaction)));
    this.readEnvelope(this.decompressed(headers, "request"), media);
    request.on("data", (chunk: Buffer) => this.take(chunk));
    if (!(this.length > 0)) request.on("end", () => this.take(EMPTY, true));
  }

  protected wake(): void {
    if (!this.paused) return;
    this.paused = false;
    this.exchange.request.resume();
  }

  fail(error: unknown): void {
    if (!this.over) this.exchange.fail(fromRequest(error));
  }

  /** A known length shows which chunk is the last, so that a small message goes whole. */
  private take(chunk: Buffer, last = this.size + chunk.length === this.length): void {
    this.complete = last;
    if (last) batch(() => this.feed(chunk, true));
    else if (!this.feed(chunk, false) && !this.over) {
      this.paused = true;
      this.exchange.request.pause();
    }
  }

  private checkLength(): void {
    const { bodySize } = this.limits;
    if (this.length > bodySize || this.decodedSize > bodySize) throw new LimitError("bodySize", bodySize);
  }

  protected route(head: Head, tail: Stage): void {
    const { exchange } = this;
    exchange.version = head.version;
    exchange.head = this.head = head;
    if (head.blocks.length > 0) exchange.addressing = Addressing.of(head.blocks);
    if (this.unpack !== undefined) this.transportAction = agreed(this.transportAction, actionParameter(this.media));
    exchange.action = agreed(this.transportAction, exchange.addressing?.action ?? "");
    const route = (this.chosen = exchange.choose(head.first?.name));
    this.checkLength();
    if (head.size > route.limits.headerSize) throw new LimitError("headerSize", route.limits.headerSize);

    const admission = route.guard?.check(exchange.request, head.blocks, head.version);
    if (admission instanceof Promise) {
      const delay = tail.pipe(new Delay(this));
      delay.until(admission.then((admitted) => this.admit(head, delay, admitted)));
    } else this.admit(head, tail, admission);
  }

  private admit(head: Head, from: Stage, admission: Admission | undefined): void {
    const { exchange, chosen: route } = this;
    const ultimate = exchange.target.soap === "none";
    exchange.admission = admission;
    if (head.blocks.length > 0) checkUnderstood(head, route, ultimate, admission?.understood ?? NO_BLOCKS);
    if (ultimate) exchange.addressing?.checkReplyTo();

    let tail = from;
    if (route.validateRequest !== undefined) {
      tail = this.validated(tail.pipe(new Verbatim(this, head)), route.validateRequest, head.encoding, "request");
    }
    if (route.picks !== undefined) {
      const { limits } = this;
      const document =
        route.scope === "body" ? { input: bodyInput(this, head) } : { input: { limits }, lastChild: head.version.body };
      const options = { ...document, retained: limits.retained, cpuTime: limits.cpuTime };
      const found = (values: object) => {
        exchange.picked = new Map(Object.entries(values));
        exchange.whenPicked?.();
      };
      tail = tail.pipe(new Pick(this, route.picks, options, head.encoding, found));
    }
    this.transform(head, tail, admission?.blocks ?? NO_BLOCKS);
  }

  /** `consumed` are header blocks that neither a stylesheet nor the back end may see. */
  private transform(head: Head, from: Stage, consumed: readonly XmlNode[]): void {
    const { request: stylesheets, scope } = this.chosen;
    if (stylesheets.length === 0) {
      this.adapt(head, from, consumed, "as sent");
      return;
    }
    let tail = inUtf8(this, from, head.encoding);
    if (scope === "envelope") {
      if (consumed.length > 0) {
        const blocks = new Map(consumed.map((block) => [block, null]));
        tail = tail.pipe(new Reframe(this, head, frameOf(head, { version: head.version, blocks })));
      }
      const output = transformEnvelope(this, tail, stylesheets, head);
      this.reread(output.tail, (written, next) => {
        this.adapt(written, next, NO_BLOCKS, output.checked ? "checked" : "unchecked");
      });
    } else if (this.exchange.target.soap === "none") this.send(transformToBare(this, tail, stylesheets, head));
    else {
      const frame = frameOf(head, this.editsFor(head, consumed));
      this.send(transformBody(this, tail, stylesheets, head, frame), frame.version);
    }
  }

  /** Makes an envelope what the back end takes. */
  private adapt(head: Head, tail: Stage, consumed: readonly XmlNode[], state: "as sent" | "checked" | "unchecked") {
    if (this.exchange.target.soap === "none") {
      this.send(transformToBare(this, inUtf8(this, tail, head.encoding), [], head));
      return;
    }
    const edits = this.editsFor(head, consumed);
    // Reframing checks the XML, and replaces a declaration that may not be true.
    if (state === "unchecked" || changes(head, edits)) {
      this.send(inUtf8(this, tail, head.encoding).pipe(new Reframe(this, head, frameOf(head, edits))), edits.version);
    } else {
      const checked = state === "checked" ? tail : tail.pipe(new Verbatim(this, head));
      this.send(checked, head.version, head.charset, state === "as sent");
    }
  }

  private editsFor(head: Head, consumed: readonly XmlNode[]): Edits {
    const { exchange, chosen: route } = this;
    const { soap } = exchange.target;
    const version = soap === "same" ? exchange.version : soap === "1.1" ? SOAP_11 : SOAP_12;
    const added = route.credentials?.headerBlock?.(version);
    if (head.blocks.length === 0) return { version, added };
    const blocks = new Map<XmlNode, string | null>();
    readdress(head.blocks, "Action", route.backendAction, blocks);
    readdress(head.blocks, "To", route.backendTo, blocks);
    for (const block of head.blocks) {
      const replaced = added !== undefined && isOurSecurityHeader(block);
      if (replaced || consumed.includes(block) || endsHere(block, head.version, route)) blocks.set(block, null);
    }
    return { version, blocks, added };
  }

  /** With no version, the message is bare XML. */
  private send(from: Stage, version?: SoapVersion, charset = "utf-8", untouched = false): void {
    const { exchange, unpack, chosen: route } = this;
    const { target } = exchange;
    const headers = this.passedHeaders();
    let tail = unpack !== undefined && !target.attachments ? from.pipe(unpack.rootOnly()) : from;
    if (version === undefined) headers["content-type"] = "application/xml; charset=utf-8";
    else {
      const label: Label = { version, charset, action: route.backendAction ?? exchange.action };
      if (version === SOAP_11) headers.soapaction = quoteAction(label.action);
      if (unpack !== undefined && target.attachments) {
        tail = tail.pipe(unpack.repack(untouched && route.backendAction === undefined ? undefined : label));
        headers["content-type"] = unpack.contentType(label);
      } else headers["content-type"] = contentTypeOf(label);
    }
    applyRules(headers, route.requestHeaders);
    const capture = exchange.capture("backendRequest", headers);
    if (capture !== undefined) tail = tail.pipe(capture);
    const hold = target.whole ? new HoldWhole(this) : new HoldBack(this, route.limits.holdBack);
    exchange.backend = tail.pipe(hold).pipe(new BackendCall(exchange, this, headers));
  }

  private passedHeaders(): Headers {
    const { exchange, chosen: route } = this;
    const headers = endToEnd(exchange.request.headers, route.requestHeaders);
    addForwarding(headers, exchange.request, exchange.client);
    headers["x-request-id"] = exchange.id;
    if (exchange.trace !== undefined) headers.traceparent = exchange.trace.traceparent;
    if (authenticatesSocket(headers.authorization)) {
      exchange.notice("header", "an NTLM or Negotiate Authorization header was dropped: connections are shared");
      headers.authorization = undefined;
    }
    if (exchange.admission?.authorization) headers.authorization = undefined;
    if (route.credentials?.authorization !== undefined) headers.authorization = route.credentials.authorization;
    return headers;
  }
}

/** One call can state its action in several places, and a back end might believe any of them. */
function agreed(one: string, other: string): string {
  if (one === "" || other === "" || one === other) return one || other;
  throw new GatewayError("ActionMismatch", "The call gives two different actions.");
}
