import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { similarFile } from "../contract/suggest.js";
import type { Location } from "../xslt/errors.js";

export interface Problem extends Location {
  readonly severity: "error" | "warning";
  readonly message: string;
  /** A likely fix. */
  readonly hint?: string;
  /** The error behind it, such as an XsltError, whose description has a source frame. */
  readonly cause?: unknown;
}

export type Key = string | number;

/** What one run of the loader gathers. */
export interface Findings {
  readonly file: string;
  readonly problems: Problem[];
  readonly files: Set<string>;
  /** What `Place.read` has given, in order. */
  readonly contents: Buffer[];
  /** Keys of mappings from which something wrong was removed. What they then lack is no news. */
  readonly damaged: Set<string>;
  lineOf(keys: readonly Key[]): number;
}

/** A key of the config file. It reads the files named there, and reports problems against its line. */
export class Place {
  constructor(
    private readonly findings: Findings,
    readonly keys: readonly Key[] = [],
  ) {}

  /** A key below this one. One that is not in the file has the line of its nearest parent that is. */
  at(...keys: Key[]): Place {
    return new Place(this.findings, [...this.keys, ...keys]);
  }

  get location(): Location {
    return { file: this.findings.file, line: this.findings.lineOf(this.keys) };
  }

  problem(message: string, hint?: string): undefined {
    if (this.findings.damaged.has(JSON.stringify(this.keys))) return;
    this.report({ severity: "error", ...this.location, message: this.labelled(message), hint });
  }

  warn(message: string, hint?: string): undefined {
    this.report({ severity: "warning", ...this.location, message: this.labelled(message), hint });
  }

  /** For a problem in another file. Routes share files, so a repeat is dropped. */
  report(problem: Problem): undefined {
    const { problems } = this.findings;
    const same = ({ file, line, message }: Problem) =>
      file === problem.file && line === problem.line && message === problem.message;
    if (!problems.some(same)) problems.push(problem);
  }

  resolve(path: string): string {
    return resolve(dirname(this.findings.file), path);
  }

  /** Notes a file whose change calls for a reload, and gives its full path. */
  track(path: string): string {
    const file = this.resolve(path);
    this.findings.files.add(file);
    return file;
  }

  /** Reads and tracks a file, or reports why it cannot. */
  read(path: string): Buffer | undefined {
    const file = this.track(path);
    try {
      const bytes = readFileSync(file);
      this.findings.contents.push(bytes);
      return bytes;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "ENOENT") return this.problem(`cannot read ${file} (${code})`);
      return this.problem(`there is no file ${file}`, similarFile(file) ?? "Paths are relative to the config file.");
    }
  }

  /** Runs `work`, and gives also the contents of the files that it read. It must not overlap another's reads. */
  async reading<Result>(work: () => Promise<Result>): Promise<[Result, Buffer[]]> {
    const from = this.findings.contents.length;
    return [await work(), this.findings.contents.slice(from)];
  }

  private labelled(message: string): string {
    return this.keys.length === 0 ? message : `${this.keys.join(".")}: ${message}`;
  }
}
