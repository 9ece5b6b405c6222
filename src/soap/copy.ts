/** Stages that pass XML on unchanged while they check it. Each keeps the closing tags until it has read to the end. */
import { Transcoder } from "../xml/encodings.js";
import { LimitError } from "../xml/errors.js";
import type { Scope } from "../xml/names.js";
import { transcodeLast } from "./decode.js";
import type { Frame } from "./frame.js";
import { type Head, invalidEnvelope } from "./head.js";
import { EnvelopeOutline, FragmentOutline } from "./outline.js";
import { concat, EMPTY, type Flow, join, type Resource, Stage } from "./stage.js";

/** A queue of the input's bytes, cut by their offsets. */
abstract class Copier extends Stage implements Resource {
  retained = 0;
  private chunks: Buffer[] = [];
  private offset = 0;
  private owned = false;

  abort(): void {
    this.chunks = [];
    this.retained = 0;
  }

  protected add(chunk: Buffer): void {
    if (chunk.length > 0) this.chunks.push(chunk);
    this.retained += chunk.length;
  }

  /** Removes and returns the bytes before an offset. */
  protected takeTo(offset: number): Buffer {
    const length = Math.min(offset - this.offset, this.retained);
    if (length <= 0) return EMPTY;
    const all = join(this.chunks);
    this.chunks = length === all.length ? [] : [all.subarray(length)];
    this.offset += length;
    this.retained -= length;
    return length === all.length ? all : all.subarray(0, length);
  }

  protected pass(chunk: Buffer): boolean {
    const { retained } = this.flow.limits;
    if (this.retained > retained) throw new LimitError("retained", retained);
    if (!this.owned) this.flow.own(this);
    this.owned = true;
    return chunk.length === 0 || this.next.write(chunk);
  }
}

/** An envelope, byte for byte, in whatever encoding it has. */
export class Verbatim extends Copier {
  private readonly outline: EnvelopeOutline;
  private readonly transcoder: Transcoder | undefined;
  private total = 0;

  constructor(flow: Flow, head: Head, encoding = head.encoding) {
    super(flow);
    this.outline = new EnvelopeOutline({ limits: flow.limits }, head.version);
    this.transcoder = encoding === "utf-8" ? undefined : new Transcoder(encoding);
  }

  write(chunk: Buffer): boolean {
    const { outline, transcoder } = this;
    outline.write(transcoder === undefined ? chunk : transcoder.write(chunk));
    this.add(chunk);
    this.total += chunk.length;
    if (transcoder === undefined) return this.pass(this.takeTo(Math.min(outline.checked, outline.closing)));
    // Offsets in UTF-8 say little about another encoding, except that no character of it takes over four bytes.
    const unsafe = outline.taken - Math.min(outline.checked, outline.closing);
    return this.pass(this.takeTo(this.total - 4 * (unsafe + 1)));
  }

  end(last: Buffer): void {
    this.outline.write(this.transcoder === undefined ? last : transcodeLast(this.transcoder, last));
    this.outline.end();
    this.next.end(concat(this.takeTo(this.total), last));
  }
}

/** The content of an envelope's Body, in another frame. The input is UTF-8. */
export class Reframe extends Copier {
  private readonly outline: EnvelopeOutline;
  private opening: Buffer;

  constructor(
    flow: Flow,
    private readonly head: Head,
    private readonly frame: Frame,
  ) {
    super(flow);
    this.outline = new EnvelopeOutline({ limits: flow.limits }, frame.version);
    this.opening = frame.opening;
  }

  write(chunk: Buffer): boolean {
    this.read(chunk);
    const content = concat(this.opening, this.takeTo(Math.min(this.outline.checked, this.outline.closing)));
    this.opening = EMPTY;
    return this.pass(content);
  }

  end(last: Buffer): void {
    const { outline, frame } = this;
    this.read(last);
    outline.end();
    const content = this.takeTo(outline.bodyEnd);
    let trailer = "";
    if (outline.hasTrailer) {
      const rest = this.takeTo(outline.envelopeEnd);
      trailer = rest.toString("utf8", this.head.bodyIsEmptyTag ? 0 : rest.indexOf(">") + 1);
    }
    this.next.end(Buffer.concat([this.opening, content, frame.closing(trailer)]));
  }

  private read(chunk: Buffer): void {
    this.outline.write(chunk);
    this.add(chunk);
    this.takeTo(this.head.bodyOffset);
  }
}

const PROLOG = /^(?:\xef\xbb\xbf)?(?:\s*<\?xml\s[^>]*>\s*)?/;

/** Bare XML in UTF-8, made fit to go inside a Body: elements only, with no mark or declaration. */
export class Fragment extends Copier {
  private readonly outline: FragmentOutline;
  private atStart = true;

  constructor(flow: Flow, namespaces: Scope | undefined) {
    super(flow);
    this.outline = new FragmentOutline({ limits: flow.limits, fragment: true, namespaces });
  }

  write(chunk: Buffer): boolean {
    this.outline.write(chunk);
    this.add(chunk);
    return this.pass(this.content(Math.min(this.outline.checked, this.outline.closing)));
  }

  end(last: Buffer): void {
    this.outline.write(last);
    this.outline.end();
    this.add(last);
    this.next.end(this.content(Number.POSITIVE_INFINITY));
  }

  private content(end: number): Buffer {
    if (this.outline.looseText) throw looseText();
    const bytes = this.takeTo(end);
    if (!this.atStart || bytes.length === 0) return bytes;
    // A declaration is one token, so the first bytes to be checked hold all of it.
    this.atStart = false;
    return bytes.subarray(PROLOG.exec(bytes.toString("latin1"))![0].length);
  }
}

export const looseText = () => invalidEnvelope("There is text outside every element, which a Body cannot hold.");

/** Puts checked content in a frame. */
export class Enclose extends Stage {
  private opening: Buffer;

  /** `trailer` is asked at the end for what follows the Body. */
  constructor(
    flow: Flow,
    private readonly frame: Frame,
    private readonly trailer?: () => string,
  ) {
    super(flow);
    this.opening = frame.opening;
  }

  write(chunk: Buffer): boolean {
    const bytes = concat(this.opening, chunk);
    this.opening = EMPTY;
    return this.next.write(bytes);
  }

  end(last: Buffer): void {
    this.next.end(Buffer.concat([this.opening, last, this.frame.closing(this.trailer?.() ?? "")]));
  }
}
