/** Where a database is, and how to log in to it. */
export interface Endpoint {
  readonly url: URL;
  readonly password: string;
  /** Undefined leaves it to the adapter. */
  readonly tls: TlsSettings | false | undefined;
  readonly connectTimeout: number;
}

export interface TlsSettings {
  readonly ca?: Buffer;
  readonly cert?: Buffer;
  readonly key?: Buffer;
  readonly servername?: string;
  readonly rejectUnauthorized: boolean;
}

export function partsOf(url: URL): { host: string; port: number | undefined; user: string; database?: string } {
  return {
    host: url.hostname.replace(/^\[(.*)\]$/, "$1"),
    port: url.port === "" ? undefined : Number(url.port),
    user: decodeURIComponent(url.username),
    database: decodeURIComponent(url.pathname.slice(1)) || undefined,
  };
}
