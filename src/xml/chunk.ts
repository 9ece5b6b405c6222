/** The bytes being scanned, and the checks that every kind of markup makes on them. */
import * as characters from "./characters.js";
import { LimitError, XmlError } from "./errors.js";
import type { XmlLimits } from "./options.js";
import { type Spelling, spellingOf } from "./spellings.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { firstIllegal, INVALID, NAME, referenceEnd } = characters;

const EMPTY = Buffer.alloc(0);
const EMPTY_VIEW = new DataView(new ArrayBuffer(0));

export const shorten = (name: string): string => (name.length > 80 ? `${name.slice(0, 80)}…` : name);

export class Chunk {
  data: Buffer = EMPTY;
  view: DataView = EMPTY_VIEW;
  /** The input offset of `data`. */
  base = 0;

  constructor(readonly limits: XmlLimits) {}

  fail(message: string, at: number): never {
    throw new XmlError("malformed", message, this.base + at);
  }

  reference(data: Buffer, start: number, end: number): number {
    const after = referenceEnd(data, start, end);
    if (after === INVALID) this.fail("& starts no predefined entity or valid character reference", start);
    return after;
  }

  /** Null if the chunk ends first. */
  name(data: Buffer, start: number, end: number, expected: Spelling | null): Spelling | null {
    if (
      expected !== null &&
      start + expected.length + 3 <= end &&
      expected.standsAt(this.view, start) &&
      NAME[data[start + expected.length]] === 0 &&
      expected.length <= this.limits.nameLength
    ) {
      return expected;
    }
    return this.unexpectedName(data, start, end);
  }

  unexpectedName(data: Buffer, start: number, end: number): Spelling | null {
    let at = start;
    let hash = 0;
    for (; at < end && NAME[data[at]]; at++) hash = (Math.imul(hash, 31) + data[at]) | 0;
    if (at - start > this.limits.nameLength) throw new LimitError("nameLength", this.limits.nameLength);
    if (at === end) return null;
    return spellingOf(data, this.view, start, at, hash) ?? this.fail("a name is missing or not valid", start);
  }

  undeclared(spelling: Spelling, at: number): never {
    this.fail(`the prefix of ${shorten(spelling.text)} is not declared`, at);
  }

  checkMarkup(data: Buffer, start: number, end: number): void {
    if (end - start > this.limits.markup) throw new LimitError("markup", this.limits.markup);
    this.checkCharacters(data, start, end);
  }

  checkCharacters(data: Buffer, start: number, end: number): void {
    const illegal = firstIllegal(data, start, end);
    if (illegal >= 0) this.fail("a character is not allowed in XML", illegal);
  }
}
