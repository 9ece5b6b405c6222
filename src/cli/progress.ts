/** A progress bar on standard error. It appears only once the work has gone on long enough to want one. */

const QUIET_MILLISECONDS = 500;
const REDRAW_MILLISECONDS = 100;
const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

export class Progress {
  private readonly started = performance.now();
  private nextDraw = this.started + QUIET_MILLISECONDS;
  private bytes = 0;
  private shown = false;

  /** A pipe has no total. */
  constructor(private readonly total: number | undefined) {}

  async *watch(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.bytes += chunk.length;
      if (performance.now() >= this.nextDraw) this.draw();
      yield chunk;
    }
  }

  clear(): void {
    if (this.shown) process.stderr.write(ERASE_LINE);
    this.shown = false;
  }

  private draw(): void {
    const now = performance.now();
    let line = `${megabytes(this.bytes)}  ${megabytes((this.bytes * 1000) / (now - this.started))}/s`;
    if (this.total) {
      const share = Math.min(1, this.bytes / this.total);
      const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
      line = `${bar} ${String(Math.floor(share * 100)).padStart(3)}%  ${line}`;
    }
    process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.shown = true;
    this.nextDraw = now + REDRAW_MILLISECONDS;
  }
}
