/**
 * MTOM and SOAP with Attachments. The root part is taken out to flow as any envelope does, and put back between the
 * other parts, which keep their place, headers and bytes.
 */
import { LimitError } from "../xml/errors.js";
import { GatewayError } from "./errors.js";
import { actionSuffix, contentTypeOf, type Label, type MediaType, parseMediaType, quoteParameter } from "./media.js";
import { fieldLines, MultipartParser, malformedPackage, type Token } from "./multipart.js";
import { Spool } from "./spool.js";
import { concat, EMPTY, type Flow, type Resource, Stage } from "./stage.js";

type PartToken = Extract<Token, { kind: "part" }>;

const XOP = "application/xop+xml";

const bareId = (id: string | undefined): string | undefined => id?.trim().replace(/^cid:|^<|>$/g, "");

const idOf = (part: PartToken): string | undefined => bareId(part.fields.get("content-id")) || undefined;

/** Takes what follows the root part, once the root has gone on. */
interface Remainder {
  take(token: Token): boolean;
}

export class Unpack extends Stage implements Resource {
  private readonly parser: MultipartParser;
  private readonly start: string | undefined;
  private readonly ahead: Spool;
  private partsAhead = 0;
  private root: PartToken | undefined;
  /** The token that ended the root part, while the root is still on its way. */
  private waiting: Token | undefined;
  private remainder: Remainder | undefined;
  private paused = false;
  private pumping = false;
  private aborted = false;

  /** `route` pipes the root part onward. */
  constructor(
    flow: Flow,
    private readonly media: MediaType,
    private readonly route: (media: MediaType, tail: Stage) => void,
  ) {
    super(flow);
    this.parser = new MultipartParser(media.parameters.get("boundary") ?? "", () => flow.limits);
    this.start = bareId(media.parameters.get("start")) || undefined;
    this.ahead = new Spool(flow.tempDir);
    flow.own(this);
  }

  get retained(): number {
    return this.parser.buffered;
  }

  abort(): void {
    this.aborted = true;
    this.ahead.close();
  }

  write(chunk: Buffer): boolean {
    this.parser.push(chunk);
    return this.pump();
  }

  end(last: Buffer): void {
    this.parser.push(last);
    this.parser.finish();
    this.pump();
  }

  override resume(): void {
    this.paused = false;
    this.guarded(() => this.pump() && this.upstream.resume());
  }

  /** The Content-Type for the package, once its root is as `label` says. */
  contentType(label: Label): string {
    const { parameters } = this.media;
    const start = parameters.get("start");
    const inner = quoteParameter(label.version.mediaType + actionSuffix(label));
    return (
      `multipart/related; boundary=${quoteParameter(parameters.get("boundary")!)}` +
      (start === undefined ? "" : `; start=${quoteParameter(start)}`) +
      (this.isXop ? `; type="${XOP}"; start-info=${inner}` : `; type="${label.version.mediaType}"`) +
      actionSuffix(label)
    );
  }

  /** The stage that puts the root back. With no label, the root part's headers stay as they were. */
  repack(label: Label | undefined): Stage {
    const { partsAhead, ahead, flow } = this;
    const { parts, spool } = flow.limits;
    // These were first held to the most that any route allows.
    if (partsAhead >= parts) throw new LimitError("parts", parts);
    if (ahead.size > spool) throw new LimitError("spool", spool);
    return new Repack(flow, this, ahead, label ? this.relabelled(label) : this.root!.bytes, this.parser.delimiter);
  }

  /** The stage that passes on the root alone, for a back end that takes no attachments. */
  rootOnly(): Stage {
    if (this.partsAhead > 0) throw refused();
    return new RootOnly(this.flow, this);
  }

  /** The root has gone on. */
  continueTo(remainder: Remainder): void {
    this.remainder = remainder;
    this.resume();
  }

  private get isXop(): boolean {
    return parseMediaType(this.root!.fields.get("content-type")).type === XOP;
  }

  private relabelled(label: Label): Buffer {
    const { bytes, headersAt } = this.root!;
    const inner = quoteParameter(label.version.mediaType + actionSuffix(label));
    const type = this.isXop ? `${XOP}; charset=${label.charset}; type=${inner}` : contentTypeOf(label);
    const kept = fieldLines(bytes.toString("latin1", headersAt)).filter(
      (line) => !/^content-(type|length|md5|transfer-encoding)\s*:/i.test(line),
    );
    const lines = [`Content-Type: ${type}`, "Content-Transfer-Encoding: binary", ...kept, "", ""];
    return Buffer.from(bytes.toString("latin1", 0, headersAt) + lines.join("\r\n"), "latin1");
  }

