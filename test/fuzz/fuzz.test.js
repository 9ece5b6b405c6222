import { describe, expect, test } from "vitest";
import { FINDS } from "./finds.js";
import { mutate, seeded } from "./mutate.mjs";

describe.each(Object.entries(FINDS))("the %s parser", async (name, finds) => {
  const { fuzz, seeds, words } = await import(`./targets/${name}.js`);

  test.each(finds)("holds on %j", (input) => {
    expect(() => fuzz(Buffer.from(input, "latin1"))).not.toThrow();
  });

  test("holds on its seeds, and on some mutations of them", () => {
    const [corpus, dictionary] = [seeds, words].map((list) => list.map((each) => Buffer.from(each)));
    const random = seeded(1);
    for (const input of [...corpus, ...Array.from({ length: 500 }, () => mutate(corpus, dictionary, random))]) {
      expect(() => fuzz(input), JSON.stringify(input.toString("latin1"))).not.toThrow();
    }
  });
});
