import { describe, expect, test } from "vitest";
import { canEncode, decodeText, Encoder, needsMark, Transcoder } from "../../src/xml/encodings.js";

const encodeText = (text, encoding) => new Encoder(encoding, needsMark(encoding)).write(Buffer.from(text));

const bytes = (text) => Buffer.from(text, "latin1");
const little = (text) => Buffer.from(text, "utf16le");
const declared = (encoding, rest) => `<?xml version="1.0" encoding="${encoding}"?>${rest}`;

function transcode(input, charset, size) {
  const transcoder = new Transcoder(charset);
  const output = [];
  for (let at = 0; at < input.length; at += size) output.push(transcoder.write(input.subarray(at, at + size)));
  return Buffer.concat([...output, transcoder.end()]).toString();
}

describe("reading", () => {
  const blank = "\n".repeat(5000);
  test.each([
    ["the header", bytes("<a>\xe9</a>"), "ISO-8859-1", "<a>é</a>"],
    ["windows-1252", bytes("<a>\x80</a>"), "windows-1252", "<a>€</a>"],
    ["the declaration", bytes(declared("latin1", "<a>\xe9</a>")), undefined, declared("latin1", "<a>é</a>")],
    ["a declaration after blanks", bytes(blank + declared("l1", "\xe9")), undefined, blank + declared("l1", "é")],
    ["the header over the declaration", bytes(declared("utf-8", "\xe9")), "latin1", declared("utf-8", "é")],
    ["the mark over the header", Buffer.from("\uFEFF<a>é</a>"), "latin1", "\uFEFF<a>é</a>"],
    ["UTF-16LE with a mark", little("\uFEFF<a>😀\uFFFD</a>"), "utf-8", "<a>😀\uFFFD</a>"],
    ["UTF-16BE with no mark", little("<a>😀</a>").swap16(), "utf-16", "<a>😀</a>"],
    ["UTF-32", encodeText("<a>😀</a>", "utf-32"), undefined, "<a>😀</a>"],
    ["a false claim of UTF-16", Buffer.from(declared("utf-16", "é")), "UTF-16", declared("utf-16", "é")],
    ["Shift_JIS", bytes("<a>\x93\xfa</a>"), "Shift_JIS", "<a>日</a>"],
    ["input shorter than a mark", bytes("a"), undefined, "a"],
  ])("goes by %s, at every split", (_, input, charset, expected) => {
    for (const size of [1, 2, 3, 7, input.length]) expect(transcode(input, charset, size)).toBe(expected);
  });

  test.each([
    [bytes("<a>\x81</a>"), "windows-1252", /not valid windows-1252/],
    [bytes("<a>\xe9</a>"), "US-ASCII", /not valid us-ascii/],
    [bytes("<a/>\x93"), "Shift_JIS", /not valid shift_jis/],
    [little("<a>\ud800</a>"), undefined, /not valid utf-16le/],
    [little("<a/>").subarray(0, 7), undefined, /not valid utf-16le/],
    [bytes("<a/>"), "klingon", /"klingon" is not supported/],
    [bytes("<a/>"), "utf-7", /not supported/],
    [bytes("<a/>"), "base64", /not supported/],
    [bytes(`<?xml ${" ".repeat(5000)}`), undefined, /longer than/],
  ])("refuses bad input %#", (input, charset, message) => {
    for (const size of [1, input.length]) expect(() => transcode(input, charset, size)).toThrow(message);
  });

  test("does not copy UTF-8", () => {
    const chunk = Buffer.from("<a>é</a>");
    expect(new Transcoder("UTF-8").write(chunk)).toBe(chunk);
  });

  test("decodeText drops the mark and checks UTF-8", () => {
    expect(decodeText(Buffer.from("\uFEFFé: 1"))).toBe("é: 1");
    expect(() => decodeText(bytes("<a>\xe9</a>"))).toThrow(/not valid utf-8/);
  });
});

describe("writing", () => {
  test("knows what an encoding can hold", () => {
    expect(canEncode("UTF-16")).toBeNull();
    expect([0x20ac, 0xe9, 0x65e5, 0xfffd].map(canEncode("windows-1252"))).toEqual([true, true, false, false]);
    expect(() => encodeText("€", "ISO-8859-1")).toThrow(/U\+20AC cannot be written/);
  });

  test.each(["UTF-16", "windows-1252", "utf-8"])("%s survives a byte at a time", (encoding) => {
    const encoder = new Encoder(encoding, true);
    const output = [...Buffer.from("<a>é€</a>")].map((byte) => encoder.write(Buffer.of(byte)));
    expect(decodeText(Buffer.concat(output), encoding)).toBe("<a>é€</a>");
  });
});
