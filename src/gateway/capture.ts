import type { Headers } from "../backends/backend.js";
import { type Flow, Stage } from "../soap/stage.js";
import type { CapturedMessage } from "./observer.js";

/** Keeps a copy of a message's first bytes. It joins a chain only when an observer asks. */
export class Capture extends Stage {
  private readonly chunks: Buffer[] = [];
  private truncated = false;

  constructor(
    flow: Flow,
    private readonly headers: Headers,
    private room: number,
  ) {
    super(flow);
  }

  get message(): CapturedMessage {
    return { headers: this.headers, body: Buffer.concat(this.chunks), truncated: this.truncated };
  }

  add(chunk: Buffer): void {
    const kept = Math.min(chunk.length, this.room);
    if (kept > 0) this.chunks.push(Buffer.from(chunk.subarray(0, kept)));
    this.room -= kept;
    this.truncated ||= kept < chunk.length;
  }

  write(chunk: Buffer): boolean {
    this.add(chunk);
    return this.next.write(chunk);
  }

  end(last: Buffer): void {
    this.add(last);
    this.next.end(last);
  }
}
