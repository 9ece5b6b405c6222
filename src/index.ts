/** The library. Whatever is exported here is promised for good. */
import type { IncomingMessage, ServerResponse } from "node:http";
import { compile } from "./xslt/compile.js";
import { type Input, type Limits, transformStream } from "./xslt/stream.js";
import type { Engine, Explanation } from "./xslt/stylesheet.js";

export interface StylesheetOptions {
  /** "native" fails rather than fall back to SaxonJS. */
  readonly engine?: "auto" | Engine;
  /** The repeated element, as a local name or `{namespace}name`, that other fields come ahead of. */
  readonly records?: string;
}

export interface TransformOptions {
  /** By local name, or by `{namespace}name`. */
  readonly params?: Readonly<Record<string, string | number | boolean>>;
  /** The input's encoding, as an HTTP header would give it. */
  readonly charset?: string;
  readonly limits?: Limits;
  /** Takes the text of each xsl:message. */
  readonly onMessage?: (text: string) => void;
}

export interface CompiledStylesheet {
  readonly engine: Engine;
  explain(): Explanation;
  /** The output is whole only if the iteration ends without an error. */
  transform(input: Input, options?: TransformOptions): AsyncGenerator<Buffer, void, undefined>;
}

export async function compileStylesheet(file: string, options: StylesheetOptions = {}): Promise<CompiledStylesheet> {
  const stylesheet = await compile(file, { engine: options.engine, records: options.records });
  return {
    engine: stylesheet.engine,
    explain: () => stylesheet.explain(),
    transform: (input, { params, charset, limits, onMessage } = {}) =>
      transformStream(stylesheet, input, {
        params,
        charset,
        limits,
        copies: true,
        onMessage: onMessage && ((text) => onMessage(text)),
      }),
  };
}

export interface Gateway {
  /** For a node:http server made with `requestTimeout: 0`, or for Express, ahead of any body parser. */
  readonly handler: (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;
  /** Waits for the exchanges in flight, and then closes the back ends. */
  close(): Promise<void>;
}

/** Rejects with an error that lists every problem in the config, each with its file and line. */
export async function createGateway(configFile: string): Promise<Gateway> {
  const [{ loadConfig }, { ConfigError }, { Gateway }] = await Promise.all([
    import("./config/load.js"),
    import("./config/problems.js"),
    import("./gateway/gateway.js"),
  ]);
  const { config, problems } = await loadConfig(configFile);
  if (config === undefined) throw new ConfigError(problems);
  const gateway = new Gateway(config);
  return { handler: gateway.handler, close: () => gateway.close() };
}
