/**
 * Writes nodes as XML in UTF-8. What makes it fast: tags are made once (tags.ts), and input is copied as bytes unless
 * it would be escaped differently.
 */
import { type Name, Scope } from "./names.js";
import type { XmlNode } from "./nodes.js";
import * as nodes from "./nodes.js";
import { checkCharacters, Markup, Output } from "./output.js";
import { attributeName, copyNode, type Receiver, withNamespace } from "./receiver.js";
import { declarations, type Tags, tagsFor } from "./tags.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { ATTRIBUTE, ESCAPED, ownValue } = nodes;

/** Text outside any element could be of any length, so only this much of it is held back. */
const MOST_HELD = 64 * 1024;

const QUOTE = 0x22;

const CONTENT = 0;
const IN_TAG = 1;
const AFTER_ATOMIC = 2;

export const MOST_SECTIONS = 16;

const attributeStartOf = (name: Name): Markup => (name.attributeStart = new Markup(` ${name.qualified}="`));

/** A receiver that writes bytes, and can take back what it wrote since a checkpoint. */
export interface Serializer extends Receiver {
  readonly output: Output;
  /** Top-level elements so far, and whether other than white space stands beside them. */
  readonly roots: number;
  readonly looseText: boolean;
  /** The names of the first few children of top-level elements. */
  readonly sections: readonly Name[];
  checkpoint(): void;
  /** Only for a checkpoint whose open elements are all still open, with nothing taken since. */
  rollback(): void;
  /** Removes and gives the bytes that are settled. They never include what would make the output look complete. */
  take(): Buffer;
  /** Gives all that is left. */
  finish(): Buffer;
}

export class Writer implements Serializer {
  roots = 0;
  looseText = false;
  readonly sections: Name[] = [];
  depth = 0;
  private state = CONTENT;
  private readonly open: Tags[] = [];
  /** The open start tag's attributes, where each starts in the output, and their `hashBit`s. */
  private names: Name[] = [];
  private starts: number[] = [];
  private attributeCount = 0;
  private attributeBits = 0;
  /** Where the latest top-level end tag starts. */
  private heldFrom = 0;
  private readonly saved = {
    position: 0,
    depth: 0,
    state: CONTENT,
    scope: Scope.EMPTY,
    roots: 0,
    looseText: false,
    sections: 0,
    heldFrom: 0,
    tag: null as { names: Name[]; starts: number[]; bytes: Buffer } | null,
  };

  constructor(
    readonly output: Output,
    private scope: Scope = Scope.EMPTY,
  ) {}

  startDocument(): void {
    if (this.state === AFTER_ATOMIC) this.state = CONTENT;
  }

  endDocument(): void {
    this.startDocument();
  }

  startElement(name: Name, namespaces: Scope): void {
    const output = this.output;
    let tags = name.tags;
    if (tags === null || tags.outer !== this.scope || tags.namespaces !== namespaces)
      tags = tagsFor(name, this.scope, namespaces);
    if (this.state === IN_TAG) output.byte(0x3e);
    output.markup(tags.start);
    if (this.depth === 1 && this.sections.length < MOST_SECTIONS) this.sections.push(name);
    this.open[this.depth++] = tags;
    this.scope = tags.inner;
    this.state = IN_TAG;
    this.attributeCount = this.attributeBits = 0;
  }

  endElement(): void {
    const output = this.output;
    const tags = this.open[--this.depth];
    if (this.depth === 0) {
      this.roots++;
      this.heldFrom = output.position;
    }
    if (this.state === IN_TAG) {
      output.byte(0x2f);
      output.byte(0x3e);
    } else output.markup(tags.end);
    this.scope = tags.outer;
    this.state = CONTENT;
  }

  namespace(prefix: string, uri: string): boolean {
    if (this.state !== IN_TAG) return false;
    const { outer, name } = this.open[this.depth - 1];
    this.declare(withNamespace(outer, this.scope, [name, ...this.names.slice(0, this.attributeCount)], prefix, uri));
    return true;
  }

  private declare(scope: Scope): void {
    this.output.raw(declarations(scope, this.scope));
    this.scope = scope;
  }

  attribute(name: Name, value: string): boolean {
    if (this.state !== IN_TAG) return false;
    this.startAttribute(name);
    this.output.value(value);
    this.output.byte(QUOTE);
    return true;
  }

  attributeOf(name: Name, node: XmlNode): boolean {
    if (this.state !== IN_TAG) return false;
    this.startAttribute(name);
    const data = node.data;
    if (typeof data === "string" || !this.output.escapedRange(data, node.start, node.end, true)) {
      this.output.value(ownValue(node));
    }
    this.output.byte(QUOTE);
    return true;
  }

