/**
 * Splits UTF-8 bytes into markup and text, and makes every well-formedness check. What makes it fast: it never decodes
 * a chunk, tables classify bytes, and names are predicted (spellings.ts).
 */
import { Attributes } from "./attributes.js";
import * as characters from "./characters.js";
import { shorten } from "./chunk.js";
import { LimitError, XmlError } from "./errors.js";
import { Feed } from "./feed.js";
import { type Name, Scope } from "./names.js";
import { ESCAPED, WIDE } from "./nodes.js";
import { type InputOptions, withDefaults } from "./options.js";
import { prologEnd } from "./prolog.js";
import { documentStart, type Spelling } from "./spellings.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const {
  AMPERSAND,
  BANG,
  BRACKET,
  GREATER,
  IN_TEXT,
  INCOMPLETE,
  INK,
  isCharacterAt,
  LESS,
  QUESTION,
  RETURN,
  SLASH,
  SPACE,
  STOP,
} = characters;

export abstract class Scanner extends Feed {
  /** Those of the tag just read. */
  protected readonly attributes: Attributes;
  protected depth = 0;
  protected scope: Scope;
  /** `leaf` is tried for elements that are inside this many others. */
  protected leavesFrom = 0;

  private readonly fragment: boolean;
  private readonly open: Spelling[] = [];
  private readonly outerScopes: Scope[] = [];
  private previous: Spelling = documentStart();
  private previousWasEnd = false;
  private atStart = true;
  private inSection = false;
  private hasRoot = false;

  /** Text cut by a chunk's end is carried over while it is shorter than `pieceSize`, and else reported in pieces. */
  constructor(
    options: InputOptions,
    private readonly pieceSize: number,
  ) {
    super(withDefaults(options.limits));
    this.attributes = new Attributes(this.chunk);
    this.fragment = options.fragment === true;
    this.scope = options.namespaces ?? Scope.EMPTY;
  }

  /** `end` is the position in the chunk after the start tag. */
  protected abstract startElement(name: Name, attributes: number, end: number, empty: boolean): void;
  protected abstract endElement(start: number): void;
  /** `flags` are ESCAPED, WIDE and INK. Unless `whole`, a section or another piece may continue the text. */
  protected abstract text(start: number, end: number, flags: number, whole: boolean): void;
  /** An element with nothing in it but text that is not blank. False asks for it by the other callbacks instead. */
  protected abstract leaf(
    name: Name,
    attributes: number,
    scope: Scope,
    start: number,
    end: number,
    flags: number,
  ): boolean;
  protected abstract section(start: number, end: number): void;
  protected abstract comment(start: number, end: number): void;
  protected abstract instruction(target: Name, start: number, end: number): void;

  override end(): void {
    super.end();
    if (this.stopped) return;
    const at = this.chunk.data.length;
    if (this.depth > 0) this.chunk.fail(`the input ends before </${shorten(this.open[this.depth - 1].text)}>`, at);
    if (this.unscanned > 0 || this.inSection) this.chunk.fail("the input ends inside markup", at);
    if (!this.hasRoot && !this.fragment) this.chunk.fail("the input has no element", at);
  }

  protected override scan(data: Buffer, end: number, last: boolean): number {
    let at = 0;
    if (this.atStart) {
      at = prologEnd(this.chunk, end, last);
      if (at === INCOMPLETE) return 0;
      this.atStart = false;
    }
    if (this.inSection) at = this.sectionContent(data, at, end);
    return this.inSection ? at : this.content(data, at, end, last);
  }

  private content(data: Buffer, start: number, end: number, last: boolean): number {
    let at = start;
    while (at < end) {
      let next: number;
      if (data[at] !== LESS) next = this.characters(data, at, end, last);
      else if (at + 1 === end) break;
      else {
        const second = data[at + 1];
        if (second === SLASH) next = this.endTag(data, at, end);
        else if (second === BANG || second === QUESTION) {
          next = second === BANG ? this.declaration(data, at, end) : this.processingInstruction(data, at, end);
          if (this.inSection) return next;
        } else {
          next = this.startTag(data, at, end);
          if (this.stopped) break;
        }
      }
      if (next < 0) break;
      at = next;
    }
    return at;
  }

