// Xalan's XSLT 1.0 cases. Those in agreed.txt are the ones on which libxslt gives the expected result too.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chunkingFault, compileNatively, hasDoctype, outputText, summarize, transform } from "./engine.mjs";
import { firstDifference, outline, parse, withoutProlog } from "./trees.mjs";

export function list(suites, suite) {
  const folder = join(suites, "xalan");
  const agreed = new Set(readFileSync(join(folder, "agreed.txt"), "utf8").trim().split(/\s+/));
  const others = () =>
    readdirSync(join(folder, "conf-gold"), { recursive: true })
      .filter((path) => path.endsWith(".out"))
      .map((path) => path.slice(0, -4))
      .filter((name) => !agreed.has(name))
      .sort();
  return (suite === "xalan" ? [...agreed] : others()).map((name) => ({
    name,
    set: name.split("/")[0],
    file: join(folder, "conf", `${name}.xsl`),
    source: join(folder, "conf", `${name}.xml`),
    gold: join(folder, "conf-gold", `${name}.out`),
  }));
}

function difference(expected, actual, trim) {
  const lines = (text) =>
    withoutProlog(text)
      .trim()
      .split(/\r?\n/)
      .map((line) => JSON.stringify(line));
  let trees;
  try {
    trees = [expected, actual].map((text) => outline(parse(text), { trim }));
  } catch {
    return firstDifference(lines(expected), lines(actual));
  }
  return firstDifference(...trees);
}

export async function run({ file, source, gold }, { whole }) {
  if (!existsSync(file) || !existsSync(source)) return { status: "not applicable", reason: "a file is missing" };
  const input = readFileSync(source);
  if (hasDoctype(input)) return { status: "not applicable", reason: "the input has a DOCTYPE" };
  const { stylesheet, handedOver, error } = await compileNatively(file);
  if (handedOver) return { status: "handed over", reason: handedOver };
  if (error) return { status: "wrong", reason: summarize(error) };

  const text = stylesheet.files.map((module) => readFileSync(module, "latin1")).join("");
  const expected = outputText(readFileSync(gold), text);
  const faultIn = ({ error, bytes }) =>
    error ? summarize(error) : difference(expected, outputText(bytes, text), /\sindent\s*=\s*["']yes/.test(text));
  const options = { baseUri: pathToFileURL(source).href };
  const outcome = await transform(stylesheet, input, options);
  const reason = faultIn(outcome);
  if (reason) return { status: "wrong", reason, expected, actual: outcome.bytes && outputText(outcome.bytes, text) };
  const fault = whole
    ? undefined
    : await chunkingFault(stylesheet, input, options, outcome, (other) => !faultIn(other));
  return fault ? { ...fault, expected: outcome.bytes.toString() } : { status: "passed" };
}
