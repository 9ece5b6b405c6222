import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import pino from "pino";
import { expect, test } from "vitest";
import { Reloader } from "../../src/config/reload.js";
import { NonceCache } from "../../src/soap/security/nonces.js";
import { project } from "../support/serve.js";

test.each([undefined, 10])("a build that an edit overlapped is never swapped in (interval: %s)", async (interval) => {
  const { path, write } = project({ a: "1", b: "1" });
  const result = { ok: true, problems: "", files: [path("a"), path("b")], fallbacks: [] };
  const committed = [];
  let built;
  const target = {
    async prepare() {
      const a = readFileSync(path("a"), "utf8");
      if (built === undefined) for (const name of ["a", "b"]) write(name, "22");
      // Long enough for the poll to see the edit first.
      await sleep(100);
      built = `${a} ${readFileSync(path("b"), "utf8")}`;
      return result;
    },
    commit: async () => void committed.push(built),
    discard: async () => {},
  };
  const reloader = new Reloader(target, pino({ level: "silent" }), result, Date.now(), interval);
  await reloader.reload("test");
  reloader.close();
  expect(committed).toEqual(["22 22"]);
});

test("the nonce cache forgets only what has expired, and refuses when it is full", () => {
  const cache = new NonceCache(2);
  expect([cache.claim("a", 20_000, 0), cache.claim("a", 20_000, 20_000)]).toEqual([true, false]);
  expect(cache.claim("b", 90_000, 20_000)).toBe(true);
  expect(() => cache.claim("c", 90_000, 20_000)).toThrow("full");
  expect([cache.claim("c", 90_000, 40_000), cache.claim("b", 90_000, 40_000)]).toEqual([true, false]);
});
