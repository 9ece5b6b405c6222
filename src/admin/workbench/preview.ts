/** Runs the editor's text on an input, and gathers all that there is to say about it. */
import { basename } from "node:path";
import { namespaceWarnings } from "../../examples/namespace-warnings.js";
import { XmlError } from "../../xml/errors.js";
import { children } from "../../xml/nodes.js";
import { parseXml } from "../../xml/reader.js";
import { serialize } from "../../xml/writer.js";
import { type Location, XsltError } from "../../xslt/errors.js";
import type { RunOptions, Stylesheet } from "../../xslt/stylesheet.js";
import type { Finding, Origin, Preview } from "./api.js";
import { maskText } from "./mask.js";

/** The preview shares its thread with the gateway, and half-typed templates often loop. */
const CPU_TIME = 1000;
const OUTPUT_SIZE = 2 * 1024 * 1024;
const MOST_MESSAGES = 20;

export interface Sample {
  readonly bytes: Buffer;
  readonly options: RunOptions;
}

/** The document that a stylesheet sees, which in body scope is only a part of the bytes. Throws XmlError. */
export const documentOf = ({ bytes, options }: Sample): string =>
  children(parseXml(bytes, options.input))
    .map((node) => serialize(node))
    .join("");

export async function preview(
  file: string,
  text: string,
  compile: () => Promise<Stylesheet>,
  sample: Sample | undefined,
): Promise<Preview> {
  const findings: Finding[] = [];
  const origins: Origin[] = [];
  const placed = (at: Location) => ({
    where: `${basename(at.file)}:${at.line}`,
    line: at.file === file ? at.line : undefined,
  });
  const report = (kind: Finding["kind"], at: Location | undefined, message: string, hint?: string) =>
    findings.push({ kind, ...(at && placed(at)), message, hint });

  let traits: Preview["traits"];
  let output: string | undefined;
  let notes: Parameters<typeof report>[] = [];
  try {
    const sheet = await compile();
    const { engine, streaming, reasons } = sheet.explain();
    traits = { engine, streaming };
    notes = reasons.map((reason) => ["memory", reason, reason.message, reason.remedy]);
    if (sample !== undefined) {
      for (const each of namespaceWarnings({ file, text }, documentOf(sample)))
        report("warning", each, each.message, each.hint);
      let messages = 0;
      output = await run(sheet, sample.bytes, {
        ...sample.options,
        utf8: true,
        cpuTime: CPU_TIME,
        onMessage: (message, at) => void (messages++ < MOST_MESSAGES && report("message", at, maskText(message))),
        onTrace: (event) =>
          void (origins[event.element] = { template: event.template, input: event.input, ...placed(event) }),
      });
    }
  } catch (error) {
    const { at, message } = error as Error & { at?: Location };
    if (error instanceof XsltError) report("error", at, `${error.code}: ${message}`, error.details.hint);
    else report("error", at, error instanceof XmlError ? `The input is not well-formed: ${message}` : message);
  }
  for (const note of notes) report(...note);
  return { traits, output: output && maskText(output), findings, origins: output === undefined ? [] : origins };
}

function run(sheet: Stylesheet, input: Buffer, options: RunOptions): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const running = sheet.start(options, {
      write(chunk) {
        chunks.push(chunk);
        if ((size += chunk.length) <= OUTPUT_SIZE) return true;
        reject(new Error("The output is over 2 MiB, which is more than the preview shows."));
        running.abort();
        return false;
      },
      end(last) {
        if (this.write(last)) resolve(Buffer.concat(chunks).toString());
      },
      fail: reject,
      drain() {},
    });
    running.end(input);
  });
}
