/** The reply's way: decode, envelope head, the client's version, stylesheets, checks, hold-back. */
import type { Headers, ReplyHead } from "../backends/backend.js";
import { readdress } from "../soap/addressing.js";
import { Enclose, Fragment, Reframe, Verbatim } from "../soap/copy.js";
import { inUtf8, Transcode } from "../soap/decode.js";
import { GatewayError } from "../soap/errors.js";
import { convertFault, faultStatus, writeError } from "../soap/faults.js";
import { changes, type Edits, frameOf, newFrame } from "../soap/frame.js";
import { type Head, invalidEnvelope } from "../soap/head.js";
import { Gate, HoldBack, HoldWhole } from "../soap/hold.js";
import { actionParameter, contentTypeOf, isXmlType, type Label, parseMediaType } from "../soap/media.js";
import { concat, EMPTY, type Stage } from "../soap/stage.js";
import { LimitError } from "../xml/errors.js";
import type { XmlNode } from "../xml/nodes.js";
import type { Stylesheet } from "../xslt/stylesheet.js";
import { Delivery } from "./delivery.js";
import type { Exchange } from "./exchange.js";
import { fromReply, fromStatus, isBadMessage } from "./failures.js";
import { applyRules, endToEnd, single, withoutSocketChallenges } from "./http-headers.js";
import { Leg } from "./leg.js";
import type { Route } from "./model.js";
import { transformBody, transformEnvelope } from "./transform.js";

const NO_HEADERS: Headers = {};
const LONGEST_BLANK = 256;

export class ReplyLeg extends Leg {
  cameAsFault = false;
  private readonly chosen: Route;
  private readonly status: number;
  private readonly headers: Headers;
  private state: "new" | "open" | "ignoring" = "new";
  private blank = EMPTY;

  constructor(
    exchange: Exchange,
    private readonly reply: ReplyHead,
  ) {
    super(exchange);
    this.chosen = exchange.route!;
    this.status = reply.status ?? 200;
    this.headers = endToEnd(reply.headers ?? NO_HEADERS, this.chosen.responseHeaders);
    this.dropSocketChallenges();
  }

  /** The chain waits for the first bytes, since a reply with none is only a status. */
  take(given: Buffer, last: boolean): boolean {
    if (this.over) return true;
    const chunk = this.state === "new" ? this.unlessBlank(given) : given;
    try {
      if (this.state === "new" && (chunk.length > 0 || (last && this.isEmptyResult))) this.open();
      if (this.state !== "open" && last) this.relayStatus();
    } catch (error) {
      this.fail(error);
    }
    return this.state !== "open" || this.feed(chunk, last);
  }

  protected wake(): void {
    this.exchange.backend!.resume();
  }

  fail(error: unknown): void {
    if (this.over) return;
    this.exchange.fail(this.status >= 300 && isBadMessage(error) ? this.statusError(error) : fromReply(error));
  }

  /** A script's stray line end is no body. It is kept, to go ahead of whatever follows. */
  private unlessBlank(chunk: Buffer): Buffer {
    const bytes = concat(this.blank, chunk);
    if (bytes[0] > 0x20 || bytes.length > LONGEST_BLANK || /[^ \t\r\n]/.test(bytes.toString("latin1"))) return bytes;
    this.blank = bytes;
    return EMPTY;
  }

  /** A procedure that returns nothing has still answered. */
  private get isEmptyResult(): boolean {
    return this.reply.content === "xml" && this.reply.status === undefined && !this.chosen.oneWay;
  }

