import { OutputError } from "../../xml/errors.js";
import { type Name, type Scope, XML_NAMESPACE } from "../../xml/names.js";
import { ownValue, type XmlNode } from "../../xml/nodes.js";
import { Markup, type Output } from "../../xml/output.js";
import type { Serializer, Writer } from "../../xml/writer.js";
import type { OutputSettings } from "../ir.js";

/** What is known of an open element: it has text, so white space would matter; it has other children; it takes CDATA. */
const MIXED = 1;
const HAS_CHILDREN = 2;
const CDATA = 4;
const PRESERVE = 8;

const INDENTS = Array.from({ length: 65 }, (_, depth) => new Markup(`\n${"  ".repeat(depth)}`));

/** Indentation, CDATA sections, a DOCTYPE, and encodings that lack some characters. */
export class Formatter implements Serializer {
  readonly output: Output;
  /** By depth. */
  private readonly levels: number[] = [0];
  /** In an open CDATA section: how many `]` were last written. Otherwise -1. */
  private brackets = -1;
  private afterAtomic = false;
  private readonly saved = { level: 0, brackets: -1, afterAtomic: false, doctype: false };

  constructor(
    private readonly writer: Writer,
    private readonly settings: OutputSettings,
    private doctype: boolean,
    private readonly allows: ((codePoint: number) => boolean) | null,
  ) {
    this.output = writer.output;
  }

  get roots(): number {
    return this.writer.roots;
  }

  get looseText(): boolean {
    return this.writer.looseText;
  }

  get sections(): readonly Name[] {
    return this.writer.sections;
  }

  private endSection(): void {
    if (this.brackets >= 0) this.writer.raw("]]>");
    this.brackets = -1;
  }

  private startChild(): void {
    const { depth } = this.writer;
    const level = this.levels[depth];
    this.endSection();
    this.afterAtomic = false;
    if (this.settings.indent && !(level & (MIXED | PRESERVE)) && (depth > 0 || level & HAS_CHILDREN))
      this.indent(depth);
    this.levels[depth] = level | HAS_CHILDREN;
  }

  private indent(depth: number): void {
    this.writer.whiteSpace(INDENTS[Math.min(depth, INDENTS.length - 1)]);
  }

  /** Elsewhere the encoder writes a character reference, which here would not be one. */
  private encodable(text: string): string {
    const lacking =
      this.allows === null ? undefined : [...text].find((character) => !this.allows!(character.codePointAt(0)!));
    if (lacking !== undefined) throw new OutputError("encoding", `${this.settings.encoding} has no "${lacking}"`);
    return text;
  }

  startDocument(): void {
    this.afterAtomic = false;
  }

  endDocument(): void {
    this.afterAtomic = false;
  }

  startElement(name: Name, namespaces: Scope): void {
    const { writer, settings } = this;
    this.startChild();
    this.encodable(name.qualified);
    if (this.doctype) {
      const { doctypePublic, doctypeSystem } = settings;
      const system = doctypeSystem!.includes('"') ? `'${doctypeSystem}'` : `"${doctypeSystem}"`;
      writer.raw(
        `<!DOCTYPE ${name.qualified} ${doctypePublic === null ? "SYSTEM" : `PUBLIC "${doctypePublic}"`} ${system}>\n`,
      );
      this.doctype = false;
    }
    const outer = this.levels[writer.depth];
    const cdata =
      settings.cdataElements.length > 0 &&
      settings.cdataElements.some(({ uri, local }) => local === name.local && uri === name.uri);
    writer.startElement(name, namespaces);
    this.levels[writer.depth] = (outer & (MIXED | PRESERVE) ? PRESERVE : 0) | (cdata ? CDATA : 0);
  }

  endElement(): void {
    const { depth } = this.writer;
    this.endSection();
    this.afterAtomic = false;
    if (this.settings.indent && (this.levels[depth] & (MIXED | PRESERVE | HAS_CHILDREN)) === HAS_CHILDREN)
      this.indent(depth - 1);
    this.writer.endElement();
  }

  namespace(prefix: string, uri: string): boolean {
    return this.writer.namespace(this.encodable(prefix), uri);
  }

  attribute(name: Name, value: string): boolean {
    this.encodable(name.qualified);
    if (name.uri === XML_NAMESPACE && name.local === "space" && value === "preserve")
      this.levels[this.writer.depth] |= PRESERVE;
    return this.writer.attribute(name, value);
  }

  attributeOf(name: Name, node: XmlNode): boolean {
    return this.allows !== null || name.uri === XML_NAMESPACE
      ? this.attribute(name, ownValue(node))
      : this.writer.attributeOf(name, node);
  }

  text(value: string): void {
    this.afterAtomic = false;
    if (value === "") return;
    if ((this.levels[this.writer.depth] |= MIXED) & CDATA) this.section(value);
    else this.writer.text(value);
  }

  /** A section stays open between calls, so that the bytes do not depend on how the text was cut. */
  private section(value: string): void {
    let written = "";
    for (const character of value) {
      const code = character.codePointAt(0)!;
      const referenced = code === 0x0d || (this.allows !== null && !this.allows(code));
      if (this.brackets >= 0 && (referenced || (character === ">" && this.brackets >= 2))) {
        written += "]]>";
        this.brackets = -1;
      }
      if (referenced) written += `&#${code};`;
      else {
        written += this.brackets < 0 ? `<![CDATA[${character}` : character;
        this.brackets = character === "]" ? Math.max(this.brackets, 0) + 1 : 0;
      }
    }
    this.writer.raw(written);
  }

  textOf(node: XmlNode): void {
    if (typeof node.data === "string" || this.levels[this.writer.depth] & CDATA) this.text(ownValue(node));
    else {
      this.afterAtomic = false;
      this.levels[this.writer.depth] |= MIXED;
      this.writer.textOf(node);
    }
  }

  raw(value: string): void {
    if (value === "") return;
    this.endSection();
    this.levels[this.writer.depth] |= MIXED;
    this.writer.raw(value);
  }

  atomic(value: string): void {
    this.text(this.afterAtomic ? ` ${value}` : value);
    this.afterAtomic = true;
  }

  comment(value: string): void {
    this.startChild();
    this.writer.comment(this.encodable(value));
  }

  pi(target: string, value: string): void {
    this.startChild();
    this.writer.pi(this.encodable(target), this.encodable(value));
  }

  checkpoint(): void {
    const { saved } = this;
    saved.level = this.levels[this.writer.depth];
    saved.brackets = this.brackets;
    saved.afterAtomic = this.afterAtomic;
    saved.doctype = this.doctype;
    this.writer.checkpoint();
  }

  rollback(): void {
    const { saved } = this;
    this.writer.rollback();
    this.levels[this.writer.depth] = saved.level;
    this.brackets = saved.brackets;
    this.afterAtomic = saved.afterAtomic;
    this.doctype = saved.doctype;
  }

  take(): Buffer {
    return this.writer.take();
  }

  finish(): Buffer {
    if (this.settings.indent && this.levels[0] === HAS_CHILDREN) this.indent(0);
    return this.writer.finish();
  }
}
