import { expect, test } from "vitest";
import { backend, launch, oneRoute, project, serve, stylesheet } from "../support/serve.js";

const env = { NODE_OPTIONS: `--import ${new URL("compiling-at-exit.mjs", import.meta.url)}` };

test("a command ends while V8 is still compiling", async () => {
  const { path } = project({ "empty.xsl": stylesheet(""), "input.xml": "<a/>" });
  expect(await launch(["transform", path("empty.xsl"), path("input.xml")], env).exited).toBe(0);
});

test("a worker whose primary is killed ends while V8 is still compiling", async () => {
  const { path } = project({ "gateway.yaml": oneRoute((await backend()).url, { workers: 2 }) });
  const gateway = await serve(path("gateway.yaml"), { env });
  gateway.child.kill("SIGKILL");
  // The workers hold its output open for as long as they live.
  expect(await gateway.exited).toBe("SIGKILL");
});
