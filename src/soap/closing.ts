import { concat, EMPTY, Stage } from "./stage.js";

const END_TAG_OR_START_OF_ONE = /^<(?:\/[^>]*(?:>\s*)?)?$/;
const LONGEST = 16 * 1024;

/**
 * Keeps back the end tags that a stylesheet's output so far finishes with. An engine keeps only the very last, and a
 * streaming peer could act on a Body that has closed.
 */
export class HoldClosing extends Stage {
  private held = EMPTY;

  write(chunk: Buffer): boolean {
    const bytes = concat(this.held, chunk);
    let cut = bytes.length;
    while (cut > 0) {
      const start = bytes.lastIndexOf(0x3c, cut - 1);
      if (start < 0 || bytes.length - start > LONGEST) break;
      if (!END_TAG_OR_START_OF_ONE.test(bytes.toString("latin1", start, cut))) break;
      cut = start;
    }
    this.held = bytes.subarray(cut);
    return cut === 0 || this.next.write(bytes.subarray(0, cut));
  }

  end(last: Buffer): void {
    this.next.end(concat(this.held, last));
  }
}