  private startAttribute(given: Name): void {
    if ((this.attributeBits & given.hashBit) !== 0) this.removeAttribute(given);
    this.attributeBits |= given.hashBit;
    const name = given.uri === "" || given.attributeScope === this.scope ? given : this.bind(given);
    this.names[this.attributeCount] = name;
    this.starts[this.attributeCount++] = this.output.position;
    this.output.markup(name.attributeStart ?? attributeStartOf(name));
  }

  private bind(given: Name): Name {
    const name = attributeName(this.scope, given);
    if (this.scope.lookup(name.prefix) === undefined) this.declare(this.scope.declare(name.prefix, name.uri));
    name.attributeScope = this.scope;
    return name;
  }

  /** If the tag has one of that name. It ends at its second quote, since any in its value are escaped. */
  private removeAttribute(name: Name): void {
    const { names, starts, output } = this;
    let index = 0;
    while (index < this.attributeCount && !names[index].equals(name)) index++;
    if (index === this.attributeCount) return;
    const [start] = starts.splice(index, 1);
    const end = output.bytes.indexOf(QUOTE, output.bytes.indexOf(QUOTE, start) + 1) + 1;
    output.cut(start, end);
    names.splice(index, 1);
    this.attributeCount--;
    for (; index < this.attributeCount; index++) starts[index] -= end - start;
  }

  private startContent(): void {
    if (this.state === IN_TAG) this.output.byte(0x3e);
    this.state = CONTENT;
  }

  text(value: string): void {
    if (value === "") {
      this.startDocument();
      return;
    }
    this.startContent();
    if (this.depth === 0) this.looseText ||= /[^ \t\r\n]/.test(value);
    this.output.text(value);
  }

  textOf(node: XmlNode): void {
    const data = node.data;
    if (typeof data === "string" || this.depth === 0) this.text(ownValue(node));
    else if (node.end > node.start) {
      const output = this.output;
      this.startContent();
      if ((node.flags & ESCAPED) === 0) output.range(data, node.start, node.end);
      else if (node.kind === ATTRIBUTE || !output.escapedRange(data, node.start, node.end, false))
        output.text(ownValue(node));
    }
  }

  whiteSpace(markup: Markup): void {
    this.startContent();
    this.output.markup(markup);
  }

  raw(value: string): void {
    if (value === "") return;
    this.startContent();
    this.output.raw(checkCharacters(value));
  }

  atomic(value: string): void {
    const separated = this.state === AFTER_ATOMIC;
    this.startContent();
    this.text(separated ? ` ${value}` : value);
    this.state = AFTER_ATOMIC;
  }

  comment(value: string): void {
    this.raw(`<!--${value}-->`);
  }

  pi(target: string, value: string): void {
    this.raw(`<?${target}${value === "" ? "" : " "}${value}?>`);
  }

  checkpoint(): void {
    const { saved, output } = this;
    saved.position = output.position;
    saved.depth = this.depth;
    saved.state = this.state;
    saved.scope = this.scope;
    saved.roots = this.roots;
    saved.looseText = this.looseText;
    saved.sections = this.sections.length;
    saved.heldFrom = this.heldFrom;
    saved.tag = this.state === IN_TAG && this.attributeCount > 0 ? this.copyTag() : null;
  }

  /** Replacing an attribute moves bytes that came before a checkpoint, so those are saved too. */
  private copyTag() {
    return {
      names: this.names.slice(0, this.attributeCount),
      starts: this.starts.slice(0, this.attributeCount),
      bytes: Buffer.from(this.output.bytes.subarray(this.starts[0], this.output.position)),
    };
  }

  rollback(): void {
    const { saved, output } = this;
    output.position = saved.position;
    this.depth = saved.depth;
    this.state = saved.state;
    this.scope = saved.scope;
    this.roots = saved.roots;
    this.looseText = saved.looseText;
    this.sections.length = saved.sections;
    this.heldFrom = saved.heldFrom;
    this.attributeCount = saved.tag?.names.length ?? 0;
    this.attributeBits = saved.tag === null ? 0 : -1;
    if (saved.tag === null) return;
    this.names = saved.tag.names;
    this.starts = saved.tag.starts;
    saved.tag.bytes.copy(output.bytes, this.starts[0]);
  }

  take(): Buffer {
    const replaceable = this.state === IN_TAG && this.attributeCount > 0;
    const position = this.output.position;
    const count =
      this.depth === 0 ? Math.max(this.heldFrom, position - MOST_HELD) : replaceable ? this.starts[0] : position;
    if (replaceable) for (let at = 0; at < this.attributeCount; at++) this.starts[at] -= count;
    this.heldFrom = 0;
    return this.output.take(count);
  }

  finish(): Buffer {
    return this.output.take(this.output.position);
  }
}

/** A node as XML, with every namespace in its scope that `embedIn` does not already have. */
export function serialize(node: XmlNode, embedIn?: Scope): string {
  const output = new Output();
  try {
    copyNode(node, new Writer(output, embedIn), true);
    return output.bytes.toString("utf8", 0, output.position);
  } finally {
    output.release();
  }
}