  private characters(data: Buffer, start: number, end: number, last: boolean): number {
    let at = start;
    let flags = 0;
    let cut = false;
    for (; at < end; at++) {
      const byte = data[at];
      const kind = IN_TEXT[byte];
      flags |= kind;
      if ((kind & STOP) === 0) continue;
      if (byte === LESS) break;
      if (byte === AMPERSAND) {
        const after = this.chunk.reference(data, at, end);
        cut = after === INCOMPLETE;
        if (cut) break;
        flags |= ESCAPED | INK;
        at = after - 1;
      } else if (byte === GREATER) {
        if (at - start >= 2 && data[at - 1] === BRACKET && data[at - 2] === BRACKET)
          this.chunk.fail("text holds ]]>", at - 2);
        flags |= ESCAPED | INK;
      } else if (isCharacterAt(data, at)) flags |= WIDE | INK;
      else this.chunk.fail("a character is not allowed in XML", at);
    }
    if (this.depth === 0 && !this.fragment) {
      if (flags & INK || cut)
        this.chunk.fail(`there is text ${this.hasRoot ? "after" : "before"} the document element`, start);
      return at;
    }
    const whole = !cut && at + 1 < end;
    if (!whole && (cut || !last)) {
      if (end - start < this.pieceSize) return INCOMPLETE;
      if (at === end) at = pieceEnd(data, start, end);
      if (at === start) return INCOMPLETE;
    }
    this.text(start, at, flags & ~STOP, whole && data[at + 1] !== BANG);
    return at;
  }

  private startTag(data: Buffer, start: number, end: number): number {
    const previous = this.previous;
    const expected = this.previousWasEnd ? previous.afterEnd : previous.afterStart;
    const spelling = this.chunk.name(data, start + 1, end, expected);
    if (spelling === null) return INCOMPLETE;
    if (spelling !== expected) {
      if (this.previousWasEnd) previous.afterEnd = spelling;
      else previous.afterStart = spelling;
    }
    let at = start + 1 + spelling.length;
    let attributes = 0;
    let scope = this.scope;
    let empty = false;
    if (data[at] !== GREATER) {
      const { shape } = spelling;
      const close = shape !== null && shape.scope === scope ? this.attributes.readExpected(data, at, end, shape) : 0;
      at = close > 0 ? close : this.attributes.read(data, at, end, spelling);
      if (at < 0) return INCOMPLETE;
      if (at - start > this.limits.markup) throw new LimitError("markup", this.limits.markup);
      if (close === 0) {
        if (this.attributes.declares) scope = this.attributes.declare(scope, start);
        this.attributes.resolve(scope, start, spelling);
      }
      empty = data[at - 1] === SLASH;
      attributes = this.attributes.count;
    }
    const name = spelling.asElement(scope) ?? this.chunk.undeclared(spelling, start);
    const depth = this.depth;
    if (depth === 0) {
      if (this.hasRoot && !this.fragment) this.chunk.fail("there is a second document element", start);
      this.hasRoot = true;
    }
    if (depth >= this.limits.depth) throw new LimitError("depth", this.limits.depth);
    if (depth >= this.leavesFrom && !empty) {
      const after = this.leafEnd(data, at + 1, end, spelling, name, attributes, scope);
      if (after > 0) return after;
    }
    this.open[depth] = spelling;
    this.outerScopes[depth] = this.scope;
    this.scope = scope;
    this.depth = depth + 1;
    this.previous = spelling;
    this.previousWasEnd = empty;
    this.startElement(name, attributes, at + 1, empty);
    if (empty && !this.stopped) this.close(at + 1);
    return at + 1;
  }

  /** Most elements hold only plain text, and are read here in one go. Gives 0 for any other. */
  private leafEnd(
    data: Buffer,
    start: number,
    end: number,
    spelling: Spelling,
    name: Name,
    attributes: number,
    scope: Scope,
  ): number {
    let at = start;
    let flags = 0;
    for (let kind = 0; at < end && ((kind = IN_TEXT[data[at]]) & STOP) === 0; at++) flags |= kind;
    const close = at + 2 + spelling.length;
    if (
      close + 3 > end ||
      data[at] !== LESS ||
      data[at + 1] !== SLASH ||
      data[close] !== GREATER ||
      (flags & INK) === 0
    )
      return 0;
    if (!spelling.standsAt(this.chunk.view, at + 2) || !this.leaf(name, attributes, scope, start, at, flags)) return 0;
    this.previous = spelling;
    this.previousWasEnd = true;
    return close + 1;
  }