  /** True when it has used all its input and wants more. */
  private pump(): boolean {
    if (this.pumping) return false;
    this.pumping = true;
    while (!this.aborted && !this.paused && (this.waiting === undefined || this.remainder !== undefined)) {
      const token = this.waiting ?? this.parser.next();
      this.waiting = undefined;
      if (token === undefined) break;
      if (!this.take(token)) this.paused = true;
    }
    this.pumping = false;
    return !this.paused && this.waiting === undefined;
  }

  private take(token: Token): boolean {
    if (this.root === undefined) return this.takeAhead(token);
    // A peer that looks parts up by their id could take this one, which nothing has read, for the envelope.
    if (token.kind === "part" && idOf(token) !== undefined && idOf(token) === idOf(this.root)) {
      throw malformedPackage("A second part has the root part's Content-ID.");
    }
    if (this.remainder !== undefined) return this.remainder.take(token);
    if (token.kind === "content") return this.next.write(token.bytes);
    this.waiting = token;
    this.next.end(EMPTY);
    return true;
  }

  private takeAhead(token: Token): boolean {
    if (token.kind === "close") throw malformedPackage("The multipart body has no root part.");
    if (token.kind === "part") {
      if (this.start === undefined || this.start === idOf(token)) return this.takeRoot(token);
      this.partsAhead++;
    }
    const { spool } = this.flow.limits;
    if (this.ahead.size + token.bytes.length > spool) throw new LimitError("spool", spool);
    const written = this.ahead.add(token.bytes);
    written?.then(
      () => this.resume(),
      (error) => this.flow.fail(error),
    );
    return written === undefined;
  }

  private takeRoot(token: PartToken): boolean {
    if (!/^(binary|[78]bit)$/i.test(token.fields.get("content-transfer-encoding") ?? "binary")) {
      throw malformedPackage("The root part's Content-Transfer-Encoding must be binary, 8bit or 7bit.");
    }
    this.root = token;
    this.route(parseMediaType(token.fields.get("content-type")), this);
    return true;
  }
}

class Repack extends Stage implements Remainder {
  /** The root's bytes, while the parts ahead of it are being sent. */
  private queue: Buffer[] | undefined = [];
  private started = false;
  private rootEnded = false;
  private wake: (() => void) | undefined;
  private recent: Buffer = Buffer.from("\n");

  constructor(
    flow: Flow,
    private readonly source: Unpack,
    private readonly ahead: Spool,
    private readonly rootHeaders: Buffer,
    private readonly delimiter: Buffer,
  ) {
    super(flow);
  }

  write(chunk: Buffer): boolean {
    this.checkForDelimiter(chunk);
    if (!this.started) this.sendAhead();
    if (this.queue === undefined) return this.next.write(chunk);
    this.queue.push(chunk);
    return false;
  }

  end(last: Buffer): void {
    this.write(last);
    this.rootEnded = true;
    if (this.queue === undefined) this.source.continueTo(this);
  }

  take({ kind, bytes }: Token): boolean {
    if (kind !== "close") return this.next.write(bytes);
    this.next.end(bytes);
    return true;
  }

  override resume(): void {
    if (this.queue !== undefined) this.wake?.();
    else if (this.rootEnded) this.source.continueTo(this);
    else this.upstream.resume();
  }

  /** The sender chose the boundary, and could spell it with character references that a stylesheet then expands. */
  private checkForDelimiter(chunk: Buffer): void {
    const text = concat(this.recent, chunk);
    if (text.includes(this.delimiter)) throw malformedPackage("The root part holds the multipart boundary.");
    this.recent = text.subarray(-this.delimiter.length);
  }

  private sendAhead(): void {
    this.started = true;
    const { small } = this.ahead;
    if (small === undefined) this.replay().catch((error) => this.flow.fail(error));
    else {
      this.queue = undefined;
      this.next.write(concat(small, this.rootHeaders));
    }
  }

  private async replay(): Promise<void> {
    for await (const chunk of this.ahead.read()) {
      this.flow.progress();
      if (!this.next.write(chunk)) await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const root = Buffer.concat([this.rootHeaders, ...this.queue!]);
    this.queue = undefined;
    if (this.next.write(root)) this.resume();
  }
}

const refused = () => new GatewayError("AttachmentsRefused", "This operation does not take attachments.");

class RootOnly extends Stage implements Remainder {
  private last = EMPTY;

  constructor(
    flow: Flow,
    private readonly source: Unpack,
  ) {
    super(flow);
  }

  write(chunk: Buffer): boolean {
    return this.next.write(chunk);
  }

  end(last: Buffer): void {
    this.last = last;
    this.source.continueTo(this);
  }

  take({ kind }: Token): boolean {
    if (kind !== "close") throw refused();
    this.next.end(this.last);
    return true;
  }
}
