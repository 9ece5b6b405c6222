import type { QualifiedName } from "../../soap/names.js";
import type { BackendRequest, Call, Receiver, Target } from "../backend.js";
import type { ArgumentReader } from "./arguments.js";
import { ProcedureCall } from "./call.js";
import type { Database } from "./database.js";
import type { ErrorRules } from "./faults.js";
import type { ProcedureName } from "./names.js";
import type { Session } from "./session.js";
import { type CallShape, type Match, matchRoutine } from "./signature.js";

/** How long, in milliseconds, a routine's parameters are trusted. A migration may change them at any time. */
const MATCH_LIFE = 1000;
const CONFIRM_TIMEOUT = 10_000;

export interface ProcedureOptions {
  readonly name: ProcedureName;
  readonly shape: CallShape;
  readonly arguments: ArgumentReader;
  readonly wrap: QualifiedName | undefined;
  readonly transaction: boolean;
  readonly errors: ErrorRules;
}

/** A function or procedure, as one route calls it. */
export class Procedure implements Target {
  readonly soap = "none";
  readonly whole = true;
  private known: { match: Match; until: number } | undefined;

  constructor(
    readonly database: Database,
    readonly options: ProcedureOptions,
  ) {}

  call(request: BackendRequest, receiver: Receiver): Call {
    return new ProcedureCall(this, request.timeout, receiver);
  }

  async match(session: Session): Promise<Match> {
    if (this.known === undefined || this.known.until < performance.now()) {
      const match = matchRoutine(await session.describe(this.options.name), this.options.shape);
      this.known = { match, until: performance.now() + MATCH_LIFE };
    }
    return this.known.match;
  }

  /** Connects, and says what is wrong if the procedure is missing or does not fit the route. It calls nothing. */
  async confirm(): Promise<string | undefined> {
    const { pool } = this.database;
    let session: Session | undefined;
    let timer: NodeJS.Timeout | undefined;
    try {
      session = await pool.connect();
      timer = setTimeout(() => session?.close(), CONFIRM_TIMEOUT);
      matchRoutine(await session.describe(this.options.name), this.options.shape);
      return undefined;
    } catch (error) {
      return (error as Error).message;
    } finally {
      clearTimeout(timer);
      session?.close();
    }
  }
}
