import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { SaxesParser } from "saxes";
import { inProject } from "./processes.mjs";

export const ORDER_COUNTS = { "1.3 KB": 2, "91 KB": 180, "9 MB": 18_000 };

export const workload = (name) => inProject(`bench/workload/${name}`);

const made = new Map();

export function orders(count) {
  if (!made.has(count)) {
    made.set(count, execFileSync(process.execPath, [workload("orders.mjs"), String(count)], { maxBuffer: 2 ** 30 }));
  }
  return made.get(count);
}

/** A message of about this many bytes. Its orders repeat, so that making it costs next to nothing. */
export function* largeMessage(size) {
  const sample = orders(ORDER_COUNTS["91 KB"]);
  const [first, last] = [sample.indexOf("\n<o:Order "), sample.indexOf("\n</o:SubmitOrders>")];
  yield sample.subarray(0, first);
  for (let sent = 0; sent < size; sent += last - first) yield sample.subarray(first, last);
  yield sample.subarray(last);
}

/** The same for two outputs when their expanded names, attributes and text are. Text that is not XML stands for itself. */
export function meaningOf(bytes, { trim = false } = {}) {
  const hash = createHash("sha256");
  const source = bytes
    .toString()
    .replace(/^<\?xml[^>]*>/, "")
    .trim();
  if (!source.startsWith("<")) return hash.update(source).digest("hex");
  const parser = new SaxesParser({ xmlns: true, fragment: true });
  let text = "";
  const tag = (markup) => {
    hash.update(`${trim ? text.trim() : text}\0${markup}\0`);
    text = "";
  };
  for (const event of ["text", "cdata"]) parser.on(event, (piece) => (text += piece));
  parser.on("opentag", ({ uri, local, attributes }) => {
    const own = Object.values(attributes).filter(({ name }) => !/^xmlns(:|$)/.test(name));
    tag(`{${uri}}${local} ${own.map((each) => `{${each.uri}}${each.local}=${each.value}`).sort()}`);
  });
  parser.on("closetag", () => tag("/"));
  parser.write(source).close();
  tag("");
  return hash.digest("hex");
}

export const xsltproc = (stylesheet, input) =>
  execFileSync("xsltproc", [stylesheet, "-"], { input, maxBuffer: 2 ** 30 });
