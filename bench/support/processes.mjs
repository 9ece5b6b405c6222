// Child processes and a scratch folder, all gone when the script ends. Linux only: it reads /proc, and pins with taskset.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const inProject = (path) => resolve(import.meta.dirname, "../..", path);
export const MAIN = inProject("dist/cli/main.js");
export const scratch = mkdtempSync(join(tmpdir(), "sluice-bench-"));

export function scratchFile(name, content) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

const children = new Set();
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

const status = (pid, field) =>
  new RegExp(`^${field}:\\s*(\\S+)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1];

const cores = status("self", "Cpus_allowed_list").split(/[,-]/);
/** What is measured has this core to itself. */
export const MEASURED_CORE = cores.at(-1);

/** Moves this process, and so the load and the back ends that it starts, off the measured core. */
export const leaveMeasuredCore = () => execFileSync("taskset", ["-a", "-p", "-c", cores[0], String(process.pid)]);

export function start(command, { core, ...options } = {}) {
  const [file, ...args] = core === undefined ? command : ["taskset", "-c", core, ...command];
  const child = spawn(file, args, { stdio: ["pipe", "pipe", "inherit"], ...options });
  children.add(child);
  child.on("exit", () => children.delete(child));
  return child;
}

export async function stop(child) {
  if (!children.has(child)) return;
  child.kill("SIGKILL");
  await once(child, "exit");
}

export const residentBytes = (child) => status(child.pid, "VmRSS") * 1024;
export const peakBytes = (child) => status(child.pid, "VmHWM") * 1024;
export const resetPeak = (child) => writeFileSync(`/proc/${child.pid}/clear_refs`, "5");

/** Linux counts it in hundredths of a second. */
export function cpuSeconds(child) {
  const [user, system] = readFileSync(`/proc/${child.pid}/stat`, "utf8").split(") ").at(-1).split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

export async function untilListening(child, port) {
  for (const deadline = Date.now() + 60_000; children.has(child) && Date.now() < deadline; await sleep(50)) {
    const socket = connect(port, "127.0.0.1");
    const open = await once(socket, "connect").catch(() => false);
    socket.destroy();
    if (open) return;
  }
  throw new Error(`this did not start: ${child.spawnargs.join(" ")}`);
}
