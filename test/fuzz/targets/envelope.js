// What passes as an envelope is one by saxes's reading too, with the same head, at any split and in any encoding.
import assert from "node:assert/strict";
import { EnvelopeReader } from "../../../dist/soap/envelope-reader.js";
import { EnvelopeOutline } from "../../../dist/soap/outline.js";
import { decodeText } from "../../../dist/xml/encodings.js";
import { DEFAULT_XML_LIMITS } from "../../../dist/xml/options.js";
import { elements, parse } from "../../conformance/trees.mjs";
import { attempt, checkWithSaxes, pieces } from "../support.js";

const SOAP_11 = "http://schemas.xmlsoap.org/soap/envelope/";
const SOAP_12 = "http://www.w3.org/2003/05/soap-envelope";

export const seeds = [
  `<s:Envelope xmlns:s="${SOAP_11}"><s:Header><h s:mustUnderstand="1"/></s:Header><s:Body><a>é</a><b/></s:Body><t/></s:Envelope>`,
  `<Envelope xmlns="${SOAP_12}"><Body><Fault><Code><Value>Sender</Value></Code></Fault></Body></Envelope>`,
  Buffer.from(
    `<?xml version="1.0" encoding="ISO-8859-1"?><Envelope xmlns="${SOAP_11}"><Body>é</Body></Envelope>`,
    "latin1",
  ),
  Buffer.from(`\uFEFF<Envelope xmlns="${SOAP_12}"><Body/></Envelope>`, "utf16le"),
];

export const words = [
  SOAP_11,
  SOAP_12,
  ...'<s:Body/> <Body/> <s:Header/> <Header/> <s:Fault/> <Code/> <a/> xmlns="" <!----> <![CDATA[]]> windows-1252 utf-16 Shift_JIS'.split(
    " ",
  ),
];

const limits = { ...DEFAULT_XML_LIMITS, headerSize: 1024 * 1024 };
const expanded = (name) => name && `{${name.uri}}${name.local}`;

function read(chunks) {
  const passed = [];
  const keep = (chunk) => passed.push(chunk) > 0;
  let found;
  const reader = new EnvelopeReader({ limits, own() {} }, undefined, (head, tail) => {
    found = head;
    tail.pipe({ write: keep, end: keep });
  });
  for (const chunk of chunks.slice(0, -1)) reader.write(chunk);
  reader.end(chunks.at(-1) ?? Buffer.alloc(0));
  const { version, blocks, first } = found;
  const bytes = Buffer.concat(passed);
  const text = decodeText(bytes);
  const outline = new EnvelopeOutline({ limits }, version);
  for (const piece of pieces(Buffer.from(text))) outline.write(piece);
  outline.end();
  const head = {
    namespace: version.namespace,
    blocks: blocks.map(({ name }) => expanded(name)),
    first: expanded(first?.name),
  };
  return { bytes, text, head };
}

export function fuzz(input) {
  const data = Buffer.from(input);
  const refusals = ["MessageError", "GatewayError", "XmlError", "LimitError"];
  const [whole, split] = [[data], pieces(data)].map((chunks) => attempt(() => read(chunks), ...refusals).value);
  assert.deepEqual(split, whole, "a split changed the result");
  if (whole === undefined) return;
  assert.deepEqual(whole.bytes, data);
  const [envelope] = elements({ children: parse(checkWithSaxes(whole.text)) });
  const sections = elements(envelope).filter(({ uri }) => uri === SOAP_11 || uri === SOAP_12);
  assert.match([envelope, ...sections].map(({ local }) => local).join(), /^Envelope(,Header)?,Body$/);
  assert.deepEqual(whole.head, {
    namespace: envelope.uri,
    blocks: elements(sections.at(-2)).map(expanded),
    first: expanded(elements(sections.at(-1))[0]),
  });
}
