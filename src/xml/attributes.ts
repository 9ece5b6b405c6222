/** The attributes and namespace declarations of one start tag. One of these serves every tag, so nothing is allocated. */
import * as characters from "./characters.js";
import { type Chunk, shorten } from "./chunk.js";
import { LimitError } from "./errors.js";
import { type Name, type Scope, XML_NAMESPACE, XMLNS_NAMESPACE } from "./names.js";
import * as nodes from "./nodes.js";
import { decodeRange } from "./references.js";
import type { Shape, Spelling } from "./spellings.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { AMPERSAND, GREATER, IN_VALUE, INCOMPLETE, isCharacterAt, LESS, SLASH, SPACE, STOP } = characters;
const { ESCAPED, WIDE } = nodes;

const EQUALS = 0x3d;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;
/** More attributes than this are checked for repeats with a set, and are not remembered as a shape. */
const FEW = 12;

export class Attributes {
  names: readonly Name[] = [];
  count = 0;
  /** For each: the start and end of its value in the chunk, and its flags. */
  readonly ranges: number[] = [];
  /** Some are namespace declarations, which `declare` must take out before `resolve`. */
  declares = false;
  private readonly spellings: Spelling[] = [];
  private readonly resolved: Name[] = [];

  constructor(private readonly chunk: Chunk) {}

  /** `read` and `resolve` in one, for the first few of a shape's attributes, written in the usual way. Otherwise 0. */
  readExpected(data: Buffer, start: number, end: number, { spellings, names }: Shape): number {
    const { ranges, chunk } = this;
    const most = Math.min(spellings.length, chunk.limits.attributes);
    let at = start;
    let count = 0;
    for (; count < most && data[at] === 0x20; count++) {
      const spelling = spellings[count];
      const value = at + spelling.length + 3;
      if (value + 1 >= end || data[value - 2] !== EQUALS || data[value - 1] !== QUOTE) return 0;
      if (!spelling.standsAt(chunk.view, at + 1) || spelling.length > chunk.limits.nameLength) return 0;
      let flags = 0;
      at = value;
      for (let kind = 0; at < end && ((kind = IN_VALUE[data[at]]) & STOP) === 0; at++) flags |= kind;
      if (at + 2 >= end || data[at] !== QUOTE) return 0;
      ranges[3 * count] = value;
      ranges[3 * count + 1] = at++;
      ranges[3 * count + 2] = flags & (ESCAPED | WIDE);
    }
    if (data[at] === SLASH && at + 1 < end) at++;
    if (data[at] !== GREATER) return 0;
    this.names = names;
    this.count = count;
    return at;
  }

  /** Reads up to the tag's `>`, and gives its position. */
  read(data: Buffer, start: number, end: number, element: Spelling): number {
    const ranges = this.ranges;
    let at = start;
    let count = 0;
    let previous = element;
    this.declares = false;
    for (;;) {
      const gap = at;
      while (at < end && SPACE[data[at]]) at++;
      if (at === end) return INCOMPLETE;
      if (data[at] === SLASH) {
        if (++at === end) return INCOMPLETE;
        if (data[at] !== GREATER) this.chunk.fail("/ in a tag is not followed by >", at);
      }
      if (data[at] === GREATER) break;
      if (at === gap) this.chunk.fail("white space or > is expected in a tag", at);
      if (count >= this.chunk.limits.attributes) throw new LimitError("attributes", this.chunk.limits.attributes);
      const spelling = this.chunk.name(data, at, end, previous.attribute);
      if (spelling === null) return INCOMPLETE;
      previous.attribute = spelling;
      previous = spelling;
      at += spelling.length;
      while (at < end && SPACE[data[at]]) at++;
      if (at === end) return INCOMPLETE;
      if (data[at++] !== EQUALS) this.chunk.fail(`the attribute ${shorten(spelling.text)} has no value`, at - 1);
      while (at < end && SPACE[data[at]]) at++;
      if (at === end) return INCOMPLETE;
      const quote = data[at++];
      if (quote !== QUOTE && quote !== APOSTROPHE) this.chunk.fail("an attribute's value is not in quotes", at - 1);
      const value = at;
      let flags = 0;
      for (; ; at++) {
        if (at === end) return INCOMPLETE;
        const byte = data[at];
        const kind = IN_VALUE[byte];
        flags |= kind;
        if ((kind & STOP) === 0) continue;
        if (byte === quote) break;
        if (byte === AMPERSAND) {
          at = this.chunk.reference(data, at, end) - 1;
          if (at < 0) return INCOMPLETE;
          flags |= ESCAPED;
        } else if (byte === QUOTE) flags |= ESCAPED;
        else if (byte === LESS) this.chunk.fail("an attribute's value holds <", at);
        else if (isCharacterAt(data, at)) flags |= WIDE;
        else if (byte !== APOSTROPHE) this.chunk.fail("a character is not allowed in XML", at);
      }
      if (spelling.declares !== null) this.declares = true;
      this.spellings[count] = spelling;
      ranges[3 * count] = value;
      ranges[3 * count + 1] = at++;
      ranges[3 * count + 2] = flags & (ESCAPED | WIDE);
      count++;
    }
    this.count = count;
    return at;
  }