  private open(): void {
    const headers = this.reply.headers ?? NO_HEADERS;
    const media = parseMediaType(single(headers["content-type"]));
    // A framework may fill a 202 with the word "Accepted".
    if (this.status === 202 && !isXmlType(media.type) && media.type !== "multipart/related") {
      this.state = "ignoring";
      return;
    }
    this.state = "open";
    const { bodySize } = this.limits;
    if (Number(headers["content-length"]) > bodySize) throw new LimitError("bodySize", bodySize);
    let tail = this.decompressed(headers, "backendResponse");
    // It is held, not paused: a back end that answers as it reads would stop reading the request.
    if (this.chosen.picks !== undefined && this.exchange.picked === undefined) {
      tail = tail.pipe(new Gate(this, () => this.untilPicked()));
    }
    if (this.reply.content === "soap") this.readEnvelope(tail, media);
    else if (media.type.includes("html")) throw invalidEnvelope("It is an HTML page.");
    else {
      this.media = media;
      this.wrap(this.reply.headers ? tail.pipe(new Transcode(this, media.parameters.get("charset"))) : tail);
    }
  }

  /** Picks are known only at the request's end, which must now be read though the back end wants no more of it. */
  private untilPicked(): Promise<void> {
    const { exchange } = this;
    return new Promise((resolve) => {
      if (exchange.picked !== undefined) return resolve();
      exchange.whenPicked = resolve;
      exchange.backend!.drain();
    });
  }

  private relayStatus(): void {
    if (this.status >= 300) throw this.statusError();
    const headers = applyRules(this.headers, this.chosen.responseHeaders);
    this.exchange.capture("backendResponse", this.reply.headers ?? NO_HEADERS);
    new Delivery(this.exchange, this.reply.status ?? 202, headers, false).end(EMPTY);
  }

  /** Bare XML needs an envelope, and here the gateway is the one who answers. */
  private wrap(tail: Stage): void {
    const { exchange, chosen: route } = this;
    if (this.status >= 300) {
      this.wrapError(tail);
      return;
    }
    const action = route.replyAction ?? `${exchange.action}Response`;
    const frame = newFrame(exchange.version, exchange.addressing?.replyBlocks(action) ?? "");
    const stylesheets = this.status === 202 ? [] : route.response;
    if (stylesheets.length > 0 && route.scope === "body") {
      this.finishOutput(transformBody(this, tail, stylesheets, undefined, frame), true);
      return;
    }
    const envelope = tail.pipe(new Fragment(this, undefined)).pipe(new Enclose(this, frame));
    if (stylesheets.length === 0) this.finishOutput(envelope, true);
    else this.reread(envelope, (head, next) => this.transform(head, next, stylesheets));
  }

  /** A plain XML error becomes a fault's detail, but only for a fault stylesheet, which says what the client may see. */
  private wrapError(tail: Stage): void {
    const { exchange, chosen: route } = this;
    if (route.fault.length === 0) throw this.statusError();
    const toFault = (xml: Buffer) => {
      const blame = this.status >= 400 && this.status < 500 ? "Sender" : "Receiver";
      const subcode = { uri: "", local: `HTTP${this.status}` };
      const error = new GatewayError("BackendFault", "The back end failed.", { blame, subcode, detail: `${xml}` });
      exchange.error = error;
      return writeError(error, exchange.version, exchange.id, exchange.faultBlocks());
    };
    const fault = tail.pipe(new Fragment(this, undefined)).pipe(new HoldWhole(this, toFault));
    this.reread(fault, (head, next) => this.transform(head, next, route.fault));
  }

  protected route(head: Head, tail: Stage): void {
    const { chosen: route } = this;
    this.head = head;
    this.cameAsFault = head.fault !== undefined;
    if (head.fault === undefined && this.status >= 300) throw this.statusError();
    const stylesheets = head.fault !== undefined ? route.fault : this.status === 202 ? [] : route.response;
    const edits = this.editsFor(head);
    if (!this.differs(head, edits)) {
      if (stylesheets.length === 0) this.deliver(head, tail.pipe(new Verbatim(this, head)), true);
      else this.transform(head, inUtf8(this, tail, head.encoding), stylesheets);
      return;
    }
    this.reread(this.convert(head, inUtf8(this, tail, head.encoding), edits), (converted, next) => {
      if (stylesheets.length === 0) this.deliver(converted, next, false);
      else this.transform(converted, next, stylesheets);
    });
  }

