/**
 * Names as they are spelt in the input, interned by their bytes. What makes it fast: each spelling remembers the one
 * that came after it, so a repeating message is matched eight bytes at a time with no hashing; and it remembers the
 * Name and the Scope that it last resolved to. Names come from clients, so the table is a cache with two slots for a
 * hash and no chains: names that collide are only decoded again.
 */
import { intern, Name, registeredNames, type Scope, splitQName } from "./names.js";

const SLOTS = 8192;
/** The table is emptied once this much text has entered it. */
const CAPACITY = 1024 * 1024;
const ENTRY_COST = 200;
const DECLARATIONS_KEPT = 4;
const PADDING = "\0".repeat(8);

interface Declaration {
  readonly outer: Scope;
  readonly bytes: readonly number[];
  readonly scope: Scope;
}

/** Attributes that were found to be distinct in a scope. */
export interface Shape {
  readonly scope: Scope;
  readonly spellings: readonly Spelling[];
  readonly names: readonly Name[];
}

export class Spelling {
  readonly length: number;
  /** The first and last eight bytes, which may overlap, and those between. Valid UTF-8 never forms a NaN. */
  private readonly head: number;
  private readonly tail: number;
  private readonly middle: number[] = [];
  /** Likewise for a name of under eight bytes, by four. Under four, it is `shortHead` under `mask`. */
  private readonly shortHead: number;
  private readonly shortTail: number;
  private readonly mask: number;
  /** The prefix that this declares as an attribute: "" for `xmlns`, and null for an ordinary attribute. */
  readonly declares: string | null;
  /** What came next in the input when this last stood in a start tag, and in an end tag. */
  afterStart: Spelling | null = null;
  afterEnd: Spelling | null = null;
  /** The attribute that last followed this name within a tag. */
  attribute: Spelling | null = null;
  /** The attributes that an element of this name last had, if they declared nothing. */
  shape: Shape | null = null;
  private scope: Scope | null = null;
  private name: Name | null = null;
  private bare: Name | null = null;
  private readonly declarations: Declaration[] = [];

  constructor(
    readonly text: string,
    readonly prefix: string,
    readonly local: string,
  ) {
    const padded = Buffer.from(text + PADDING);
    const length = (this.length = padded.length - PADDING.length);
    this.head = padded.readDoubleLE(0);
    this.tail = padded.readDoubleLE(Math.max(0, length - 8));
    for (let at = 8; at + 8 < length; at += 8) this.middle.push(padded.readDoubleLE(at));
    this.shortHead = padded.readInt32LE(0);
    this.shortTail = padded.readInt32LE(Math.max(0, length - 4));
    this.mask = length >= 4 ? -1 : (1 << (8 * length)) - 1;
    this.declares = text === "xmlns" ? "" : prefix === "xmlns" ? local : null;
  }

  /** There must be three bytes to spare after the name. */
  standsAt(view: DataView, start: number): boolean {
    const length = this.length;
    if (length < 8) {
      return (
        (view.getInt32(start, true) & this.mask) === this.shortHead &&
        (length <= 4 || view.getInt32(start + length - 4, true) === this.shortTail)
      );
    }
    return (
      view.getFloat64(start, true) === this.head &&
      view.getFloat64(start + length - 8, true) === this.tail &&
      (length <= 16 || this.middleStandsAt(view, start))
    );
  }

  private middleStandsAt(view: DataView, start: number): boolean {
    const middle = this.middle;
    for (let index = 0; index < middle.length; index++)
      if (view.getFloat64(start + 8 + 8 * index, true) !== middle[index]) return false;
    return true;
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
  for (const spelling of made) spelling.afterStart = spelling.afterEnd = spelling.attribute = spelling.shape = null;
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
