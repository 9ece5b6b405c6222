/** Stages that keep a message back. */
import { LimitError } from "../xml/errors.js";
import { EMPTY, type Flow, join, type Resource, Stage } from "./stage.js";

abstract class Holder extends Stage implements Resource {
  retained = 0;
  protected chunks: Buffer[] = [];
  private owned = false;

  abort(): void {
    this.chunks = [];
    this.retained = 0;
  }

  protected keep(chunk: Buffer): void {
    if (!this.owned) this.flow.own(this);
    this.owned = true;
    this.chunks.push(chunk);
    this.retained += chunk.length;
  }

  protected take(last: Buffer): Buffer {
    if (this.retained === 0) return last;
    if (last.length > 0) this.chunks.push(last);
    const all = join(this.chunks);
    this.abort();
    return all;
  }
}

/** Passes a message on in one piece if it ends within `size` bytes, and else lets it stream. */
export class HoldBack extends Holder {
  private streaming = false;

  constructor(
    flow: Flow,
    private readonly size: number,
  ) {
    super(flow);
  }

  write(chunk: Buffer): boolean {
    if (chunk.length === 0) return true;
    if (this.streaming) return this.next.write(chunk);
    this.streaming = this.retained + chunk.length > this.size;
    if (this.streaming) return this.next.write(this.take(chunk));
    this.keep(chunk);
    return true;
  }

  end(last: Buffer): void {
    this.next.end(this.take(last));
  }
}

/** Keeps all of a message, under `limits.retained`. */
abstract class WholeHolder extends Holder {
  write(chunk: Buffer): boolean {
    const { retained } = this.flow.limits;
    if (this.retained + chunk.length > retained) throw new LimitError("retained", retained);
    this.keep(chunk);
    return true;
  }
}

/** Passes a message on in one piece, as `change` leaves it. */
export class HoldWhole extends WholeHolder {
  constructor(
    flow: Flow,
    private readonly change?: (whole: Buffer) => Buffer,
  ) {
    super(flow);
  }

  end(last: Buffer): void {
    this.write(last);
    const whole = this.take(EMPTY);
    this.next.end(this.change === undefined ? whole : this.change(whole));
  }
}

/** Lets nothing by until `approve` has seen all of it, and then no faster than it is taken. */
export class Gate extends WholeHolder {
  private open = false;

  constructor(
    flow: Flow,
    private readonly approve: (whole: Buffer) => Promise<void>,
  ) {
    super(flow);
  }

  end(last: Buffer): void {
    this.write(last);
    this.approve(join(this.chunks))
      .then(() => {
        this.open = true;
        this.chunks.reverse();
        this.flow.progress();
        this.resume();
      })
      .catch((error) => this.flow.fail(error));
  }

  override resume(): void {
    while (this.open && this.chunks.length > 0) {
      const chunk = this.chunks.pop()!;
      this.retained -= chunk.length;
      if (this.chunks.length === 0) this.next.end(chunk);
      else if (!this.next.write(chunk)) return;
    }
  }
}

/** Keeps what has come so far, and asks for no more, until `ready` has piped it onward. */
export class Delay extends Holder {
  private open = false;
  private last: Buffer | undefined;

  until(ready: Promise<void>): void {
    ready
      .then(() => {
        this.open = true;
        if (this.last !== undefined) this.end(this.last);
        else if (this.write(this.take(EMPTY))) this.resume();
      })
      .catch((error) => this.flow.fail(error));
  }

  write(chunk: Buffer): boolean {
    if (this.open) return this.next.write(chunk);
    this.keep(chunk);
    return false;
  }

  end(last: Buffer): void {
    if (this.open) this.next.end(this.take(last));
    else this.last = last;
  }
}
