import { createReadStream, fstatSync, statSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { pathToFileURL } from "node:url";
import { XmlError } from "../xml/errors.js";
import { compile } from "../xslt/compile.js";
import { describeLocation } from "../xslt/describe.js";
import { type Limits, transformStream } from "../xslt/stream.js";
import type { CompileOptions } from "../xslt/stylesheet.js";
import { keepHeapSmall } from "./frugal.js";
import { writeWhole } from "./output.js";
import { Progress } from "./progress.js";

interface Options extends Pick<CompileOptions, "engine" | "records" | "trace"> {
  readonly stylesheet: string;
  readonly input?: string;
  readonly output?: string;
  readonly param?: Record<string, string>;
  readonly limit?: Record<string, string>;
  readonly template?: string;
  readonly mode?: string;
  readonly progress: boolean;
}

/** The limits, spelt as in the config, or what is wrong with them. */
async function readLimits(written: Record<string, string>): Promise<Limits | string> {
  const { count, duration, size } = await import("../config/values.js");
  const counts = { depth: count, attributes: count, nameLength: count, namespaces: count };
  const kinds = { bodySize: size, retained: size, cpuTime: duration, markup: size, ...counts };
  const limits: Record<string, number> = {};
  for (const [name, text] of Object.entries(written)) {
    if (!Object.hasOwn(kinds, name)) return `${name}: expected one of ${Object.keys(kinds).join(", ")}`;
    const { data, error } = kinds[name as keyof Limits].safeParse(text);
    if (error !== undefined) return `${name}: ${error.issues[0].message}`;
    limits[name] = data;
  }
  return limits;
}

/** Undefined for a pipe. */
function sizeOf(file: string | undefined): number | undefined {
  const status = file === undefined ? fstatSync(0) : statSync(file, { throwIfNoEntry: false });
  if (status === undefined) throw new Error(`there is no file ${file}`);
  if (status.isDirectory()) throw new Error(`${file ?? "standard input"} is a folder`);
  return status.isFile() ? status.size : undefined;
}

export async function run(options: Options): Promise<number> {
  const { engine, records, trace, template, output, param: params = {} } = options;
  const limits = options.limit && (await readLimits(options.limit));
  if (typeof limits === "string") {
    process.stderr.write(`error: --limit ${limits}\n`);
    return 2;
  }
  const file = options.input === "-" ? undefined : options.input;
  const progress = new Progress(sizeOf(file));
  const say = (line: string) => {
    progress.clear();
    process.stderr.write(`${line}\n`);
  };

  const stylesheet = await compile(options.stylesheet, { engine, records, trace });
  if (trace && stylesheet.engine !== "native") say("warning: this stylesheet runs on SaxonJS, which cannot be traced");
  for (const name of Object.keys(params)) {
    if (!stylesheet.params.includes(name)) say(`warning: the stylesheet has no parameter named ${name}`);
  }

  keepHeapSmall();
  const source = () => (file === undefined ? process.stdin : createReadStream(file));
  // The bar would be mixed up with output on the same terminal.
  const showsBar = options.progress && process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY);
  const hasInput = template === undefined || options.input !== undefined;
  const chunks = transformStream(stylesheet, hasInput ? (showsBar ? progress.watch(source()) : source()) : [], {
    params,
    limits,
    initialTemplate: template,
    initialMode: options.mode,
    baseUri: file && pathToFileURL(file).href,
    onMessage: (text, at) => say(at ? `${describeLocation(at)}: ${text}` : text),
    onTrace: trace
      ? (event) => say(`#${event.element + 1}\t${describeLocation(event)}\t${event.template}\t${event.input}`)
      : undefined,
  });

  try {
    await (output === undefined ? pipeline(chunks, process.stdout, { end: false }) : writeWhole(output, chunks));
    if (output === undefined && process.stdout.isTTY) process.stdout.write("\n");
  } catch (error) {
    if (error instanceof XmlError) throw new Error(`${file ?? "standard input"}: ${error.message}`);
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
  } finally {
    progress.clear();
  }
  return 0;
}
