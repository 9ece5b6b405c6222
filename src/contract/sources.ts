/** Where a contract's documents come from: files, the `imports.json` beside the first, and URLs that were named. */
import { existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { ContractError } from "./problem.js";

const MAX_BYTES = 64 * 1024 * 1024;
const FETCH_TIMEOUT = 30_000;

export const IMPORT_MAP = "imports.json";

export const isUrl = (text: string): boolean => /^https?:\/\//i.test(text);

/** A document's place. One that `imports.json` stands in for has both a file and a URL. */
export interface Source {
  readonly file?: string;
  readonly url?: string;
}

/** How a source is named in messages. It leaves out any password, and tells documents apart. */
export const sourceName = ({ file, url }: Source): string => file ?? url!;

/** The one spelling of a URL, with no fragment and no credentials. */
function canonical(text: string | URL): string {
  const url = new URL(text);
  url.hash = url.username = url.password = "";
  return url.href;
}

export class Sources {
  readonly first: Source;
  /** The import map's path, whether or not it exists. */
  readonly mapFile: string | undefined;
  private readonly mapped = new Map<string, string>();
  private readonly named: readonly string[];

  private constructor(first: string, fetch: readonly string[]) {
    this.named = [...fetch, ...(isUrl(first) ? [first] : [])];
    const wrong = this.named.find((url) => !URL.canParse(url));
    if (wrong !== undefined) throw new ContractError([{ message: `"${wrong}" is not a URL` }]);
    this.first = isUrl(first) ? { url: canonical(first) } : { file: resolve(first) };
    this.mapFile = this.first.file && join(dirname(this.first.file), IMPORT_MAP);
  }

  /** `fetch` lists the URLs that may be fetched besides `first`. One that ends in `*` covers all that start so. */
  static async open(first: string, fetch: readonly string[]): Promise<Sources> {
    const sources = new Sources(first, fetch);
    if (sources.mapFile !== undefined && existsSync(sources.mapFile)) await sources.readMap(sources.mapFile);
    return sources;
  }

  private async readMap(file: string): Promise<void> {
    try {
      const map: unknown = JSON.parse((await readFile(file, "utf8")).trim());
      if (typeof map !== "object" || map === null || Array.isArray(map)) throw new Error("it is not an object");
      for (const [url, target] of Object.entries(map)) {
        if (!URL.canParse(url) || typeof target !== "string") throw new Error(`"${url}" must be a URL, with a file`);
        this.mapped.set(canonical(url), resolve(dirname(file), target));
      }
    } catch (error) {
      const hint = 'Write it as { "https://example.com/service?xsd=1": "types.xsd" }.';
      throw new ContractError([
        { message: `cannot read it: ${(error as Error).message}`, at: { file, line: 1 }, hint },
      ]);
    }
  }

  /** The URL that a file stands in for. */
  urlOf({ file, url }: Source): string | undefined {
    return url ?? [...this.mapped].find(([, target]) => target === file)?.[0];
  }

  /** What `location` means in the document `from`. */
  locate(location: string, from: Source): Source {
    const ownUrl = this.urlOf(from);
    const onWeb = URL.canParse(location, ownUrl) ? canonical(new URL(location, ownUrl)) : undefined;
    if (onWeb !== undefined && this.mapped.has(onWeb)) return { file: this.mapped.get(onWeb), url: onWeb };
    // A fetched document is someone else's, so it can never name a local file.
    if (from.file === undefined) return { url: onWeb ?? location };
    const target = new URL(location, pathToFileURL(from.file));
    return target.protocol === "file:" ? { file: fileURLToPath(target) } : { url: canonical(target) };
  }

  canRead({ file, url }: Source): boolean {
    return file === undefined ? this.permission(url!) !== undefined : existsSync(file);
  }

  private permission(url: string): string | undefined {
    if (!isUrl(url)) return undefined;
    return this.named.find((named) =>
      named.endsWith("*") ? url.startsWith(canonical(named.slice(0, -1))) : url === canonical(named),
    );
  }

  async read({ file, url }: Source): Promise<Buffer> {
    if (file === undefined) return this.download(url!);
    const status = await stat(file);
    if (!status.isFile()) throw new Error("it is not a file");
    if (status.size > MAX_BYTES) throw new Error("it is larger than 64 MiB");
    return readFile(file);
  }

  private async download(url: string): Promise<Buffer> {
    const { username, password } = new URL(this.permission(url)!);
    const credentials = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64");
    const reply = await fetch(url, {
      headers: username === "" ? {} : { authorization: `Basic ${credentials}` },
      redirect: "manual",
      signal: AbortSignal.timeout(FETCH_TIMEOUT),
    });
    if (reply.status !== 200) {
      await reply.body?.cancel();
      const target = reply.headers.get("location");
      throw new Error(target ? `it redirects to ${target}, which was not named` : `HTTP status ${reply.status}`);
    }
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of reply.body!) {
      if ((size += chunk.length) > MAX_BYTES) throw new Error("it is larger than 64 MiB");
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }
}
