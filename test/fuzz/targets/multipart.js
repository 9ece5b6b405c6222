// The multipart parser loses no byte, hides no delimiter in a part, and is not swayed by splits.
import assert from "node:assert/strict";
import { MultipartParser } from "../../../dist/soap/multipart.js";
import { attempt, pieces } from "../support.js";

export const seeds = [
  '--b1\r\nContent-Type: application/xop+xml;\r\n type="text/xml"\r\nContent-ID: <root>\r\n\r\n<a/>\r\n--b1\r\n\r\n\0\r\n--b1--\r\n',
  "preamble\n--b1 \t\nA: b\n\n--b1x\n--b1\n\n--b1-- epilogue",
];

export const words = ["\r\n", "\r\n\r\n", "--b1", "\r\n--b1\r\n", "\r\n--b1--", "Content-ID:", "\r\n\t"];

function read(chunks) {
  const parser = new MultipartParser("b1", () => ({ parts: 20 }));
  const tokens = [];
  const drain = () => {
    for (let token = parser.next(); token !== undefined; token = parser.next()) {
      const text = token.bytes.toString("latin1");
      if (token.kind === "content" && tokens.at(-1)?.kind === "content") tokens.at(-1).text += text;
      else tokens.push({ kind: token.kind, text, fields: token.fields });
    }
  };
  for (const chunk of chunks) {
    parser.push(chunk);
    drain();
  }
  parser.finish();
  drain();
  return tokens;
}

export function fuzz(input) {
  const data = Buffer.from(input);
  const [whole, split] = [[data], pieces(data)].map(
    (chunks) => attempt(() => read(chunks), "MessageError", "GatewayError", "LimitError").value,
  );
  assert.deepEqual(split, whole, "a split changed the result");
  if (whole === undefined) return;
  assert.equal(whole.map(({ text }) => text).join(""), data.toString("latin1"));
  assert.equal(whole.at(-1).kind, "close");
  for (const { kind, text } of whole) if (kind === "content") assert.doesNotMatch(text, /(^|\n)--b1(--|[ \t]*\r?\n)/);
}
