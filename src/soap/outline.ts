import { INK } from "../xml/characters.js";
import type { Name } from "../xml/names.js";
import type { InputOptions } from "../xml/options.js";
import { Scanner } from "../xml/scanner.js";
import { checkTrailer } from "./head.js";
import type { SoapVersion } from "./versions.js";

const TEXT_PIECE = 8192;
/** The Body's children. */
const DEEPEST_WATCHED = 3;

/** Checks a message that no stylesheet reads, building nothing. */
abstract class Outline extends Scanner {
  taken = 0;

  constructor(options: InputOptions) {
    super(options, TEXT_PIECE);
    this.leavesFrom = DEEPEST_WATCHED;
  }

  /** How many bytes have been checked. The rest are an unfinished token. */
  get checked(): number {
    return this.taken - this.unscanned;
  }

  override write(chunk: Buffer): void {
    this.taken += chunk.length;
    super.write(chunk);
  }

  protected override leaf(): boolean {
    return true;
  }

  protected override text(_start: number, _end: number, _flags: number): void {}
  protected override section(): void {}
  protected override comment(): void {}
  protected override instruction(): void {}
}

export class EnvelopeOutline extends Outline {
  /** Where the Body's end tag starts. */
  bodyEnd = Number.POSITIVE_INFINITY;
  /** Where the closing tags start, if no more of the Body's elements follow. */
  closing = Number.POSITIVE_INFINITY;
  hasTrailer = false;
  /** Where the Envelope's end tag starts. */
  envelopeEnd = 0;
  private inBody = false;

  /** `version` is the one that the message goes on in. */
  constructor(
    options: InputOptions,
    private readonly version: SoapVersion,
  ) {
    super(options);
  }

  protected override startElement(name: Name): void {
    if (this.depth > DEEPEST_WATCHED) return;
    if (this.depth === 3) {
      if (this.inBody) this.closing = Number.POSITIVE_INFINITY;
    } else if (this.bodyEnd !== Number.POSITIVE_INFINITY) {
      checkTrailer(name.uri, this.version);
      this.hasTrailer = true;
    } else this.inBody = this.depth === 2 && name.local === "Body";
  }

  protected override endElement(start: number): void {
    if (this.depth > DEEPEST_WATCHED) return;
    const offset = this.base + start;
    if (this.depth === 1) this.envelopeEnd = offset;
    if (!this.inBody) return;
    this.closing = Math.min(this.closing, offset);
    if (this.depth === 3) return;
    this.inBody = false;
    this.bodyEnd = offset;
  }
}

export class FragmentOutline extends Outline {
  /** Text other than white space stands outside every element. */
  looseText = false;
  /** Where the last top-level element's end tag starts, unless another has begun since. */
  closing = Number.POSITIVE_INFINITY;

  protected override startElement(): void {
    if (this.depth === 1) this.closing = Number.POSITIVE_INFINITY;
  }

  protected override endElement(start: number): void {
    if (this.depth === 1) this.closing = this.base + start;
  }

  protected override text(_start: number, _end: number, flags: number): void {
    if (this.depth === 0 && flags & INK) this.looseText = true;
  }

  protected override section(): void {
    if (this.depth === 0) this.looseText = true;
  }
}
