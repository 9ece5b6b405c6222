import fc from "fast-check";
import { SaxesParser } from "saxes";
import { describe, expect, test } from "vitest";
import { Scope } from "../../src/xml/names.js";
import { attributesOf, COMMENT, childElements, children, ELEMENT, stringValue, TEXT } from "../../src/xml/nodes.js";
import { PLAIN_TREE } from "../../src/xml/options.js";
import { parseXml, Reader } from "../../src/xml/reader.js";
import { serialize } from "../../src/xml/writer.js";

function events(node) {
  return children(node).flatMap((child) => {
    if (child.kind === TEXT) return [["text", stringValue(child)]];
    if (child.kind === COMMENT) return [["comment", stringValue(child)]];
    if (child.kind !== ELEMENT) return [["pi", child.name.local, stringValue(child)]];
    const attributes = attributesOf(child).map((each) => [each.name.uri, each.name.local, stringValue(each)]);
    return [["start", child.name.uri, child.name.local, attributes], ...events(child), ["end"]];
  });
}

function read(chunks, pieceSize = 8192) {
  const reader = new Reader({}, { ...PLAIN_TREE, pieceSize });
  try {
    for (const chunk of chunks) reader.write(chunk);
    reader.end();
  } catch (error) {
    if (error.name !== "XmlError") throw error;
    return "refused";
  }
  return events(reader.document);
}

function readWithSaxes(text) {
  const found = [];
  let depth = 0;
  const parser = new SaxesParser({ xmlns: true });
  const addText = (value) => {
    if (depth === 0 || value === "") return;
    if (found.at(-1)[0] === "text") found.at(-1)[1] += value;
    else found.push(["text", value]);
  };
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("comment", (value) => found.push(["comment", value]));
  parser.on("processinginstruction", ({ target, body }) => found.push(["pi", target, body]));
  parser.on("opentag", ({ uri, local, attributes }) => {
    const plain = Object.values(attributes).filter(({ name, prefix }) => name !== "xmlns" && prefix !== "xmlns");
    found.push(["start", uri, local, plain.map((each) => [each.uri, each.local, each.value])]);
    depth++;
  });
  parser.on("closetag", () => {
    found.push(["end"]);
    depth--;
  });
  try {
    parser.write(text).close();
  } catch {
    return "refused";
  }
  return found;
}

const joined = (piece, maxLength) => fc.array(piece, { maxLength }).map((pieces) => pieces.join(""));
const characters = joined(
  fc.constantFrom(..."ab ]>'\t\n\ré東😀\ufffd", "]]", "\r\n", "&amp;", "&lt;", "&#13;", "&#x1F600;", "&quot;"),
  5,
);
const name = fc.constantFrom("a", "b", "abcd", "abcde", "p:a", "q:a", "é", "a-long.name_1");
const attribute = fc.oneof(
  fc.tuple(name, characters).map(([key, value]) => ` ${key}="${value}"`),
  fc.constantFrom(" xmlns='urn:d'", ' xmlns=""', ' xmlns:p = "urn:q"', ' xml:lang="en"'),
);
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(name, joined(attribute, 2), fc.option(joined(tie("content"), 4)))
    .map(([tag, attributes, content]) => `<${tag}${attributes}${content === null ? "/>" : `>${content}</${tag}>`}`),
  content: fc.oneof(
    { maxDepth: 3 },
    characters,
    tie("element"),
    characters.map((text) => `<![CDATA[${text}]]>`),
    characters.map((text) => `<!--${text}-->`),
    characters.map((text) => `<?t x${text}?>`),
  ),
}));
const document = fc
  .tuple(fc.constantFrom("", '<?xml version="1.0"?>\n', "<!-- c -->"), element)
  .map(([prolog, root]) => `${prolog}<r xmlns:p="urn:p" xmlns:q="urn:q">${root}</r>\n`);
const damaged = fc
  .tuple(document, fc.nat(), fc.nat(2), fc.constantFrom("", ..."<>&\"'/=!-;\0\ufffe", "]]>", "&#0;", "&x;"))
  .map(([text, position, removed, inserted]) => {
    const points = [...text];
    points.splice(position % points.length, removed, inserted);
    return points.join("");
  })
  // saxes does not require white space after a processing instruction's target.
  .filter((text) => !/<\?[^\s?]+\?[^>]/.test(text));

describe("beside saxes", () => {
  test("accepts the same documents, with the same meaning", () => {
    const verdicts = new Set();
    fc.assert(
      fc.property(fc.oneof(document, damaged), (text) => {
        const expected = readWithSaxes(text);
        verdicts.add(expected === "refused");
        expect(read([Buffer.from(text)])).toEqual(expected);
      }),
      { seed: 1, numRuns: 4000 },
    );
    expect(verdicts.size).toBe(2);
  });

  test("reads the same at every split, and a byte at a time", () => {
    fc.assert(
      fc.property(fc.oneof(document, damaged), fc.constantFrom(1, 8192), (text, pieceSize) => {
        const bytes = Buffer.from(text);
        const whole = JSON.stringify(read([bytes]));
        for (let at = 1; at < bytes.length; at++) {
          expect(JSON.stringify(read([bytes.subarray(0, at), bytes.subarray(at)], pieceSize))).toBe(whole);
        }
        const singles = Array.from(bytes, (byte) => Buffer.of(byte));
        expect(JSON.stringify(read(singles, pieceSize))).toBe(whole);
      }),
      { seed: 2, numRuns: 300 },
    );
  });

  test("writes what reads back the same", () => {
    fc.assert(
      fc.property(document, (text) => {
        const expected = readWithSaxes(text);
        fc.pre(expected !== "refused");
        expect(readWithSaxes(serialize(parseXml(text)))).toEqual(expected);
      }),
      { seed: 3, numRuns: 500 },
    );
  });
});

