/** The life of one procedure call: begin, call, stream the result, then commit or roll back. */
import { setTimeout as sleep } from "node:timers/promises";
import type { QualifiedName } from "../../soap/names.js";
import { escapeAttribute } from "../../xml/references.js";
import type { Call, Receiver } from "../backend.js";
import { connectionLost, DatabaseFailure, SqlError } from "./failure.js";
import { toFault } from "./faults.js";
import type { Procedure } from "./procedure.js";
import type { Invocation, Session } from "./session.js";
import { bindValues } from "./signature.js";

/** Most aborted calls are about to end anyway. Waiting this many milliseconds for them saves the connection. */
const GRACE = 50;
/** A cancel that overtakes its statement is ignored, so it is repeated. */
const CANCEL_TRIES = 3;
const CANCEL_INTERVAL = 250;

export class ProcedureCall implements Call {
  private readonly chunks: Buffer[] = [];
  private readonly aborter = new AbortController();
  private entered = false;
  private session: Session | undefined;
  /** "running" while the server may be at work on the procedure, and "answered" while it awaits the verdict. */
  private phase: "preparing" | "running" | "answered" | "over" = "preparing";
  private interruption: Promise<void> | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly procedure: Procedure,
    private readonly timeout: number,
    private readonly receiver: Receiver,
  ) {}

  write(chunk: Buffer): boolean {
    this.chunks.push(chunk);
    return true;
  }

  end(last: Buffer): void {
    void this.run(this.chunks.length === 0 ? last : Buffer.concat([...this.chunks.splice(0), last]));
  }

  resume(): void {
    this.wake?.();
  }

  abort(): void {
    if (this.aborted || this.phase === "over") return;
    this.aborter.abort();
    this.resume();
    if (this.phase === "answered") void this.rollBack();
    else setTimeout(() => this.interrupt(), GRACE).unref();
  }

  async commit(): Promise<void> {
    if (!this.procedure.options.transaction) return;
    try {
      await this.commitSession();
    } catch (error) {
      throw this.fault(error);
    }
  }

  private get aborted(): boolean {
    return this.aborter.signal.aborted;
  }

  private async run(request: Buffer): Promise<void> {
    const { database, options } = this.procedure;
    let called = false;
    try {
      const values = await options.arguments.read(request);
      await database.pool.enter(this.aborter.signal);
      this.entered = true;
      const session = await this.begin();
      const invocation = bindValues(await this.procedure.match(session), values);
      this.aborter.signal.throwIfAborted();
      called = true;
      const last = await this.stream(session, invocation);
      if (!options.transaction) await this.commitSession();
      if (!this.aborted) this.receiver.end(last);
    } catch (error) {
      // Without a transaction, nothing says how far the procedure got.
      const unknown = called && !options.transaction && error instanceof DatabaseFailure && error.kind === "lost";
      if (this.phase === "running" && !(error instanceof SqlError)) this.interrupt();
      // The fault waits for the rollback, so that a client that tries again meets none of this call's locks.
      await this.rollBack();
      if (this.aborted) return;
      this.receiver.fail(this.fault(unknown ? new DatabaseFailure("unknown", "the call broke off", error) : error));
    }
  }

  /** An idle connection that turns out to be dead is replaced. That repeats nothing: the procedure was not called. */
  private async begin(): Promise<Session> {
    const { database, options } = this.procedure;
    for (;;) {
      const idle = database.pool.takeIdle();
      const session = (this.session = idle ?? (await database.pool.connect()));
      this.aborter.signal.throwIfAborted();
      try {
        await session.begin(options.transaction, this.timeout);
        return session;
      } catch (error) {
        session.close();
        if (idle === undefined || this.aborted) throw error;
      }
    }
  }

  /** Passes the result on, and gives its last bytes. */
  private async stream(session: Session, invocation: Invocation): Promise<Buffer> {
    const [opening, closing] = tagsOf(this.procedure.options.wrap);
    let started = false;
    const bytesOf = (text: string) => {
      if (started) return Buffer.from(text);
      started = true;
      this.receiver.start({ content: "xml" });
      return Buffer.from(opening + text);
    };
    this.phase = "running";
    for await (const piece of session.call(invocation)) {
      if (this.interruption !== undefined) break;
      if (piece === "" || this.aborted) continue;
      const bytes = bytesOf(piece);
      const resumed = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      if (!this.aborted && !this.receiver.write(bytes) && !this.aborted) await resumed;
    }
    if (this.interruption === undefined) this.phase = "answered";
    this.aborter.signal.throwIfAborted();
    return bytesOf(closing);
  }

  /** Stops the server's work. The connection is then dropped, or a late cancel could hit the next call on it. */
  private interrupt(): void {
    const { session } = this;
    if (session === undefined || this.phase === "over") return;
    this.interruption ??= (async () => {
      for (let tries = 0; tries < CANCEL_TRIES && session.alive; tries++) {
        // If the cancel cannot get through, closing the connection still ends the transaction.
        await session.cancel().catch(() => {});
        if (this.phase !== "running") break;
        await sleep(CANCEL_INTERVAL);
        if (this.phase !== "running") break;
      }
      session.close();
    })();
  }

  private async rollBack(): Promise<void> {
    if (this.phase === "over") return;
    this.phase = "over";
    const { session } = this;
    if (this.interruption !== undefined) await this.interruption;
    else if (session?.alive) await this.timed(session.rollback()).catch(() => session.close());
    if (this.entered) this.procedure.database.pool.leave(session);
  }

  private async commitSession(): Promise<void> {
    const session = this.session!;
    if (this.phase !== "answered") throw connectionLost("the call was over before its commit");
    this.phase = "over";
    try {
      if (!session.alive) throw connectionLost();
      await this.timed(session.commit()).catch(async (error) => {
        // Only a server that refuses the commit and lives on has certainly not committed.
        if (error instanceof SqlError) await this.timed(session.rollback()).catch(() => session.close());
        else session.close();
        throw session.alive ? error : new DatabaseFailure("unknown", "the commit was not answered", error);
      });
    } finally {
      this.procedure.database.pool.leave(session);
    }
  }

  /** The exchange's deadline does not cover a commit or a rollback. */
  private timed(work: Promise<void>): Promise<void> {
    const timer = setTimeout(() => this.session?.close(), this.timeout);
    return work.finally(() => clearTimeout(timer));
  }

  private fault(error: unknown): Error {
    return toFault(error, [this.procedure.options.errors, this.procedure.database.errors]);
  }
}

/** With a prefix, since a default namespace would capture rows that have none. */
function tagsOf(wrap: QualifiedName | undefined): [opening: string, closing: string] {
  if (wrap === undefined) return ["", ""];
  const { uri, local } = wrap;
  if (uri === "") return [`<${local}>`, `</${local}>`];
  return [`<result:${local} xmlns:result="${escapeAttribute(uri)}">`, `</result:${local}>`];
}
