/** What the workbench's server and its page say to each other. Both compile this file, so it imports nothing. */

export type Stage = "request" | "response" | "fault";
export type Leg = "request" | "backendRequest" | "backendResponse" | "response";

/** One place in a route's chains of stylesheets. */
export interface Slot {
  readonly service: string;
  readonly route: string;
  readonly stage: Stage;
  readonly index: number;
}

export interface Traits {
  readonly engine: "native" | "saxon";
  readonly streaming: "yes" | "conditional" | "no";
}

export interface SheetSummary extends Slot, Traits {
  readonly file: string;
  readonly name: string;
}

export interface RouteSummary {
  readonly service: string;
  readonly name: string;
  readonly validates: boolean;
  readonly sheets: readonly SheetSummary[];
}

export interface ExchangeSummary {
  /** Its number in this process. The request id may be the client's, and so need not be unique. */
  readonly key: number;
  readonly id: string;
  readonly time: number;
  readonly service: string;
  readonly route: string;
  readonly status: number;
  readonly outcome: string;
  readonly code: string | undefined;
  readonly duration: number;
}

export interface State {
  readonly config: string;
  readonly listen: string;
  /** Changes with each config that is swapped in. */
  readonly loadedAt: number;
  /** Why the files on disk are not in use, if they are not. */
  readonly refusal: string | undefined;
  readonly routes: readonly RouteSummary[];
  /** Newest first. */
  readonly exchanges: readonly ExchangeSummary[];
}

export interface ShownMessage {
  readonly headers: readonly (readonly [name: string, value: string])[];
  readonly text: string;
  readonly bytes: number;
  readonly truncated: boolean;
}

export interface ExchangeDetail extends ExchangeSummary {
  readonly backend: string;
  readonly error: string | undefined;
  readonly phases: { readonly request: number; readonly backend: number; readonly response: number };
  readonly messages: Partial<Record<Leg, ShownMessage>>;
}

/** A call to compose. */
export interface Draft {
  readonly url: string;
  readonly action: string;
  readonly body: string;
  /** For HTTP Basic, as user:password. Absent if the route asks nobody who they are. */
  readonly login?: string;
}

/** What a stylesheet saw in an exchange, or why it saw nothing. */
export type SheetInput = { readonly text: string } | { readonly missing: string };

export interface PreviewRequest {
  readonly slot: Slot;
  readonly text: string;
  /** The exchange that gives the input and the parameters, or else an input that was typed. */
  readonly exchange?: number;
  readonly input?: string;
}

export interface Finding {
  /** "memory" is a line that makes the engine hold input, and "message" is an xsl:message. */
  readonly kind: "error" | "warning" | "memory" | "message";
  /** Absent when it concerns no line of the edited file. */
  readonly line?: number;
  /** As `name.xsl:3`. */
  readonly where?: string;
  readonly message: string;
  readonly hint?: string;
}

/** What made one output element. */
export interface Origin {
  readonly template: string;
  readonly where: string;
  readonly line?: number;
  readonly input: string;
}

export interface Preview {
  /** Absent if it does not compile. */
  readonly traits?: Traits;
  /** Absent if it did not run to the end. */
  readonly output?: string;
  readonly findings: readonly Finding[];
  /** By the element's place in the output. */
  readonly origins: readonly (Origin | null)[];
}