test.each([
  ["<!DOCTYPE a><a/>", /DTD/],
  ["<a><b></a>", /<\/a> stands where <\/b> is expected \(at byte 6\)/],
  ["<a>", /ends before <\/a>/],
  ["<a/><!--", /ends inside markup/],
  ["<a/>x", /text after/],
  ["<x:a/>", /prefix of x:a/],
  ["", /no element/],
  [Buffer.from([0x3c, 0x61, 0x3e, 0xe9, 0x3c]), /not valid UTF-8 \(at byte 3\)/],
])("names what is wrong with %s", (input, message) => {
  expect(() => parseXml(input)).toThrow(message);
});

test.each([
  ["depth", (size) => "<a>".repeat(size) + "</a>".repeat(size)],
  ["attributes", (size) => `<a${Array.from({ length: size }, (_, n) => ` a${n}=""`).join("")}/>`],
  ["namespaces", (size) => `<a${Array.from({ length: size }, (_, n) => ` xmlns:a${n}="u"`).join("")}/>`],
  ["nameLength", (size) => `<${"a".repeat(size)}/>`],
  ["markup", (size) => `<a><!--${"a".repeat(size - 7)}--></a>`],
])("limits.%s allows its value and no more", (limit, make) => {
  const options = { limits: { [limit]: 20 } };
  expect(childElements(parseXml(make(20), options))).toHaveLength(1);
  expect(() => parseXml(make(21), options)).toThrow(`limits.${limit} (20)`);
});

describe("what an earlier tag leads the reader to expect", () => {
  const after = (first, second) => `<r xmlns:p="urn:p" xmlns:q="urn:q">${first}${second}<padding/></r>`;

  test.each([
    '<e a="1" a="2"/>',
    '<e a="1" p:b="2" p:b="3"/>',
    '<e a="1"p:b="2"/>',
    '<e a="<"/>',
    '<e a="1"/ >',
    '<e a="1" p:c="2"/>',
    '<e a="1"/>',
    '<e a="&#65;\t" p:b=\'"\'/>',
    '<e a="1" p:b="2" xmlns:p="urn:other"/>',
    '<x xmlns:p="urn:q"><e a="1" p:b="2" q:b="3"/></x>',
  ])("does not sway how it reads %s", (second) => {
    const text = after('<e a="1" p:b="2" q:b="3"/>', second);
    expect(read([Buffer.from(text)])).toEqual(readWithSaxes(text));
  });

  test("does not pass for a name that differs in one byte", () => {
    for (let length = 1; length <= 34; length++) {
      for (let at = 0; at < length; at++) {
        const [one, other] = ["n".repeat(length), `${"n".repeat(at)}m`.padEnd(length, "n")];
        const text = after(`<s/><${one} ${one}=""/><s/>`, `<${other}/><${one} ${other}=""/>`);
        expect(read([Buffer.from(text)])).toEqual(readWithSaxes(text));
        expect(read([Buffer.from(after("", `<${one}>x</${other}>`))])).toBe("refused");
      }
    }
  });

  test.each([{ attributes: 3 }, { nameLength: 7 }])("does not get round the limit %o", (limits) => {
    const text = after('<e a="" b="" c="" longname=""/>', "");
    parseXml(text);
    expect(() => parseXml(text, { limits })).toThrow(`limits.${Object.keys(limits)}`);
  });
});

test("`within` makes a document of one child's content, and keeps what follows", () => {
  const reader = new Reader({ within: { uri: "urn:s", local: "Body" } });
  reader.write(
    Buffer.from('<s:E xmlns:s="urn:s"><s:H><x/></s:H><s:Body> <a/> <b>t</b> </s:Body> <after>z</after></s:E>'),
  );
  reader.end();
  expect(serialize(reader.document)).toBe('<a xmlns:s="urn:s"/><b xmlns:s="urn:s">t</b>');
  expect(reader.trailer.map((node) => serialize(node, Scope.of([["s", "urn:s"]])))).toEqual(["<after>z</after>"]);
});

test("a watcher sees outer elements inside skipped content, and can stop the reading", () => {
  const seen = [];
  const start = (node, depth, offset) => {
    seen.push(`${node.name.local} ${depth} ${offset}`);
    return { b: "skip", d: "stop" }[node.name.local] ?? "build";
  };
  const reader = new Reader({ watcher: { depth: 3, start } });
  reader.write(Buffer.from("<a><b><c><deep/></c></b><d>not < XML"));
  expect(seen).toEqual(["a 1 3", "b 2 6", "c 3 9", "d 2 27"]);
  expect(reader.document.first.first.first).toBe(null);
});
