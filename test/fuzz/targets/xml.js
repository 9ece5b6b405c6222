// The reader accepts nothing that saxes refuses, builds the same tree, and is not swayed by splits or by skipping.
import assert from "node:assert/strict";
import { Reader } from "../../../dist/xml/reader.js";
import { serialize } from "../../../dist/xml/writer.js";
import { outline, parse } from "../../conformance/trees.mjs";
import { attempt, checkWithSaxes, pieces } from "../support.js";

export const seeds = [
  '<?xml version="1.0" encoding="utf-8" standalone="yes"?>\n<a b="1" c=\'&lt;&#x41;\'>é &amp; 東😀<b/></a>',
  '\uFEFF<p:a xmlns:p="urn:p" xmlns="urn:d" p:b="\t\r\n" xml:lang="en"><b xmlns=""><![CDATA[<]]]]></b></p:a>',
  "<!-- one --><?target data?><a>\r\n<!--two-->]]&gt;&#10;<?t?></a ><!-- three -->\n",
];

export const words = [
  ...'<![CDATA[ ]]> <!-- --> <? ?> <?xml <!DOCTYPE </ /> xmlns xmlns: xml: &#x &# &amp; &quot; ="" version encoding'.split(
    " ",
  ),
  ...[
    "http://www.w3.org/XML/1998/namespace",
    "http://www.w3.org/2000/xmlns/",
    "\r\n",
    "\uFFFE",
    "\uFEFF",
    "\u0300",
    "😀",
  ],
];

function read(chunks, watcher) {
  const work = () => {
    const reader = new Reader({ watcher });
    for (const chunk of chunks) reader.write(chunk);
    reader.end();
    return reader.document;
  };
  const { value } = attempt(work, "XmlError", "LimitError");
  return value && serialize(value);
}

export function fuzz(input) {
  const data = Buffer.from(input);
  const written = read([data]);
  assert.equal(read(pieces(data)), written, "a split changed the result");
  assert.equal(
    read([data], { depth: 1, start: () => "skip" }) === undefined,
    written === undefined,
    "skipping changed the verdict",
  );
  if (written === undefined) return;
  const document = checkWithSaxes(new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(data));
  const [expected, actual] = [document, written].map((text) => outline(parse(text), { prefixes: true }));
  assert.deepEqual(actual, expected);
}
