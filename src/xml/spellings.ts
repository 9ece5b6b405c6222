/**
 * Names as they are spelt in the input, interned by their bytes. What makes it fast: each spelling remembers the one
 * that came after it, so a repeating message is matched four bytes at a time with no hashing; and it remembers the
 * Name and the Scope that it last resolved to. Names come from clients, so the table is a cache with two slots for a
 * hash and no chains: names that collide are only decoded again.
 */
import { intern, Name, registeredNames, type Scope, splitQName } from "./names.js";

const SLOTS = 8192;
/** The table is emptied once this much text has entered it. */
const CAPACITY = 1024 * 1024;
const ENTRY_COST = 200;
const DECLARATIONS_KEPT = 4;

interface Declaration {
  readonly outer: Scope;
  readonly bytes: readonly number[];
  readonly scope: Scope;
}

export class Spelling {
  readonly length: number;
  /** The bytes as little-endian words, apart from the last one to four, which are `tail` under `mask`. */
  private readonly words: number[] = [];
  private readonly tail: number;
  private readonly mask: number;
  /** The prefix that this declares as an attribute: "" for `xmlns`, and null for an ordinary attribute. */
  readonly declares: string | null;
  /** What came next in the input when this last stood in a start tag, and in an end tag. */
  afterStart: Spelling | null = null;
  afterEnd: Spelling | null = null;
  /** The attribute that last followed this name within a tag. */
  attribute: Spelling | null = null;
  private scope: Scope | null = null;
  private name: Name | null = null;
  private bare: Name | null = null;
  private readonly declarations: Declaration[] = [];

  constructor(
    readonly text: string,
    readonly prefix: string,
    readonly local: string,
  ) {
    const padded = Buffer.from(`${text}\0\0\0`);
    const length = padded.length - 3;
    let at = 0;
    for (; at + 4 < length; at += 4) this.words.push(padded.readInt32LE(at));
    this.length = length;
    this.tail = padded.readInt32LE(at);
    this.mask = length - at === 4 ? -1 : (1 << (8 * (length - at))) - 1;
    this.declares = text === "xmlns" ? "" : prefix === "xmlns" ? local : null;
  }

  /** There must be three bytes to spare after the name. */
  standsAt(view: DataView, start: number): boolean {
    const words = this.words;
    let at = start;
    for (let index = 0; index < words.length; index++, at += 4) {
      if (view.getInt32(at, true) !== words[index]) return false;
    }
    return (view.getInt32(at, true) & this.mask) === this.tail;
  }

  /** Null if the prefix is not declared. */
  asElement(scope: Scope): Name | null {
    return scope === this.scope ? this.name : this.resolve(scope);
  }

  asAttribute(scope: Scope): Name | null {
    if (this.prefix !== "") return this.asElement(scope);
    return this.bare ?? (this.bare = new Name("", "", this.local));
  }

  private resolve(scope: Scope): Name | null {
    const uri = scope.lookup(this.prefix);
    if (uri === undefined) return null;
    if (this.name === null || this.name.uri !== uri) this.name = new Name(this.prefix, uri, this.local);
    this.scope = scope;
    return this.name;
  }

  /** The scope that this declaration made before from the same bytes, so that caches by scope outlive a message. */
  knownScope(outer: Scope, data: Buffer, start: number, end: number): Scope | null {
    for (const known of this.declarations) {
      if (known.outer !== outer || known.bytes.length !== end - start) continue;
      let at = start;
      while (at < end && data[at] === known.bytes[at - start]) at++;
      if (at === end) return known.scope;
    }
    return null;
  }

  newScope(outer: Scope, uri: string, bytes: Buffer): Scope {
    const scope = outer.declare(this.declares!, intern(uri));
    if (this.declarations.length === DECLARATIONS_KEPT) this.declarations.shift();
    this.declarations.push({ outer, bytes: Array.from(bytes), scope });
    charge(8 * bytes.length);
    return scope;
  }
}

const table: (Spelling | null)[] = new Array(SLOTS).fill(null);
let origin = new Spelling("#", "", "#");
/** All that were made since the table was last emptied, including those that have lost their slot. */
let made: Spelling[] = [];
let used = 0;
let generation = 0;

function clear(): void {
  // A reader still holds its open elements' spellings, which must not lead on to every name that it has met.
  for (const spelling of made) spelling.afterStart = spelling.afterEnd = spelling.attribute = null;
  made = [];
  table.fill(null);
  origin = new Spelling("#", "", "#");
  used = 0;
}

function charge(bytes: number): void {
  used += bytes + ENTRY_COST;
  if (used > CAPACITY) clear();
}

/** Stands before a document's first name. Drops what was interned before the latest stylesheet registered its names. */
export function documentStart(): Spelling {
  if (generation !== registeredNames()) {
    generation = registeredNames();
    clear();
  }
  return origin;
}

/** Null if the bytes are not a qualified name. */
export function spellingOf(data: Buffer, view: DataView, start: number, end: number, hash: number): Spelling | null {
  const slot = (hash ^ (hash >>> 15)) & (SLOTS - 2);
  for (let way = slot; way < slot + 2; way++) {
    const known = table[way];
    if (known === null || known.length !== end - start) continue;
    if (end + 3 <= data.length ? known.standsAt(view, start) : known.text === data.toString("utf8", start, end)) {
      return known;
    }
  }
  const text = data.toString("utf8", start, end);
  const parts = splitQName(text);
  if (parts === null) return null;
  charge(4 * text.length);
  table[slot + 1] = table[slot];
  made.push((table[slot] = new Spelling(text, intern(parts[0]), intern(parts[1]))));
  return table[slot];
}
