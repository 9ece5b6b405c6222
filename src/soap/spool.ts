import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { join } from "node:path";

const PIECE = 64 * 1024;

/** Bytes kept for later: a few in memory, the rest in a file that has no name, so that even a crash leaves nothing. */
export class Spool {
  size = 0;
  private memory: Buffer[] = [];
  private inFile = 0;
  /** Settles when every write so far has. */
  private file: Promise<FileHandle> | undefined;
  private opened: Promise<FileHandle> | undefined;

  constructor(private readonly folder: string) {}

  /** Gives a promise when the caller should wait for the disk. */
  add(chunk: Buffer): Promise<unknown> | undefined {
    this.memory.push(chunk);
    this.size += chunk.length;
    if (this.size - this.inFile < PIECE) return undefined;
    const bytes = Buffer.concat(this.memory);
    this.memory = [];
    this.inFile = this.size;
    this.opened ??= this.create();
    this.file = (this.file ?? this.opened).then(async (file) => {
      await file.appendFile(bytes);
      return file;
    });
    return this.file;
  }

  /** All of it, if none has gone to the file. */
  get small(): Buffer | undefined {
    return this.file === undefined ? Buffer.concat(this.memory) : undefined;
  }

  async *read(): AsyncGenerator<Buffer> {
    const file = await this.file;
    for (let at = 0; file !== undefined && at < this.inFile; ) {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(PIECE), 0, PIECE, at);
      if (bytesRead === 0) throw new Error("a spool file was cut short");
      at += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    yield* this.memory;
  }

  close(): void {
    // A failure to open was reported by `add`.
    this.opened?.then((file) => file.close()).catch(() => {});
  }

  private async create(): Promise<FileHandle> {
    const path = join(this.folder, `sluice-${randomUUID()}`);
    const file = await open(path, "ax+", 0o600);
    await unlink(path);
    return file;
  }
}
