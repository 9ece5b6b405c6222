/** json-to-xml(). JSON.parse would round numbers and drop repeated keys, so it reads only the strings. */
import { TreeBuilder } from "../../../xml/builder.js";
import { Name } from "../../../xml/names.js";
import type { XmlNode } from "../../../xml/nodes.js";
import { XsltError } from "../../errors.js";
import { isSpace, NOT_XML_CHARACTER } from "../../values/text.js";
import { FUNCTION_NAMESPACE, fn, optional } from "../define.js";

const DEEPEST = 1000;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;

class JsonReader {
  private readonly builder = new TreeBuilder();
  private readonly names = new Map<string, Name>();
  private readonly keyName = new Name("", "", "key");
  private at: number;

  constructor(private readonly text: string) {
    this.at = text.startsWith("\ufeff") ? 1 : 0;
  }

  read(): XmlNode {
    this.value(undefined, 0);
    if (this.peek() !== undefined) this.fail("expected the end");
    return this.builder.finish();
  }

  private fail(why: string): never {
    throw new XsltError("FOJS0001", `the string is not JSON: ${why} at character ${this.at + 1}`);
  }

  private peek(): string | undefined {
    while (isSpace(this.text.charCodeAt(this.at))) this.at++;
    return this.text[this.at];
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private start(local: string, key: string | undefined): void {
    if (!this.names.has(local)) this.names.set(local, new Name("", FUNCTION_NAMESPACE, local));
    this.builder.startElement(this.names.get(local)!);
    if (key !== undefined) this.builder.attribute(this.keyName, key);
  }

  private value(key: string | undefined, depth: number): void {
    if (depth > DEEPEST) this.fail(`it is nested more than ${DEEPEST} deep`);
    if (this.take("{")) {
      this.start("map", key);
      this.members("}", () => {
        const name = this.string();
        if (!this.take(":")) this.fail('expected ":"');
        this.value(name, depth + 1);
      });
    } else if (this.take("[")) {
      this.start("array", key);
      this.members("]", () => this.value(undefined, depth + 1));
    } else if (this.peek() === '"') {
      this.start("string", key);
      this.builder.text(this.string());
    } else {
      SCALAR.lastIndex = this.at;
      const [scalar] = SCALAR.exec(this.text) ?? this.fail("expected a value");
      this.at += scalar.length;
      this.start(scalar === "null" ? "null" : scalar === "true" || scalar === "false" ? "boolean" : "number", key);
      if (scalar !== "null") this.builder.text(scalar);
    }
    this.builder.endElement();
  }

  private members(closer: string, member: () => void): void {
    if (this.take(closer)) return;
    do member();
    while (this.take(","));
    if (!this.take(closer)) this.fail(`expected "," or "${closer}"`);
  }

  private string(): string {
    if (this.peek() !== '"') this.fail("expected a string");
    const { text, at } = this;
    let end = at + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
    try {
      const value: string = JSON.parse(text.slice(at, end + 1));
      this.at = end + 1;
      return value.replace(NOT_XML_CHARACTER, "\ufffd");
    } catch {
      this.fail("a string is malformed");
    }
  }
}

export const JSON_TO_XML = fn(
  "json-to-xml(string?) document?",
  optional((text: string) => new JsonReader(text).read()),
  { fresh: true },
);
