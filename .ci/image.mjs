// Checks the container without a container engine. It validates the compose file, carries out the Dockerfile's steps in
// a clean folder, and runs the result as the image's user, who can write to nothing but the image's /tmp.
// The Node that runs this script stands in for the base image. Needs root, docker-compose and util-linux.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { basename, dirname, join, posix, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parse } from "yaml";

const project = resolve(import.meta.dirname, "..");
const work = mkdtempSync(join(tmpdir(), "sluice-image-"));
const children = [];
const step = (text) => console.log(`image: ${text}`);

/** Gives the last stage. An instruction that is not carried out here is an error, so that none goes unchecked. */
function build() {
  const context = readFileSync(join(project, ".dockerignore"), "utf8").match(/(?<=^!).+$/gm);
  const text = readFileSync(join(project, "Dockerfile"), "utf8").replaceAll("\\\n", " ");
  const stages = new Map();
  let stage;
  for (const [line, instruction, rest] of text.matchAll(/^([^#\s]+) +(.*)$/gm)) {
    step(line);
    const words = rest.split(/ +/);
    const inStage = (path, of = stage) => join(of.root, posix.resolve(of.folder, path));
    if (instruction === "FROM") {
      stage = { base: words[0], root: join(work, `stage-${stages.size}`), folder: "/", env: {} };
      stages.set(words[2] ?? "", stage);
    } else if (instruction === "WORKDIR") {
      mkdirSync(inStage((stage.folder = rest)), { recursive: true });
    } else if (instruction === "COPY") {
      const from = words[0].startsWith("--from=") && stages.get(words.shift().slice("--from=".length));
      const target = words.pop();
      for (const source of words) {
        assert(from || context.includes(source), `.dockerignore keeps ${source} out of the build`);
        const to = inStage(target.endsWith("/") ? target + basename(source) : target);
        cpSync(from ? inStage(source, from) : join(project, source), to, { recursive: true, verbatimSymlinks: true });
      }
    } else if (instruction === "RUN") {
      const env = { ...process.env, ...stage.env, PATH: `${dirname(process.execPath)}:${process.env.PATH}` };
      execFileSync("sh", ["-c", rest], { cwd: inStage("."), env, stdio: "inherit" });
    } else if (instruction === "ENV") {
      stage.env[rest.slice(0, rest.indexOf("="))] = rest.slice(rest.indexOf("=") + 1);
    } else if (instruction === "USER") {
      stage.user = rest.split(":");
    } else if (["ENTRYPOINT", "CMD", "HEALTHCHECK"].includes(instruction)) {
      stage[instruction] = JSON.parse(rest.slice(rest.indexOf("[")));
    } else assert.equal(instruction, "EXPOSE", `this script cannot carry out ${instruction}`);
  }
  return stage;
}

/** Arguments for `spawn`. In a mount namespace of its own, the folders that anyone may write to become read-only. */
function contained(image, command, env = {}) {
  const inImage = (word) => (word.startsWith("/") ? image.root + word : word);
  const script = `set -e
    mount --bind "$TMPDIR" "$TMPDIR"
    for folder in /tmp /var/tmp /dev/shm /run/lock; do
      if [ -d $folder ]; then mount --rbind $folder $folder; mount -o remount,bind,ro $folder; fi
    done
    exec setpriv --reuid ${image.user[0]} --regid ${image.user[1]} --clear-groups --no-new-privs "$@"`;
  const values = Object.entries({ ...image.env, ...env }).map(([name, value]) => [name, inImage(value)]);
  const PATH = `${inImage("/usr/local/bin")}:/usr/bin:/bin`;
  const options = { cwd: inImage(image.folder), env: { PATH, ...Object.fromEntries(values) }, encoding: "utf8" };
  return ["unshare", ["--mount", "sh", "-c", script, "sh", ...command.map(inImage)], options];
}

/** Starts a container, and waits until the image's own health check passes. */
async function start(image, command, env) {
  const [program, args, options] = contained(image, command, env);
  const child = spawn(program, args, { ...options, stdio: ["ignore", "inherit", "inherit"] });
  children.push(child);
  const healthy = () => spawnSync(...contained(image, image.HEALTHCHECK, env)).status === 0;
  for (const deadline = Date.now() + 60_000; !healthy(); await sleep(200)) {
    assert(child.exitCode === null && Date.now() < deadline, `${command.join(" ")} did not become healthy`);
  }
  return async () => {
    child.kill("SIGTERM");
    assert.deepEqual(await once(child, "exit"), [0, null]);
    assert(!healthy(), "the health check passes with nothing running");
  };
}

async function freeAddress() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const address = `127.0.0.1:${server.address().port}`;
  await once(server.close(), "close");
  return address;
}

async function callDemo(address, service, file) {
  const body = readFileSync(join(project, "config/demo/calls", file));
  const headers = { "content-type": "text/xml; charset=utf-8" };
  const reply = await fetch(`http://${address}/${service}`, { method: "POST", headers, body });
  const text = await reply.text();
  assert.equal(reply.status, 200, text);
  assert.match(text, /Response/);
}

try {
  step("docker-compose config");
  const { services } = parse(execFileSync("docker-compose", ["config"], { cwd: project, encoding: "utf8" }));
  for (const volume of Object.values(services).flatMap((service) => service.volumes ?? [])) {
    const source = volume.source ?? volume.split(":")[0];
    assert(existsSync(source), `the compose file mounts ${source}, which does not exist`);
  }

  const image = build();
  step(`Node ${process.version} stands in for ${image.base}`);
  cpSync(process.execPath, join(image.root, "usr/local/bin/node"));
  const temporary = join(image.root, image.env.TMPDIR);
  mkdirSync(temporary);
  chownSync(temporary, ...image.user.map(Number));
  chmodSync(work, 0o755);
  for (const folder of ["config", "stylesheets"]) {
    cpSync(join(project, folder), join(image.root, "etc/sluice", folder), { recursive: true });
  }
  assert(!existsSync(join(image.root, "app/node_modules/vitest")), "the image holds development dependencies");

  step("the user is not root, and can write only to the temporary folder");
  assert.notEqual(execFileSync(...contained(image, ["id", "-u"])).trim(), "0");
  const canWrite = (folder) =>
    spawnSync(...contained(image, ["sh", "-c", `: > "${folder}/sluice-probe"`])).status === 0;
  const folders = [temporary, join(image.root, "app"), join(image.root, "etc/sluice"), "/tmp", "/var/tmp", "/dev/shm"];
  assert.deepEqual(folders.filter(canWrite), [temporary]);

  step("the entry point serves the demo's config, in front of the compose file's back end");
  const [erp, listen, admin] = [await freeAddress(), await freeAddress(), await freeAddress()];
  await start(image, [...services.erp.entrypoint.slice(0, -1), erp], { SLUICE_HEALTH_URL: `http://${erp}/healthz` });
  const health = { SLUICE_HEALTH_URL: `http://${admin}/healthz` };
  const onLoopback = image.CMD.map((word) => ({ "0.0.0.0:8080": listen, "0.0.0.0:9464": admin })[word] ?? word);
  let stop = await start(image, [...image.ENTRYPOINT, ...onLoopback], { ...health, ERP_URL: `http://${erp}/erp` });
  await callDemo(listen, "orders", "submit-orders.xml");
  await stop();

  step("the entry point runs the demo, with its embedded database");
  stop = await start(image, [...image.ENTRYPOINT, "demo"], { ...health, SLUICE_LISTEN: listen, SLUICE_ADMIN: admin });
  await callDemo(listen, "customers", "list-customers.xml");
  await stop();

  step("SaxonJS compiles and runs there");
  const sheet = `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:template match="/"><sum><xsl:value-of select="sum(//n)"/></sum></xsl:template></xsl:stylesheet>`;
  writeFileSync(join(image.root, "etc/sluice/sum.xsl"), sheet);
  writeFileSync(join(image.root, "etc/sluice/sum.xml"), "<a><n>20</n><n>22</n></a>");
  const transform = ["transform", "/etc/sluice/sum.xsl", "/etc/sluice/sum.xml", "--engine", "saxon"];
  assert.match(execFileSync(...contained(image, [...image.ENTRYPOINT, ...transform])), /<sum>42<\/sum>/);
  step("passed");
} finally {
  for (const child of children) child.kill("SIGKILL");
  rmSync(work, { recursive: true, force: true });
}
