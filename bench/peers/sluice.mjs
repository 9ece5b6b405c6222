// Sluice's engine, as a route drives it. It speaks the protocol that bench/rows/engine.mjs describes.
import { readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { parseXml } from "../../dist/xml/reader.js";
import { compile } from "../../dist/xslt/compile.js";

/** A message larger than this comes in pieces of 64 KiB, as from a socket. */
const WHOLE = 128 * 1024;
const PIECE = 64 * 1024;

/** Every run writes into this, as the Java peers reuse one stream. */
let result = Buffer.alloc(0);

/** Gives the output's length, or a promise of it if the engine gave way before the end. */
function transform(stylesheet, input) {
  let length = 0;
  const write = (chunk) => {
    if (length + chunk.length > result.length) result = Buffer.concat([result], 2 * (length + chunk.length));
    result.set(chunk, length);
    length += chunk.length;
    return true;
  };
  let at = 0;
  let ended = false;
  let finished = false;
  let resolve;
  const feed = () => {
    while (input.length - at > WHOLE) if (!run.write(input.subarray(at, (at += PIECE)))) return;
    if (ended) return;
    ended = true;
    run.end(input.subarray(at));
  };
  const sink = {
    write,
    end(last) {
      write(last);
      finished = true;
      resolve?.(length);
    },
    fail(error) {
      throw error;
    },
    drain: feed,
  };
  const run = stylesheet.start({}, sink);
  feed();
  return finished ? length : new Promise((done) => (resolve = done));
}

const compiled = new Map();
for await (const line of createInterface(process.stdin)) {
  const [file, inputFile, outputFile, seconds] = line.split("\t");
  if (file !== "-" && !compiled.has(file)) compiled.set(file, await compile(file, { engine: "native" }));
  const stylesheet = compiled.get(file);
  const input = readFileSync(inputFile);
  const started = performance.now();
  let output = 0;
  let runs = 0;
  let elapsed;
  do {
    if (stylesheet === undefined) parseXml(input);
    else output = transform(stylesheet, input);
    if (output instanceof Promise) output = await output;
    runs++;
  } while ((elapsed = (performance.now() - started) / 1000) < Number(seconds));
  writeFileSync(outputFile, result.subarray(0, output));
  console.log(runs / elapsed);
}
