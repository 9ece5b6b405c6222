/** What each database's adapter provides. Methods reject with an SqlError or a DatabaseFailure. */
import type { Endpoint } from "./endpoint.js";
import type { ProcedureName } from "./names.js";
import type { Value } from "./values.js";

export interface Parameter {
  /** Empty if it has none. */
  readonly name: string;
  readonly mode: "in" | "out" | "inout";
  /** As the database spells it. */
  readonly type: string;
  /** A call may leave it out. */
  readonly optional: boolean;
  /** Set where the database would cut a longer value short without a word. */
  readonly maxLength?: number;
}

/** A function or procedure, as the database's catalogue describes it. */
export interface Routine {
  /** Quoted, with its schema. */
  readonly sqlName: string;
  readonly kind: "function" | "procedure";
  readonly parameters: readonly Parameter[];
  /** For a PostgreSQL function: it returns a set, and each value is a row of columns. */
  readonly returnsSet?: boolean;
  readonly returnsRow?: boolean;
}

export interface Invocation {
  readonly routine: Routine;
  readonly values: ReadonlyMap<Parameter, Value>;
  /** The parameter that the route names as its result. */
  readonly out?: Parameter;
}

/** One connection. It does one thing at a time, except that `cancel` and `close` may come at any moment. */
export interface Session {
  /** False once the connection is known to be gone. */
  readonly alive: boolean;
  /** Starts a call, in a transaction or not. It always asks the server, so that a dead connection shows here. */
  begin(transaction: boolean, timeout: number): Promise<void>;
  /** Every routine of that name. */
  describe(procedure: ProcedureName): Promise<Routine[]>;
  /** The result's text in pieces of whole characters, read from the server no faster than they are taken. */
  call(invocation: Invocation): AsyncIterable<string>;
  /** Each ends the call, and any transaction that is open. */
  commit(): Promise<void>;
  rollback(): Promise<void>;
  /** Asks the server to stop the statement that is running. The session is not used again. */
  cancel(): Promise<void>;
  /** Drops the connection at once. Whatever was waiting on it rejects. */
  close(): void;
}

export type Connect = (endpoint: Endpoint) => Promise<Session>;
