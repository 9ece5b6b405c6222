// Runs a case on the native engine.
import { decodeText, Transcoder } from "../../dist/xml/encodings.js";
import { compile } from "../../dist/xslt/compile.js";

export const WAYS = { "in 7-byte chunks": 7, "a byte at a time": 1 };

export const hasDoctype = (bytes) => /<!DOCTYPE/.test(bytes.toString("latin1").replaceAll("\0", ""));

/** A refusal that a user could get, as opposed to a crash. */
export const isRefusal = (error) => ["XsltError", "XmlError"].includes(error.name);

export const summarize = (error) =>
  isRefusal(error) || error.name === "LimitError"
    ? `${error.code ?? error.name}: ${error.message}${error.at ? ` (line ${error.at.line})` : ""}`
    : `crashed: ${error.stack?.split("\n").slice(0, 2).join(" ").replace(/\s+/g, " ")}`;

/** `{ stylesheet }`, `{ handedOver }` or `{ error }`. */
export async function compileNatively(file, text) {
  try {
    return { stylesheet: await compile(file, { engine: "native", text }) };
  } catch (error) {
    return error.name === "Unsupported" ? { handedOver: error.construct } : { error };
  }
}

/** Gives `{ bytes, messages }` or `{ error, messages }`. With a `size`, the input comes in chunks of that many bytes. */
export function transform(stylesheet, source, options, size) {
  const transcoder = new Transcoder();
  const input = source && Buffer.concat([transcoder.write(source), transcoder.end()]);
  return new Promise((resolve) => {
    const chunks = [];
    const messages = [];
    let at = 0;
    let feeding = false;
    let wanted = true;
    const feed = () => {
      wanted = true;
      if (feeding) return;
      feeding = true;
      while (wanted && at < input.length) {
        wanted = false;
        if (run.write(input.subarray(at, (at += size)))) wanted = true;
      }
      if (wanted) run.end();
      else feeding = false;
    };
    const run = stylesheet.start(
      { ...options, cpuTime: 10_000, release: size && "always", onMessage: (text) => messages.push(text) },
      {
        write: (chunk) => chunks.push(chunk) > 0,
        end: (last) => resolve({ bytes: Buffer.concat([...chunks, last]), messages }),
        fail: (error) => resolve({ error, messages }),
        drain: () => size && feed(),
      },
    );
    if (size) feed();
    else run.end(input);
  }).catch((error) => ({ error, messages: [] }));
}

/** Text output has no declaration to name its encoding. */
export function outputText(bytes, stylesheetText) {
  const encoding = /<xsl:output[^>]*\sencoding\s*=\s*["']\s*([\w.-]+)/.exec(stylesheetText)?.[1];
  try {
    return decodeText(bytes, bytes.includes("<?xml ") ? undefined : encoding);
  } catch {
    return bytes.toString("latin1");
  }
}

const same = (one, other) =>
  one.bytes && other.bytes
    ? one.bytes.equals(other.bytes)
    : one.error?.code === other.error?.code && !one.bytes === !other.bytes;

/** How chunked input changes the outcome, if it does. */
export async function chunkingFault(stylesheet, source, options, whole, stillPasses) {
  if (source === undefined) return undefined;
  for (const [way, size] of Object.entries(WAYS)) {
    const outcome = await transform(stylesheet, source, options, size);
    if (same(whole, outcome)) continue;
    // Output that holds the time differs between any two runs.
    const varies = !same(whole, await transform(stylesheet, source, options));
    if (varies && (await stillPasses(outcome))) continue;
    const actual = outcome.error ? summarize(outcome.error) : outcome.bytes.toString();
    return { status: "wrong", reason: `differs ${way}${outcome.error ? `: ${actual}` : ""}`, actual };
  }
  return undefined;
}
