import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, describe, expect, test, vi } from "vitest";
import { Progress } from "../../src/cli/progress.js";
import { stylesheetOf } from "../support/xslt.js";

const MAIN = resolve(import.meta.dirname, "../../dist/cli/main.js");
const cwd = mkdtempSync(join(tmpdir(), "sluice-cli-"));
afterAll(() => rmSync(cwd, { recursive: true }));
const env = { ...process.env, TMPDIR: cwd };

const write = (name, content) => writeFileSync(join(cwd, name), content);
const sluice = (args, input = "") =>
  spawnSync(process.execPath, [MAIN, ...args.split(" ")], {
    cwd,
    env,
    input,
    encoding: "utf8",
    timeout: 50_000,
    killSignal: "SIGKILL",
  });

write(
  "copy.xsl",
  stylesheetOf(`<xsl:output omit-xml-declaration="yes"/><xsl:param name="p"/>
<xsl:template match="*"><xsl:copy><xsl:apply-templates/></xsl:copy></xsl:template>
<xsl:template match="p" name="start"><xsl:message>seen</xsl:message><q><xsl:value-of select="$p"/></q></xsl:template>
<xsl:template match="stop"><xsl:message terminate="yes">enough</xsl:message></xsl:template>`),
);
write(
  "handed-over.xsl",
  stylesheetOf(`<xsl:template match="/">\n<xsl:sequence select="map { 1: 2 }?1"/></xsl:template>`),
);
write("wrong.xsl", stylesheetOf(`<xsl:template match="/">\n<xsl:value-of select="1 +"/></xsl:template>`));
write("latin.xml", Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', "latin1"));

describe.each(["native", "saxon"])("transform on %s", (engine) => {
  const transform = (args, input) => sluice(`transform --engine ${engine} copy.xsl ${args}`.trim(), input);

  test("reads a file in its own encoding", () => {
    expect(transform("latin.xml")).toMatchObject({ status: 0, stdout: "<a>é</a>", stderr: "" });
  });

  test("takes parameters, and puts messages and warnings on standard error", () => {
    expect(transform("--param p=1=<2 --param typo=1", "<a><p/></a>")).toMatchObject({
      status: 0,
      stdout: "<a><q>1=&lt;2</q></a>",
      stderr: "warning: the stylesheet has no parameter named typo\ncopy.xsl:4: seen\n",
    });
  });

  test("starts at a named template", () => {
    expect(transform("--template start -p p=x")).toMatchObject({ status: 0, stdout: "<q>x</q>" });
  });

  test.each([
    ["", "<a><stop/></a>", /^sluice: copy\.xsl:5: XTMM9000: .*enough\n.*\n> 5 \| <xsl:template match="stop">/],
    ["", "<a></a><", /^sluice: standard input: /],
    ["--limit depth=1", "<a><b/></a>", /limits\.depth \(1\)/],
    ["--limit bodySize=8B", "<a><b/></a>", /limits\.bodySize \(8\)/],
  ])("fails with %j on %s, and writes nothing that looks whole", (args, input, message) => {
    const { status, stdout, stderr } = transform(args, input);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect([status, /<\/a>|<a\/>/.test(stdout)]).toEqual([1, false]);
  });
});

test.each([
  ["--version", 0, /^\d+\.\d+\.\d+\n$/],
  ["transform --help", 0, /--records/],
  ["transfrom", 2, /Did you mean transform/],
  ["transform", 2, /missing required argument 'stylesheet'/],
  ["transform copy.xsl --engine fast", 2, /auto, native, saxon/],
  ["transform copy.xsl --param p", 2, /NAME=VALUE/],
  ["transform copy.xsl --limit retained=lots", 2, /expected a size/],
  ["transform copy.xsl absent.xml", 1, /no file absent\.xml/],
  ["transform absent.xsl", 1, /absent\.xsl.*no such file/],
  ["transform wrong.xsl", 1, /wrong\.xsl:3: XPST0003/],
  ["transform handed-over.xsl --engine native", 1, /handed-over\.xsl:3: SLUC0001/],
  ["explain copy.xsl", 0, /engine: +native\nstreaming: (yes|conditional)/],
])("sluice %s exits with %i", (args, expected, message) => {
  const { status, stdout, stderr } = sluice(args);
  expect(expected === 0 ? stdout : stderr).toMatch(message);
  expect(status).toBe(expected);
});

test("explain names the construct and line that hand a stylesheet over", () => {
  expect(JSON.parse(sluice("explain handed-over.xsl --json").stdout)).toMatchObject({
    engine: "saxon",
    streaming: "no",
    reasons: [{ file: join(cwd, "handed-over.xsl"), line: 3, message: expect.stringMatching(/map/) }],
  });
});

test("--trace lists where each element came from", () => {
  expect(sluice("transform copy.xsl --trace", "<a><p/></a>").stderr).toMatch(
    /^#1\tcopy\.xsl:3\t\*\t\/a\[1\]\n#2\tcopy\.xsl:4\t/m,
  );
});

test("--output replaces a file only on success, and keeps its mode", async () => {
  mkdirSync(join(cwd, "out"));
  const file = join(cwd, "out/result.xml");
  writeFileSync(file, "before");
  chmodSync(file, 0o640);
  const state = () => [readdirSync(join(cwd, "out")), readFileSync(file, "utf8"), statSync(file).mode & 0o777];
  const opening = `<a>${"<b>text</b>".repeat(50_000)}`;

  expect(sluice("transform copy.xsl -o out/result.xml", opening).status).toBe(1);
  expect(state()).toEqual([["result.xml"], "before", 0o640]);

  const child = spawn(process.execPath, [MAIN, "transform", "copy.xsl", "-o", file], { cwd, env });
  await new Promise((done) => child.stdin.write(opening, done));
  child.kill("SIGTERM");
  await once(child, "exit");
  expect(state()).toEqual([["result.xml"], "before", 0o640]);

  expect(sluice("transform copy.xsl -o out/result.xml", "<a/>").status).toBe(0);
  expect(state()).toEqual([["result.xml"], "<a/>", 0o640]);
});

test("stops quietly when its reader leaves", async () => {
  const child = spawn(process.execPath, [MAIN, "transform", "copy.xsl"], { cwd, env });
  child.stdin.on("error", () => {}).write(`<a>${"<b>text</b>".repeat(500_000)}`);
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await Promise.all([text(child.stderr), once(child, "exit")])).toEqual(["", [0, null]]);
});

test("the progress bar waits, draws and clears itself", async () => {
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  const written = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const progress = new Progress(4e6);
  for await (const _ of progress.watch([Buffer.alloc(1e6), Buffer.alloc(1e6)])) clock.mockReturnValue(1000);
  progress.clear();
  const drawn = written.mock.calls.flat();
  vi.restoreAllMocks();
  expect(drawn).toEqual([`\r\x1b[K${"█".repeat(12)}${"░".repeat(12)}  50%  2.0 MB  2.0 MB/s`, "\r\x1b[K"]);
});
