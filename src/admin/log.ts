/** The log: JSON lines from pino, gathered into batches so that an exchange costs no system call. */
import pino, { type Logger } from "pino";
import type { ExchangeRecord, Notice, Observer } from "../gateway/observer.js";

const BATCH_TIME = 25;
const BATCH_SIZE = 32 * 1024;
const LONGEST_TEXT = 600;

export class Log implements Observer {
  readonly logger: Logger;
  private batch = "";
  private timer: NodeJS.Timeout | undefined;

  /** `output` takes whole lines. */
  constructor(
    level: string,
    private readonly output: (lines: string) => void,
    bindings?: Record<string, unknown>,
  ) {
    const formatters = { level: (label: string) => ({ level: label }) };
    this.logger = pino({ level, base: bindings ?? null, timestamp, formatters }, { write: (line) => this.add(line) });
  }

  end(record: ExchangeRecord): void {
    const { outcome, error } = record;
    const level = outcome === "success" || outcome === "fault" ? "info" : outcome === "error" ? "error" : "warn";
    this.logger[level](
      {
        id: record.id,
        service: record.service,
        route: record.route,
        backend: record.backend,
        // A route's name stands for its action. The client's own text is worth keeping only when it found no route.
        action: record.route === "" && record.action !== "" ? shorten(record.action) : undefined,
        client: record.client,
        user: record.user,
        status: record.status,
        outcome,
        code: record.code,
        ms: round(record.duration),
        backendMs: round(record.backendTime),
        bytesIn: record.requestBytes,
        bytesOut: record.responseBytes,
        traceId: record.trace?.traceparent.slice(3, 35),
        error: error && explain(error),
        stack: record.code === "InternalError" && error?.cause instanceof Error ? error.cause.stack : undefined,
      },
      "exchange",
    );
  }

  notice({ level, message, id, service, route, at }: Notice): void {
    this.logger[level]({ id, service, route, at: at && `${at.file}:${at.line}` }, "%s", shorten(message));
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.batch !== "") this.output(this.batch);
    this.batch = "";
  }

  private add(line: string): void {
    this.batch += line;
    if (this.batch.length >= BATCH_SIZE) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_TIME);
  }
}

/** An error and its causes on one line, each with its code and stylesheet line. */
export function explain(error: unknown): string {
  const parts: string[] = [];
  for (let cause = error; cause !== undefined && parts.length < 5; cause = (cause as Error | null)?.cause) {
    if (!(cause instanceof Error)) {
      parts.push(String(cause));
      continue;
    }
    const { code, at, message } = cause as Error & { code?: unknown; at?: { file: string; line: number } };
    const showsCode = typeof code === "string" && cause.name !== "GatewayError" && !message.includes(code);
    const text = message.replace(/\.$/, "");
    const part = [at && `${at.file}:${at.line}`, showsCode && code, text].filter(Boolean).join(" ");
    // An error often quotes its cause, which then needs no second showing.
    if (parts.at(-1) === text) parts.pop();
    if (!parts.at(-1)?.endsWith(part)) parts.push(part);
  }
  return shorten(parts.map(withoutPasswords).join(": "));
}

const withoutPasswords = (text: string) => text.replace(/(:\/\/[^\s/:@]*:)[^\s/]*@/g, "$1***@");
const shorten = (text: string) => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);
const round = (milliseconds: number) => Math.round(milliseconds * 100) / 100;

let second = 0;
let upToSecond = "";

/** Formatting a date costs as much as the rest of a line, so it is done once a second. */
function timestamp(): string {
  const now = Date.now();
  const fraction = now % 1000;
  if (now - fraction !== second) {
    second = now - fraction;
    upToSecond = `,"time":"${new Date(second).toISOString().slice(0, -4)}`;
  }
  return `${upToSecond}${fraction < 10 ? "00" : fraction < 100 ? "0" : ""}${fraction}Z"`;
}
