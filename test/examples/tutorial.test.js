import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { text } from "node:stream/consumers";
import { expect, it, onTestFinished } from "vitest";
import { postgresFolder, startPostgres } from "../support/databases/postgres.js";
import { freePort } from "../support/databases/process.js";
import { needs, succeeds } from "../support/needs.js";
import { MAIN, project } from "../support/serve.js";

const MARK = "=== next block ===";

it.runIf(needs("PostgreSQL and curl", postgresFolder && succeeds("curl", "--version")))(
  "the tutorial's commands, run as written, print what it says",
  async () => {
    const tutorial = readFileSync(new URL("../../docs/tutorial.md", import.meta.url), "utf8");
    const steps = [];
    for (const [, kind, content] of tutorial.matchAll(/^```(\w+)\n(.*?)^```$/gms)) {
      if (kind === "sh") steps.push({ commands: content, prints: [] });
      else steps.at(-1).prints.push(...content.trim().split("\n"));
    }
    const database = await startPostgres("select 1");
    onTestFinished(() => database.close());
    const bin = project({ sluice: `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n` }).path("sluice");
    chmodSync(bin, 0o755);
    const env = {
      PATH: [dirname(bin), postgresFolder, process.env.PATH].join(delimiter),
      DATABASE_URL: database.url.replace("@", `:${encodeURIComponent(database.password)}@`),
      PORT: await freePort(),
      ADMIN_PORT: 0,
    };
    // If a step fails, the trap ends the gateway that the script started.
    const script = ["trap 'kill $(jobs -p) 2>/dev/null || true' EXIT", ...steps.map(({ commands }) => commands)];
    const shell = spawn("bash", ["--norc", "-e", "-c", script.join(`\necho "${MARK}"\n`)], {
      cwd: project({}).folder,
      env,
    });
    const [[status], output, errors] = await Promise.all([
      once(shell, "close"),
      text(shell.stdout),
      text(shell.stderr),
    ]);
    expect({ status, errors }, output).toEqual({ status: 0, errors: "" });
    const printed = output.split(MARK).slice(1);
    expect(steps.flatMap(({ prints }) => prints).length).toBeGreaterThan(5);
    for (const [index, { prints }] of steps.entries())
      for (const line of prints) expect(printed[index]).toContain(line);
  },
  120_000,
);
