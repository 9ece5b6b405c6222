/** Calls between the primary process and a worker. Each side offers the other an object of methods. */
import type { Serializable } from "node:child_process";
import type { EventEmitter } from "node:events";
import type { Socket } from "node:net";

type Message =
  | { readonly method: string; readonly args: unknown[]; readonly id?: number }
  | { readonly method?: undefined; readonly id: number; readonly result?: unknown; readonly error?: string };

interface Peer extends EventEmitter {
  send?(message: Serializable, socket: Socket | undefined, done: (error: Error | null) => void): boolean;
}

type Methods<Api> = { [Name in keyof Api]: (...args: never[]) => unknown };

export class Channel<Theirs extends Methods<Theirs>> {
  private readonly waiting = new Map<number, { resolve(result: never): void; reject(error: Error): void }>();
  private calls = 0;

  constructor(
    private readonly peer: Peer,
    private readonly ours: object,
  ) {
    peer.on("message", (message: Message, socket?: Socket) => this.receive(message, socket));
    peer.on("disconnect", () => {
      for (const id of this.waiting.keys()) this.settle({ id, error: "the process has ended" });
    });
  }

  call<Name extends keyof Theirs & string>(method: Name, ...args: Parameters<Theirs[Name]>) {
    return new Promise<Awaited<ReturnType<Theirs[Name]>>>((resolve, reject) => {
      const id = ++this.calls;
      this.waiting.set(id, { resolve, reject });
      this.send({ id, method, args }, undefined, (error) => this.settle({ id, error: error.message }));
    });
  }

  /** A call whose result, and whose failure, nobody waits for. */
  tell<Name extends keyof Theirs & string>(method: Name, ...args: Parameters<Theirs[Name]>): void {
    this.send({ method, args });
  }

  /** Calls a method whose one argument is a connection, which then belongs to the other process. */
  hand(method: keyof Theirs & string, socket: Socket): void {
    this.send({ method, args: [] }, socket, () => socket.destroy());
  }

  private send(message: Message, socket?: Socket, onFailure?: (error: Error) => void): void {
    this.peer.send!(message, socket, (error) => error && onFailure?.(error));
  }

  private async receive(message: Message, socket: Socket | undefined): Promise<void> {
    if (message.method === undefined) return this.settle(message);
    const { id, method, args } = message;
    const run = () => Reflect.apply(Reflect.get(this.ours, method), this.ours, socket ? [socket] : args);
    if (id === undefined) return void run();
    try {
      this.send({ id, result: await run() });
    } catch (error) {
      this.send({ id, error: (error as Error).message });
    }
  }

  private settle({ id, result, error }: { id: number; result?: unknown; error?: string }): void {
    const call = this.waiting.get(id);
    this.waiting.delete(id);
    if (error === undefined) call?.resolve(result as never);
    else call?.reject(new Error(error));
  }
}
