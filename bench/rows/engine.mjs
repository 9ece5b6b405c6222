// Parse, transform and serialize, in process. Each contender is a program that reads lines of
// `STYLESHEET tab INPUT tab OUTPUT tab SECONDS`, repeats that work for so long, writes its last result to OUTPUT,
// and prints runs a second. A stylesheet of "-" means parsing to a tree and no more.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { meaningOf, ORDER_COUNTS, orders, workload } from "../support/messages.mjs";
import { inProject, MEASURED_CORE, scratch, scratchFile, start, stop } from "../support/processes.mjs";
import { alternate, warmUp } from "../support/rounds.mjs";

const SAXON_JAR = "/usr/share/java/Saxon-HE.jar";
const TARGETS = { rename: 4, map: 3, group: 2 };

function java(processor) {
  execFileSync("javac", ["-d", scratch, inProject("bench/peers/Jaxp.java")]);
  return [
    "java",
    "-Xms1g",
    "-Xmx2g",
    "-cp",
    processor === "saxon" ? `${scratch}:${SAXON_JAR}` : scratch,
    "Jaxp",
    processor,
  ];
}

const COMMANDS = {
  Sluice: () => [process.execPath, inProject("bench/peers/sluice.mjs")],
  libxslt() {
    const flags = execFileSync("xslt-config", ["--cflags", "--libs"], { encoding: "utf8" }).trim().split(/\s+/);
    execFileSync("cc", ["-O2", "-o", join(scratch, "libxslt"), inProject("bench/peers/libxslt.c"), ...flags]);
    return [join(scratch, "libxslt")];
  },
  "Saxon-HE": () => java("saxon"),
  XSLTC: () => java("xsltc"),
};

/** One process for each contender serves every row, so that its JIT only gets warmer. */
const drivers = new Map();

async function ask(name, ...fields) {
  if (!drivers.has(name)) {
    const child = start(COMMANDS[name](), { core: MEASURED_CORE });
    drivers.set(name, { child, lines: createInterface(child.stdout)[Symbol.asyncIterator]() });
  }
  const { child, lines } = drivers.get(name);
  child.stdin.write(`${fields.join("\t")}\n`);
  const { value } = await lines.next();
  if (value === undefined) throw new Error(`${name} stopped`);
  return Number(value);
}

export const close = () => Promise.all([...drivers.values()].map(({ child }) => stop(child)));

async function compare(names, stylesheet, size, quick) {
  const input = orders(ORDER_COUNTS[size]);
  const inputFile = scratchFile("input.xml", input);
  const outputOf = (name) => join(scratch, `${name}.out`);
  const rate = async (name, seconds) =>
    ((await ask(name, stylesheet, inputFile, outputOf(name), seconds)) * input.length) / 1e6;
  const round = size === "9 MB" ? 0.8 : 0.3;
  for (const name of names) {
    if (quick || name === "libxslt") await rate(name, 0.2);
    // A JIT on one core stalls the work while it compiles, so each gets a stretch of time before it is watched at all.
    else await rate(name, size === "1.3 KB" ? 1 : 3).then(() => warmUp(() => rate(name, round), 5));
  }
  if (new Set(names.map((name) => meaningOf(readFileSync(outputOf(name))))).size > 1) {
    throw new Error(`the outputs of ${stylesheet} at ${size} differ`);
  }
  return alternate(Object.fromEntries(names.map((name) => [name, () => rate(name, round)])), quick ? 1 : 5);
}

const transformRows = Object.entries(TARGETS).flatMap(([name, target]) =>
  // The middle size goes first, since it warms a JIT best.
  ["91 KB", "1.3 KB", "9 MB"]
    .filter((size) => name !== "group" || size !== "1.3 KB")
    .map((size) => {
      // libxslt takes over a minute there.
      const names = Object.keys(COMMANDS).filter((each) => each !== "libxslt" || name !== "map" || size !== "9 MB");
      const measure = (quick) => compare(names, workload(`${name}.xsl`), size, quick);
      return { work: `engine, ${name}.xsl`, size, unit: "MB/s", atLeast: target, measure };
    }),
);

async function readerAlone(quick) {
  const { Sluice, libxslt } = await compare(["Sluice", "libxslt"], "-", "91 KB", quick);
  return { Sluice, libxml2: libxslt };
}

export const rows = [
  ...transformRows,
  { work: "reader alone, to a tree", size: "91 KB", unit: "MB/s", measure: readerAlone },
];