  /** Takes the declarations out of the tag's attributes. The constraints are those of Namespaces in XML, section 3. */
  declare(outer: Scope, tag: number): Scope {
    const { spellings, ranges } = this;
    const { data } = this.chunk;
    let scope = outer;
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const spelling = spellings[index];
      const prefix = spelling.declares;
      if (prefix === null) {
        spellings[kept] = spelling;
        for (let part = 0; part < 3; part++) ranges[3 * kept + part] = ranges[3 * index + part];
        kept++;
        continue;
      }
      for (let inner = scope; inner !== outer; inner = inner.parent!) {
        if (inner.prefix === prefix) this.chunk.fail(`the attribute ${shorten(spelling.text)} is repeated`, tag);
      }
      if (scope.size >= this.chunk.limits.namespaces) throw new LimitError("namespaces", this.chunk.limits.namespaces);
      const start = ranges[3 * index];
      const end = ranges[3 * index + 1];
      if (end - start > this.chunk.limits.nameLength) throw new LimitError("nameLength", this.chunk.limits.nameLength);
      const known = spelling.knownScope(scope, data, start, end);
      if (known !== null) {
        scope = known;
        continue;
      }
      const uri = decodeRange(data, start, end, true);
      // Some parsers trim a namespace URI, so padding must not get a reserved one past these checks.
      const trimmed = uri.trim();
      if (
        prefix === "xmlns" ||
        trimmed === XMLNS_NAMESPACE ||
        (prefix === "xml" ? uri !== XML_NAMESPACE : trimmed === XML_NAMESPACE)
      ) {
        this.chunk.fail("a reserved prefix or namespace is declared", tag);
      }
      if (trimmed === "" && prefix !== "")
        this.chunk.fail(`the prefix ${shorten(prefix)} is bound to no namespace`, tag);
      scope = spelling.newScope(scope, uri, data.subarray(start, end));
    }
    this.count = kept;
    return scope;
  }

  resolve(scope: Scope, tag: number, element: Spelling): void {
    const { count, resolved: names } = this;
    const seen = count > FEW ? new Set<string>() : null;
    for (let index = 0; index < count; index++) {
      const spelling = this.spellings[index];
      const name = spelling.asAttribute(scope) ?? this.chunk.undeclared(spelling, tag);
      let repeated = false;
      if (seen !== null) repeated = seen.add(`${name.local} ${name.uri}`).size === index;
      else for (let other = 0; other < index; other++) repeated ||= names[other].equals(name);
      if (repeated) this.chunk.fail(`the attribute ${shorten(spelling.text)} is repeated`, tag);
      names[index] = name;
    }
    this.names = names;
    if (count > 0 && count <= FEW && !this.declares && !this.fits(element.shape, scope))
      element.shape = { scope, spellings: this.spellings.slice(0, count), names: names.slice(0, count) };
  }

  private fits(shape: Shape | null, scope: Scope): boolean {
    if (shape === null || shape.scope !== scope) return false;
    for (let index = 0; index < this.count; index++) if (shape.spellings[index] !== this.spellings[index]) return false;
    return true;
  }
}
