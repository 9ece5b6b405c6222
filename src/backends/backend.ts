/** What every kind of back end offers to an exchange. */

export type Headers = Record<string, string | string[] | undefined>;

/** A named entry under `backends`. It connects only when first called, and outlives a reload that leaves it unchanged. */
export interface Backend {
  readonly name: string;
  /** Its key in the config, such as "http". */
  readonly kind: string;
  state(): BackendState;
  /** Called once, when no exchange uses it any more. */
  close(): Promise<void>;
}

export interface BackendState {
  /** False while it is known to be down. */
  readonly up: boolean;
  /** Connections in use and idle, and calls waiting for one. */
  readonly busy: number;
  readonly idle: number;
  readonly queued: number;
  /** Of an HTTP back end: each URL's origin and path, and whether its circuit lets calls through. */
  readonly urls?: readonly { readonly url: string; readonly up: boolean }[];
  /** Of an HTTP back end: requests sent again since it was made. */
  readonly retries?: number;
}

/** A back end as one route uses it. */
export interface Target {
  /** "none" takes bare XML: the Body's content in UTF-8 with no declaration. It may be empty or have several roots. */
  readonly soap: "same" | "1.1" | "1.2" | "none";
  /** The exchange holds the request, under `limits.retained`, and passes all of it to `Call.end`. */
  readonly whole?: boolean;
  /** It takes a multipart message with all its parts. */
  readonly attachments?: boolean;
  call(request: BackendRequest, receiver: Receiver): Call;
}

export interface BackendRequest {
  readonly id: string;
  /** HTTP headers to send, with lower-case names. */
  readonly headers: Headers;
  /** `limits.timeout` in milliseconds. The exchange keeps this deadline itself, and aborts the call. */
  readonly timeout: number;
}

/** One call. Its methods never throw, and do nothing once it has failed or been aborted. */
export interface Call {
  /** False asks for no more until `Receiver.drain`. */
  write(chunk: Buffer): boolean;
  /** The request is whole and well-formed. Nothing that looks whole may reach the back end before this. */
  end(last: Buffer): void;
  /** The receiver wants more, after its `write` returned false. */
  resume(): void;
  /** Cancels and rolls back. It may come at any time before `commit`, even after `Receiver.end`. */
  abort(timedOut?: boolean): void;
  /**
   * Called after `Receiver.end`, once the result is transformed and is not a fault. The reply's last bytes wait for it,
   * with no deadline but the back end's own. It rejects with a GatewayError. Exactly one of this and `abort` is called.
   */
  commit?(): Promise<void>;
}

export interface ReplyHead {
  /** "xml" is bare XML with no declaration past its start. It may have several roots; no bytes is an empty Body. */
  readonly content: "soap" | "xml";
  /** Of an HTTP reply. With no headers, the bytes are UTF-8. */
  readonly status?: number;
  readonly headers?: Headers;
}

/** Takes a reply: `start`, any number of `write`, then `end`; or `fail` at any point. Any may be called synchronously. */
export interface Receiver {
  drain(): void;
  start(head: ReplyHead): void;
  /** The chunk is the receiver's to keep. False asks for no more until `Call.resume`. */
  write(chunk: Buffer): boolean;
  end(last?: Buffer): void;
  /** A GatewayError. One whose code is BackendFault goes through the route's fault stylesheet. */
  fail(error: Error): void;
}
