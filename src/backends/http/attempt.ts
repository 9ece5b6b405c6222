import type { Dispatcher } from "undici";
import type { Headers } from "../backend.js";
import type { Connection, Origin, Waiter } from "./origin.js";

type Controller = Dispatcher.DispatchController;

export interface Caller {
  /** Made afresh for each attempt. */
  body(): Buffer | AsyncIterable<Buffer>;
  readonly headers: Headers;
  started(status: number, headers: Headers): void;
  data(chunk: Buffer): void;
  /** `reset` is the error that ended the connection, which undici takes for the end of a reply with no length. */
  ended(reset: Error | null): void;
  failed(error: Error): void;
}

/** One try at one URL. It says nothing more to its caller once it is over. */
export class Attempt implements Dispatcher.DispatchHandler, Waiter {
  private connection: Connection | undefined;
  private controller: Controller | undefined;
  private over = false;

  constructor(
    readonly origin: Origin,
    private readonly caller: Caller,
  ) {}

  /** undici starts a request just before it writes the first byte, so until then nothing can have left. */
  get mayHaveLeft(): boolean {
    return this.controller !== undefined;
  }

  connected(connection: Connection): void {
    const { caller, origin } = this;
    this.connection = connection;
    // undici takes an async iterable, though its types do not say so.
    const body = caller.body() as Buffer;
    connection.client.dispatch({ method: "POST", path: origin.path, headers: caller.headers, body }, this);
  }

  pause(): void {
    this.controller!.pause();
  }

  resume(): void {
    // Not at once: this can be called from inside undici's parser.
    if (this.controller?.paused) queueMicrotask(() => this.over || this.controller!.resume());
  }

  abort(): void {
    if (this.over) return;
    this.origin.withdraw(this);
    this.finish(false);
    this.controller?.abort(new Error("the call was given up"));
  }

  onRequestStart(controller: Controller): void {
    if (this.over || this.controller !== undefined) controller.abort(new Error("the connection was lost"));
    else {
      this.controller = controller;
      this.connection!.interim.expecting = true;
    }
  }

  onResponseStart(_controller: Controller, status: number, headers: Headers): void {
    if (!this.over) this.caller.started(status, headers);
  }

  onResponseData(_controller: Controller, chunk: Buffer): void {
    if (!this.over) this.caller.data(chunk);
  }

  onResponseEnd(): void {
    if (this.over) return;
    this.finish(true);
    this.caller.ended(this.connection!.socket!.errored);
  }

  onResponseError(_controller: Controller, error: Error): void {
    if (this.over) return;
    this.finish(false);
    this.caller.failed(error);
  }

  private finish(reusable: boolean): void {
    this.over = true;
    if (this.connection !== undefined) this.origin.release(this.connection, reusable);
  }
}
