/**
 * Notices changes to a set of files by polling them through their links. Change events miss too much: an editor's
 * rename, a ConfigMap's swapped link, a file that does not exist yet, and anything on a Docker Desktop or NFS mount.
 */
import { readdir, stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

/** How long files must stay as they are, so that a save in several steps counts as one change. */
const SETTLE_TIME = 40;
/** The kernel stamps files from a clock that may run a tick behind ours. */
const CLOCK_TICK = 20;
/** A folder changes only when one of these comes or goes, and not with every swap file or log. */
const XML_FILE = /\.(xslt?|xml|xsd|wsdl)$/i;

export class FileWatcher {
  /** How many changes have been seen, whether by the poll or by another caller of `catchUp`. */
  changes = 0;
  private seen = new Map<string, string>();
  private closed = false;

  /** Replaces the set. The files were read from `readAt` on: one that has been written since counts as changed. */
  async watch(files: Iterable<string>, readAt: number): Promise<void> {
    const earlier = this.seen;
    const now = Date.now();
    const entries = [...new Set(files)].map(async (file): Promise<[string, string]> => {
      const { version, changedAt } = await inspect(file);
      const doubtful = changedAt >= readAt - CLOCK_TICK && changedAt <= now + CLOCK_TICK;
      return [file, earlier.get(file) ?? (doubtful ? "unknown" : version)];
    });
    this.seen = new Map(await Promise.all(entries));
  }

  /** Takes the files as they are now to be known, and names those that were not. */
  async catchUp(): Promise<string[]> {
    const seen = this.seen;
    const changed: string[] = [];
    for (const [file, known] of seen) {
      const { version } = await inspect(file);
      if (version === known) continue;
      seen.set(file, version);
      changed.push(file);
      this.changes++;
    }
    return changed;
  }

  close(): void {
    this.closed = true;
  }

  /** `onChange` is never called while an earlier call is unfinished, and must not reject. */
  async poll(interval: number, onChange: (files: string[]) => Promise<void>): Promise<void> {
    while (!this.closed) {
      await sleep(interval, undefined, { ref: false });
      const changed = new Set<string>();
      // Bounded, so that a file that never rests cannot put a reload off for ever.
      for (let round = 0; round < 10; round++) {
        const more = await this.catchUp();
        if (more.length === 0) break;
        for (const file of more) changed.add(file);
        await sleep(SETTLE_TIME, undefined, { ref: false });
      }
      if (changed.size > 0 && !this.closed) await onChange([...changed]);
    }
  }
}

async function inspect(file: string): Promise<{ version: string; changedAt: number }> {
  try {
    const status = await stat(file);
    if (status.isDirectory()) {
      return { version: (await readdir(file)).filter((name) => XML_FILE.test(name)).join("/"), changedAt: 0 };
    }
    const { dev, ino, size, mtimeMs, ctimeMs } = status;
    return { version: `${dev} ${ino} ${size} ${mtimeMs} ${ctimeMs}`, changedAt: ctimeMs };
  } catch {
    return { version: "missing", changedAt: 0 };
  }
}
