// A head that was read before is used again only where reading it would give the same.
import { expect, test } from "vitest";
import { EnvelopeReader } from "../../src/soap/envelope-reader.js";
import { frameOf } from "../../src/soap/frame.js";
import { DEFAULT_XML_LIMITS } from "../../src/xml/options.js";

const LIMITS = { ...DEFAULT_XML_LIMITS, headerSize: 1024 };

const message = (body, header = "") =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" note="n"> ${header}<s:Body>${body}</s:Body></s:Envelope>`;

function read(text, { limits = LIMITS, charset } = {}) {
  const seen = {};
  new EnvelopeReader({ limits, own() {} }, charset, (head, tail) => {
    seen.head = head;
    tail.pipe({ end: (bytes) => (seen.passed = bytes.toString()) });
  }).end(Buffer.from(text));
  expect(seen.passed).toBe(text);
  return seen.head;
}

test("messages that start alike share a head, which keeps nothing of either", () => {
  const head = read(message("<Pay>secret</Pay>"));
  expect(read(message("<Pay>another</Pay>"))).toBe(head);
  for (const bytes of [head.bytes, head.envelope.attributes.data, head.envelope.first.data])
    expect(Buffer.from(bytes.buffer).includes("secret")).toBe(false);
  expect(frameOf(head, { version: head.version, added: "<h/>" }).opening.toString()).toContain(' note="n">');
});

test("a message that differs anywhere in its head has its own", () => {
  read(message('<Pay xmlns="urn:a"/>'));
  expect(read(message('<Pay xmlns="urn:b"/>')).first.name.uri).toBe("urn:b");
  expect(read(message('<Day xmlns="urn:a"/>')).first.name.local).toBe("Day");
  expect(read(message('<Pay xmlns="urn:a"/>'), { charset: "iso-8859-1" }).charset).toBe("iso-8859-1");
  expect(() => read(message('<Pay xmlns="urn:a"/>').slice(0, 90))).toThrow(/the input ends/);
});

test("header blocks are read every time", () => {
  const text = message("<Pay/>", "<s:Header><token/></s:Header>");
  expect(read(text)).not.toBe(read(text));
});

test.each([{ depth: 2 }, { headerSize: 50 }])("the limit %o holds for a head that passed looser ones", (limit) => {
  read(message("<Pay/>"));
  expect(() => read(message("<Pay/>"), { limits: { ...LIMITS, ...limit } })).toThrow(`limits.${Object.keys(limit)}`);
});
