// Checks what a newcomer does first, on the commit that is checked out: node .ci/install.mjs [start] [test] [pack] [git]
//   start, test  `npm start` alone and `npm test` alone, each in a fresh clone with no ../shared beside it
//   pack, git    the command and the library, installed elsewhere from `npm pack` and from a git+file URL
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { envelope, post } from "../bench/support/gateway.mjs";
import { meaningOf, orders, workload } from "../bench/support/messages.mjs";
import { freePort, inProject, scratch, start, stop, untilListening } from "../bench/support/processes.mjs";

const ENGINES = ["native", "saxon"];
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(SLUICE_|npm_(?!config_))/.test(name)),
);

const run = (cwd, [command, ...args], options) =>
  execFileSync(command, args, {
    cwd,
    env,
    encoding: "utf8",
    stdio: ["pipe", "pipe", "inherit"],
    timeout: 1_800_000,
    ...options,
  });

function clone(name) {
  run(scratch, ["git", "clone", "--quiet", inProject(""), name]);
  return join(scratch, name);
}

/** Starts the demo on free ports, and runs the calls that it prints, as printed. */
async function checkDemo(cwd, command) {
  const [listen, admin] = [await freePort(), await freePort()].map((port) => `127.0.0.1:${port}`);
  const [file, ...args] = [...command, "--listen", listen, "--admin", admin];
  // In a group of its own, since npm does not pass a signal on to the demo.
  const child = spawn(file, args, { cwd, env, stdio: ["ignore", "pipe", "inherit"], detached: true, timeout: 600_000 });
  const closed = once(child, "close");
  try {
    let printed = "";
    for await (const line of createInterface(child.stdout)) {
      printed += `${line}\n`;
      if (line.includes("Ctrl-C")) break;
    }
    child.stdout.resume();
    const calls = printed.match(/^curl .*(\n.+)*/gm) ?? [];
    const replies = calls.map((call) => run(cwd, ["sh", "-c", call.replace("curl", "curl -sS")]));
    const faults = replies.filter((reply) => /:Envelope.*:Fault/s.test(reply));
    assert.ok(replies.filter((reply) => reply.includes(":Envelope")).length >= 6, printed);
    assert.equal(faults.length, 1, faults.join("\n"));
    assert.match(faults[0], /NotFound/);
  } finally {
    if (child.exitCode === null) process.kill(-child.pid, "SIGTERM");
    await closed;
  }
}

async function checkServe(cwd, sluice) {
  const [port, admin] = [await freePort(), await freePort()];
  const service = (engine) => ({
    path: `/${engine}`,
    routes: { "*": { backend: "stub", scope: "envelope", response: workload("map.xsl"), engine } },
  });
  const services = Object.fromEntries(ENGINES.map((engine) => [engine, service(engine)]));
  writeFileSync(join(cwd, "reply.xml"), orders(2));
  writeFileSync(
    join(cwd, "gateway.yaml"),
    JSON.stringify({ listen: port, admin, backends: { stub: { stub: { file: "reply.xml" } } }, services }),
  );
  const child = start([sluice, "serve", "--config", "gateway.yaml"], {
    cwd,
    env,
    stdio: ["ignore", "ignore", "inherit"],
  });
  await untilListening(child, port);
  for (const engine of ENGINES) {
    assert.match(
      String((await post(`http://127.0.0.1:${port}/${engine}`, envelope("<Ask/>"))).bytes),
      /<Count>2<\/Count>/,
    );
  }
  await stop(child);
}

async function checkInstalled(name, source) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), '{ "private": true }');
  run(cwd, ["npm", "install", "--no-audit", "--no-fund", source]);
  const sluice = join(cwd, "node_modules/.bin/sluice");
  assert.match(readFileSync(join(cwd, "node_modules/soap-sluice/NOTICE"), "utf8"), /Saxonica/);

  const input = orders(2);
  const outputs = ENGINES.map((engine) =>
    run(cwd, [sluice, "transform", workload("map.xsl"), "--engine", engine], { input }),
  );
  const program = `import { compileStylesheet } from "soap-sluice";
    for await (const bytes of (await compileStylesheet(process.argv[1])).transform(process.stdin)) process.stdout.write(bytes);`;
  outputs.push(run(cwd, [process.execPath, "--input-type=module", "-e", program, workload("map.xsl")], { input }));
  assert.match(outputs[0], /<Count>2<\/Count>/);
  assert.equal(new Set(outputs.map((output) => meaningOf(output))).size, 1, outputs.join("\n"));

  await checkServe(cwd, sluice);
  await checkDemo(cwd, [sluice, "demo"]);
}

const STEPS = {
  start: () => checkDemo(clone("start"), ["npm", "start", "--"]),
  test: () => run(clone("test"), ["npm", "test"], { stdio: "inherit" }),
  pack() {
    const folder = clone("pack");
    run(folder, ["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"]);
    return checkInstalled(
      "from-pack",
      join(folder, run(folder, ["npm", "pack", "--silent"]).trim().split("\n").at(-1)),
    );
  },
  git: () => checkInstalled("from-git", `git+${pathToFileURL(clone("git"))}`),
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(STEPS)) {
  await STEPS[name]();
  console.log(`install: ${name} works`);
}
