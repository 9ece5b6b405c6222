import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needs, succeeds } from "../support/needs.js";
import { stylesheetOf } from "../support/xslt.js";
import { generator } from "./generated.js";
import { feed, sheet } from "./support.js";

/** SEEDS=FIRST-LAST tries others. */
const [firstSeed, lastSeed] = (process.env.SEEDS ?? "1-250").split("-").map(Number);
const seeds = Array.from({ length: lastSeed - firstSeed + 1 }, (_, index) => firstSeed + index);
const outcome = ({ text, messages, error }) =>
  error === undefined ? { text, messages } : { error: error.code ?? error.stack };

test.each(["1.0", "3.0"])(
  "release and chunking never change the result of a generated %s stylesheet",
  { timeout: 0 },
  async (version) => {
    let released = 0;
    for (const seed of seeds) {
      const { stylesheet, document } = generator(seed);
      const declarations = stylesheet(version);
      const compiled = sheet(declarations, { version });
      for (const input of [document(), document()]) {
        const whole = await feed(compiled, input, Infinity, { release: "never" });
        if (whole.error?.limit === "cpuTime") continue;
        expect(whole.error, `seed ${seed}`).toBeUndefined();
        for (const size of [1, 13]) {
          const chunked = await feed(compiled, input, size, { release: "always", cpuTime: 60_000 });
          expect(outcome(chunked), `seed ${seed}, chunks of ${size}\n${declarations}\n${input}`).toEqual(
            outcome(whole),
          );
          if (chunked.peak < input.length * 0.7) released++;
        }
      }
    }
    expect(released).toBeGreaterThan(seeds.length / 2);
  },
);

test.runIf(needs("xsltproc", succeeds("xsltproc", "--version")))(
  "generated stylesheets agree with libxslt",
  { timeout: 0 },
  async () => {
    const folder = mkdtempSync(join(tmpdir(), "sluice-"));
    const [xsl, xml] = ["test.xsl", "input.xml"].map((name) => join(folder, name));
    try {
      for (const seed of seeds) {
        const { stylesheet, document } = generator(seed);
        const declarations = stylesheet("1.0");
        // libxslt keeps a CDATA section as such when it copies one, and can misplace text that follows an element.
        const input = document()
          .replaceAll("<![CDATA[4]]>", "4")
          .replace(/(<\/\w>|-->)(?:[^<]|<!--n-->)+/g, "$1");
        writeFileSync(xsl, stylesheetOf(`${declarations}<xsl:output omit-xml-declaration="yes"/>`, 'version="1.0"'));
        writeFileSync(xml, input);
        const ours = await feed(sheet(declarations), input);
        if (ours.error?.limit === "cpuTime") continue;
        const theirs = spawnSync("xsltproc", [xsl, xml], { encoding: "utf8", maxBuffer: 1e9 }).stdout;
        expect(ours.text.replaceAll("\n", ""), `seed ${seed}\n${declarations}\n${input}`).toBe(
          theirs.replaceAll("\n", "").replace(/<(\w+)([^<>]*)(?<!\/)><\/\1>/g, "<$1$2/>"),
        );
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
);
