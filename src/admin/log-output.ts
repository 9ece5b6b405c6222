/** Where the log's lines go: standard output, without ever making an exchange wait for whoever reads it. */
import { isatty } from "node:tty";
import pino from "pino";

/** Past this much unread output, lines are dropped and counted. */
const BACKLOG = 8 * 1024 * 1024;
const FLUSH_TIME = 2000;

export class LogOutput {
  dropped = 0;
  private readonly stream = pino.destination({ dest: 1, sync: false, maxLength: BACKLOG });
  private writing = false;

  private constructor(private readonly format: (lines: string) => string) {
    this.stream.on("drop", (lines: string) => (this.dropped += lines.split("\n").length - 1));
    this.stream.on("drain", () => (this.writing = false));
    // A full disk must not stop the gateway.
    this.stream.on("error", () => (this.writing = false));
  }

  static async open(format: "auto" | "json" | "pretty"): Promise<LogOutput> {
    const pretty = format === "pretty" || (format === "auto" && isatty(1));
    return new LogOutput(pretty ? (await import("./log-pretty.js")).prettify : (lines) => lines);
  }

  readonly write = (lines: string): void => {
    this.writing = true;
    this.stream.write(this.format(lines));
  };

  /** Waits for what has been written, unless nobody is reading it. */
  async flushed(): Promise<void> {
    if (!this.writing) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve) => {
      this.stream.once("drain", resolve);
      timer = setTimeout(resolve, FLUSH_TIME);
    });
    clearTimeout(timer);
  }
}
