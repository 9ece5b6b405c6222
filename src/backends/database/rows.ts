/** From rows to the text of a result. */
import { isUtf8 } from "node:buffer";
import { DatabaseFailure } from "./failure.js";

/** About how much of a result is read ahead, in characters. */
export const PIECE_LENGTH = 64 * 1024;

const DECLARATION = /^\uFEFF?(?:\s*<\?xml\s[^>]*\?>\s*)?/;

/** A row's one value as XML, with no declaration, so that rows can be joined. */
export function rowText(row: readonly unknown[]): string {
  if (row.length !== 1) {
    throw new DatabaseFailure("mismatch", `the result has ${row.length} columns, and must have one, of XML`);
  }
  return valueText(row[0]).replace(DECLARATION, "");
}

function valueText(value: unknown): string {
  if (typeof value === "string") return value;
  if (value === null || value === undefined) return "";
  if (Number.isSafeInteger(value)) return String(value);
  if (Buffer.isBuffer(value) && isUtf8(value)) return value.toString();
  throw new DatabaseFailure("mismatch", "the result must be XML, text or an integer");
}

/** Turns a driver that pushes rows into pieces to pull, pausing it while a piece waits to be taken. */
export class RowQueue implements AsyncIterable<string> {
  private text = "";
  private paused = false;
  private ended = false;
  private error: unknown;
  private wake: (() => void) | undefined;

  constructor(private readonly source: { pause(): void; resume(): void }) {}

  /** `read` is called here so that what it throws fails the result, and not the driver's event handler. */
  push(read: () => string): void {
    if (this.ended) return;
    try {
      this.text += read();
    } catch (error) {
      this.end(error);
    }
    if (this.text.length >= PIECE_LENGTH && !this.paused) {
      this.paused = true;
      this.source.pause();
    }
    this.wake?.();
  }

  end(error?: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.error = error;
    this.wake?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<string> {
    for (;;) {
      if (this.error !== undefined) throw this.error;
      if (this.text !== "") {
        const piece = this.text;
        this.text = "";
        yield piece;
      } else if (this.paused) {
        this.paused = false;
        this.source.resume();
      } else if (this.ended) {
        return;
      } else {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    }
  }
}
