import { EMPTY } from "../../soap/stage.js";

/** A request body that is sent while it is still being written. It can be read once. */
export class StreamedBody {
  private readonly chunks: Buffer[] = [];
  private state: "open" | "ended" | "aborted" = "open";
  private wake: (() => void) | undefined;

  constructor(private readonly drain: () => void) {}

  write(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.wake?.();
  }

  end(last: Buffer): void {
    this.state = "ended";
    this.write(last);
  }

  abort(): void {
    this.state = "aborted";
    this.write(EMPTY);
  }

  async *read(): AsyncGenerator<Buffer> {
    for (;;) {
      // Returning would make undici write the last chunk, as if the body were whole.
      if (this.state === "aborted") throw new Error("the request was given up");
      const chunk = this.chunks.shift();
      if (chunk !== undefined) yield chunk;
      else if (this.state === "ended") return;
      else {
        const woken = new Promise<void>((resolve) => (this.wake = resolve));
        this.drain();
        await woken;
      }
    }
  }
}
