import { compile } from "../xslt/compile.js";
import { describeLocation } from "../xslt/describe.js";
import type { CompileOptions, Explanation } from "../xslt/stylesheet.js";

interface Options extends Pick<CompileOptions, "engine" | "records"> {
  readonly stylesheet: string;
  readonly json?: boolean;
}

const ENGINES = { native: "native", saxon: "saxon (SaxonJS, in a worker process)" };

const VERDICTS = {
  yes: "yes (memory is bounded for any input)",
  conditional: "conditional (memory is bounded as long as the following hold)",
  no: "no (memory grows with the message)",
};

function inWords({ engine, streaming, reasons }: Explanation): string {
  const lines = [`engine:    ${ENGINES[engine]}`, `streaming: ${VERDICTS[streaming]}`];
  for (const reason of reasons) {
    lines.push("", `${describeLocation(reason)}: ${reason.message}`);
    if (reason.remedy !== undefined) lines.push(`  remedy: ${reason.remedy}`);
  }
  return lines.join("\n");
}

export async function run({ stylesheet, engine, records, json }: Options): Promise<number> {
  const explanation = (await compile(stylesheet, { engine, records })).explain();
  process.stdout.write(`${json ? JSON.stringify(explanation, null, 2) : inWords(explanation)}\n`);
  return 0;
}