  private endTag(data: Buffer, start: number, end: number): number {
    if (this.depth === 0) this.chunk.fail("an end tag has no start tag", start);
    const expected = this.open[this.depth - 1];
    let at = start + 2 + expected.length;
    if (!(at + 3 <= end && data[at] === GREATER && expected.standsAt(this.chunk.view, start + 2))) {
      const found = this.chunk.unexpectedName(data, start + 2, end);
      if (found === null) return INCOMPLETE;
      if (found.text !== expected.text) {
        this.chunk.fail(`</${shorten(found.text)}> stands where </${shorten(expected.text)}> is expected`, start);
      }
      while (at < end && SPACE[data[at]]) at++;
      if (at === end) return INCOMPLETE;
      if (data[at] !== GREATER) this.chunk.fail("an end tag is not closed by >", at);
    }
    this.previous = expected;
    this.previousWasEnd = true;
    this.close(start);
    return at + 1;
  }

  private close(at: number): void {
    this.endElement(at);
    this.scope = this.outerScopes[--this.depth];
  }

  /** Markup that starts with `<!`. */
  private declaration(data: Buffer, start: number, end: number): number {
    const opening = data.toString("latin1", start, Math.min(start + 9, end));
    if (opening.startsWith("<!--")) {
      const close = data.indexOf("--", start + 4);
      if (close < 0 || close + 2 >= end) return INCOMPLETE;
      if (data[close + 2] !== GREATER) this.chunk.fail("a comment holds --", close);
      this.chunk.checkMarkup(data, start, close + 3);
      this.comment(start + 4, close);
      return close + 3;
    }
    if (opening === "<![CDATA[") {
      if (this.depth === 0 && !this.fragment)
        this.chunk.fail("a CDATA section stands outside the document element", start);
      return this.sectionContent(data, start + 9, end);
    }
    if (opening === "<!DOCTYPE") throw new XmlError("doctype", "a DTD is not allowed", this.chunk.base + start);
    if (["<!--", "<![CDATA[", "<!DOCTYPE"].some((known) => known.startsWith(opening))) return INCOMPLETE;
    return this.chunk.fail("<! starts no comment or CDATA section", start);
  }

  private sectionContent(data: Buffer, start: number, end: number): number {
    const close = data.indexOf("]]>", start);
    this.inSection = close < 0;
    const stop = close < 0 ? pieceEnd(data, start, end) : close;
    if (close < 0 && stop - start < this.pieceSize) return start;
    this.chunk.checkCharacters(data, start, stop);
    if (stop > start) this.section(start, stop);
    return close < 0 ? stop : close + 3;
  }

  private processingInstruction(data: Buffer, start: number, end: number): number {
    const target = this.chunk.unexpectedName(data, start + 2, end);
    if (target === null) return INCOMPLETE;
    if (target.prefix !== "") this.chunk.fail("a processing instruction's target holds a colon", start);
    if (target.text.toLowerCase() === "xml") this.chunk.fail("an XML declaration is not at the start", start);
    let at = start + 2 + target.length;
    const close = data.indexOf("?>", at);
    if (close < 0) return INCOMPLETE;
    if (close > at && !SPACE[data[at]])
      this.chunk.fail("white space is expected after a processing instruction's target", at);
    while (at < close && SPACE[data[at]]) at++;
    this.chunk.checkMarkup(data, start, close + 2);
    this.instruction(target.asAttribute(this.scope)!, at, close);
    return close + 2;
  }
}

/** Where text that runs to the chunk's end can be cut: not inside CR LF, nor inside what may become `]]>`. */
function pieceEnd(data: Buffer, start: number, end: number): number {
  if (end > start && data[end - 1] === RETURN) return end - 1;
  let at = end;
  while (at > start && at > end - 2 && data[at - 1] === BRACKET) at--;
  return at;
}