  private editsFor(head: Head): Edits {
    const { version } = this.exchange;
    if (head.blocks.length === 0 || head.fault !== undefined) return { version };
    const blocks = new Map<XmlNode, string | null>();
    readdress(head.blocks, "Action", this.chosen.replyAction, blocks);
    return { version, blocks };
  }

  private differs(head: Head, edits: Edits): boolean {
    return changes(head, edits) || (head.fault !== undefined && head.fault !== edits.version);
  }

  private convert(head: Head, tail: Stage, edits: Edits): Stage {
    const frame = frameOf(head, edits);
    const { fault } = head;
    if (fault === undefined || fault === edits.version) return tail.pipe(new Reframe(this, head, frame));
    return tail.pipe(new HoldWhole(this, (whole) => convertFault(whole, fault, frame, this.limits)));
  }

  private transform(head: Head, tail: Stage, stylesheets: readonly Stylesheet[]): void {
    this.head = head;
    if (this.chosen.scope === "body") {
      this.finishOutput(transformBody(this, tail, stylesheets, head, frameOf(head, { version: head.version })), true);
    } else {
      const output = transformEnvelope(this, tail, stylesheets, head);
      this.finishOutput(output.tail, output.checked);
    }
  }

  /** What a stylesheet wrote may be a Fault, or be in the other version, or not be an envelope at all. */
  private finishOutput(output: Stage, checked: boolean): void {
    this.reread(output, (head, tail) => {
      const edits = { version: this.exchange.version };
      if (checked && !this.differs(head, edits)) this.deliver(head, tail, false);
      else this.reread(this.convert(head, tail, edits), (converted, next) => this.deliver(converted, next, false));
    });
  }

  private deliver(head: Head, from: Stage, untouched: boolean): void {
    const { exchange, headers, unpack, chosen: route } = this;
    const isFault = head.fault !== undefined;
    let tail = from;
    if (route.validateResponse !== undefined && !isFault) {
      tail = this.validated(tail, route.validateResponse, head.encoding, "reply");
    }
    const action = untouched && route.replyAction === undefined ? actionParameter(this.media) : "";
    const label: Label = { version: head.version, charset: head.charset, action };
    if (unpack !== undefined) tail = tail.pipe(unpack.repack(untouched ? undefined : label));
    headers["content-type"] = unpack === undefined ? contentTypeOf(label) : unpack.contentType(label);
    let status = this.status === 202 ? 202 : 200;
    if (isFault) status = this.relayed() ? this.status : faultStatus(head.version, head.blamesSender);
    const delivery = new Delivery(exchange, status, applyRules(headers, route.responseHeaders), isFault);
    tail.pipe(new HoldBack(this, route.limits.holdBack)).pipe(delivery);
  }

  /** The headers that go with a status which the client can act on; undefined for any other status. */
  private relayed(): Record<string, string | string[]> | undefined {
    const { "www-authenticate": challenge, "retry-after": retryAfter } = this.headers;
    if (this.status === 429 || this.status === 503) return retryAfter ? { "retry-after": retryAfter } : {};
    // When the credentials are the gateway's own, the client can do nothing about a refusal.
    const { credentials, requestHeaders } = this.chosen;
    const ours = credentials?.authorization ?? requestHeaders.set.authorization;
    return this.status === 401 && challenge && ours === undefined ? { "www-authenticate": challenge } : undefined;
  }

  private statusError(cause?: unknown): GatewayError {
    return fromStatus(this.status, this.relayed(), cause);
  }

  private dropSocketChallenges(): void {
    const challenges = this.headers["www-authenticate"];
    const kept = challenges && withoutSocketChallenges(challenges);
    if (!kept) return;
    if (kept.length === 0) delete this.headers["www-authenticate"];
    else this.headers["www-authenticate"] = kept;
    this.exchange.notice("header", "an NTLM or Negotiate challenge was dropped: connections are shared");
  }
}
