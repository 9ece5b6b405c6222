/** Grows a tree from what the scanner reads, building only what the projection asks for. */
import * as characters from "./characters.js";
import type { Name, Scope } from "./names.js";
import * as names from "./names.js";
import * as nodes from "./nodes.js";
import { XmlNode } from "./nodes.js";
import { type InputOptions, PLAIN_TREE, type ReaderOptions, type TreeOptions, type Watcher } from "./options.js";
import { Projection } from "./projection.js";
import { decodeRange } from "./references.js";
import { Scanner } from "./scanner.js";
import { SpareNodes } from "./spare-nodes.js";

// V8 folds a local constant into the code, but looks an import up at each use.
const { INK, SLASH } = characters;
const { ALL_NAME_BITS, NO_NAME, nameBit } = names;
const {
  ATTRIBUTE,
  COMMENT,
  childElements,
  DOCUMENT,
  ELEMENT,
  ESCAPED,
  LARGE,
  LEAF,
  OPEN,
  ownValue,
  PARSED,
  PI,
  PIECES,
  ROOTED,
  TEXT,
  TEXT_ORDER_SHIFT,
  WIDE,
} = nodes;

/**
 * Where the tree grows. It is made anew for each chunk: V8 takes a slow path to store a new node in an old object, which
 * the reader of a long message soon is.
 */
interface Tip {
  parent: XmlNode;
  /** The last child of `parent`. Release must leave it linked. */
  last: XmlNode | null;
}

const TreeNode = XmlNode;
const { EVERYTHING, NOTHING } = Projection;
const TRAILER = new Projection({ self: true, text: false, others: false, attributes: null, child: () => EVERYTHING });
const MOST_DISTANCE = 1 << (30 - TEXT_ORDER_SHIFT);
const LARGE_BYTES = 64 * 1024;
const isBlank = (text: string): boolean => !/[^ \t\r\n]/.test(text);

export class Reader extends Scanner {
  readonly document: XmlNode;

  private readonly watcher: Watcher | undefined;
  private readonly within: InputOptions["within"];
  private readonly single: boolean;
  /** Elements down to this depth take the slow path. */
  private readonly outerDepth: number;
  private tip: Tip;
  private projection: Projection;
  /**
   * The number for text at this point. Only markup advances it, built or not, so that a node's number, and hence its
   * generate-id(), does not depend on how the input was cut.
   */
  private order = 1;
  /** For each open element, by depth: whether it was built, the projection around it, and where it began. */
  private readonly built: boolean[] = [false];
  private readonly outerProjections: Projection[] = [NOTHING];
  private readonly offsets: number[] = [0];
  private readonly watched: XmlNode[] = [];
  /** Text that arrives in pieces. It joins the tree once it is known not to be stripped. */
  private openText: XmlNode | null = null;
  private lastPiece: XmlNode | null = null;
  private unlinkedBytes = 0;
  /** With `within`: holds what follows that element, from this offset on. */
  private outside: XmlNode | null = null;
  private outsideOffset = 0;
  private spare: SpareNodes | null = null;

  constructor(
    options: ReaderOptions = {},
    private readonly tree: TreeOptions = PLAIN_TREE,
  ) {
    super(options, tree.pieceSize);
    this.watcher = options.watcher;
    this.within = options.within;
    this.single = options.fragment !== true && options.within === undefined;
    this.outerDepth = Math.max(options.watcher?.depth ?? 0, options.within === undefined ? 1 : 2);
    this.leavesFrom = this.outerDepth;
    this.document = new TreeNode(DOCUMENT, NO_NAME, null, this.scope, 0);
    this.tip = { parent: this.document, last: null };
    this.document.flags = OPEN | PARSED;
    this.projection = options.within === undefined ? tree.projection : NOTHING;
  }

  get trailer(): XmlNode[] {
    return this.outside === null ? [] : childElements(this.outside);
  }

  /** Input bytes that the reader holds outside the document. */
  get buffered(): number {
    const trailer = this.outside?.first ? this.base + this.chunk.data.length - this.outsideOffset : 0;
    return this.unscanned + this.unlinkedBytes + trailer;
  }

  /** Says, between chunks, that the nodes to come are likely to be kept to the end. */
  expectLasting(): void {
    this.spare ??= SpareNodes.claim();
  }

  /** Says that only so many nodes are expected to last. The list of spare nodes would keep the rest alive too. */
  released(lasting: number): void {
    if (this.spare !== null && this.spare.used >= 2 * lasting) this.spare = null;
  }

  /** Lets another tree be made of the document's nodes. The trailer stays as it is. */
  recycle(): void {
    if (!this.outside?.first) this.spare?.offer();
    this.spare = null;
  }

  override write(chunk: Buffer): void {
    this.tip = { parent: this.tip.parent, last: this.tip.last };
    super.write(chunk);
  }

  override end(): void {
    super.end();
    if (this.openText !== null) this.closeText();
    this.closeNode(this.document, this.base + this.chunk.data.length);
  }

  protected override startElement(name: Name, attributes: number, end: number, empty: boolean): void {
    if (this.openText !== null) this.closeText();
    const depth = this.depth;
    const projection = this.projection.child(name);
    this.order += attributes + 2;
    this.outerProjections[depth] = this.projection;
    this.offsets[depth] = this.base + end;
    this.projection = projection;
    this.built[depth] = projection !== NOTHING;
    if (projection !== NOTHING) {
      const element = this.element(name, attributes, this.tip.parent, this.scope, projection);
      this.append(element);
      this.tip.parent = element;
      this.tip.last = null;
      this.tree.listener?.arrived(element);
    }
    if (depth <= this.outerDepth) this.startOuter(name, attributes, this.base + end, empty);
  }

  protected override leaf(
    name: Name,
    attributes: number,
    scope: Scope,
    start: number,
    end: number,
    flags: number,
  ): boolean {
    if (attributes + 1 >= MOST_DISTANCE) return false;
    if (this.openText !== null) this.closeText();
    const projection = this.projection.child(name);
    this.order += attributes + 2;
    if (projection.self || projection.text) {
      const element = this.element(name, attributes, this.tip.parent, scope, projection);
      element.flags = 0;
      if (projection.text) this.fill(element, start, end, flags);
      this.tip.parent.start |= nameBit(name.id);
      this.append(element);
      this.tree.listener?.arrived(element);
    }
    this.order++;
    return true;
  }

  private node(kind: number, name: Name, parent: XmlNode, scope: Scope, order: number): XmlNode {
    const { spare } = this;
    return spare === null
      ? new TreeNode(kind, name, parent, scope, order)
      : spare.take(kind, name, parent, scope, order);
  }

  private setValue(node: XmlNode, start: number, end: number): void {
    if (this.spare === null) node.setRange(this.chunk.data, start, end);
    else this.spare.fill(node, this.chunk.data, start, end);
  }

  private fill(leaf: XmlNode, start: number, end: number, flags: number): void {
    this.setValue(leaf, start, end);
    leaf.flags |= LEAF | (flags & (ESCAPED | WIDE)) | ((this.order - leaf.order) << TEXT_ORDER_SHIFT);
  }

  private element(name: Name, attributes: number, parent: XmlNode, scope: Scope, projection: Projection): XmlNode {
    const element = this.node(ELEMENT, name, parent, scope, this.order - attributes - 1);
    element.flags = OPEN;
    if (attributes > 0) this.addAttributes(element, attributes, projection);
    return element;
  }

  private addAttributes(element: XmlNode, attributes: number, projection: Projection): void {
    const ranges = this.attributes.ranges;
    let previous: XmlNode | null = null;
    for (let index = 0; index < attributes; index++) {
      const attributeName = this.attributes.names[index];
      if (!projection.attribute(attributeName)) continue;
      const attribute = this.node(ATTRIBUTE, attributeName, element, element.scope, element.order + 1 + index);
      this.setValue(attribute, ranges[3 * index], ranges[3 * index + 1]);
      attribute.flags = ranges[3 * index + 2];
      if (previous === null) element.attributes = attribute;
      else previous.next = attribute;
      previous = attribute;
    }
  }

  private startOuter(name: Name, attributes: number, offset: number, empty: boolean): void {
    const { depth, watcher, within } = this;
    if (depth === 1 && this.single) this.document.flags |= ROOTED;
    if (depth === 2 && this.outside === null && name.local === within?.local && name.uri === within.uri) {
      this.built[depth] = true;
      this.projection = this.tree.projection;
    }
    if (watcher === undefined || depth > watcher.depth) return;
    const element = this.built[depth]
      ? this.tip.parent
      : this.element(name, attributes, this.watched[depth - 1] ?? this.document, this.scope, EVERYTHING);
    this.watched[depth] = element;
    const choice = watcher.start(element, depth, offset, empty);
    if (choice === "skip") this.projection = NOTHING;
    else if (choice === "stop") this.stopped = true;
  }

  protected override endElement(start: number): void {
    if (this.openText !== null) this.closeText();
    const depth = this.depth;
    const wanted = this.projection.self;
    this.order++;
    this.projection = this.outerProjections[depth];
    if (this.built[depth]) {
      const node = this.tip.parent;
      this.closeNode(node, this.base + start - this.offsets[depth]);
      if (node === this.document) this.leaveDocument(this.base + start);
      else {
        this.tip.parent = node.parent!;
        this.tip.last = node;
        this.summarise(node);
        if (
          !wanted &&
          node.first === null &&
          !(node.flags & LEAF) &&
          this.offsets[depth] > this.base &&
          depth > this.outerDepth
        )
          this.unlink(node);
      }
    }
    if (depth <= this.outerDepth && this.watcher !== undefined && depth <= this.watcher.depth) {
      this.watched[depth].flags &= ~OPEN;
      this.watcher.end?.(this.watched[depth], depth, this.base + start);
    }
  }

  /** Lets a search for a name pass over an element that has none of it below. */
  private summarise(element: XmlNode): void {
    const below = element.first === null ? 0 : element.start;
    this.tip.parent.start |= below | nameBit(element.name.id);
    if (element.first !== null) element.end = ~below & ALL_NAME_BITS;
  }

  /** Drops an element that led to nothing. It began in this chunk, so no one has seen it. */
  private unlink(node: XmlNode): void {
    const previous = (this.tip.last = node.previous);
    if (previous === null) this.tip.parent.first = null;
    else previous.next = null;
    this.spare?.giveBack(node);
  }

  private closeNode(node: XmlNode, size: number): void {
    node.flags = (node.flags & ~OPEN) | (size > LARGE_BYTES ? LARGE : 0);
  }

  private leaveDocument(offset: number): void {
    this.outside = this.tip.parent = new TreeNode(DOCUMENT, NO_NAME, null, this.scope, 0);
    this.outsideOffset = offset;
    this.tip.last = null;
    this.projection = TRAILER;
  }

  private append(node: XmlNode): void {
    const last = this.tip.last;
    if (last === null) this.tip.parent.first = node;
    else {
      last.next = node;
      node.previous = last;
    }
    this.tip.last = node;
  }

  protected override text(start: number, end: number, flags: number, whole: boolean): void {
    if (!this.projection.text) return;
    if (!whole || this.openText !== null) {
      this.addPiece(this.range(TEXT, start, end, flags), end - start);
      if (whole) this.closeText();
      return;
    }
    if ((flags & (INK | ESCAPED)) !== INK && this.stripsHere()) {
      if (!(flags & INK) || isBlank(decodeRange(this.chunk.data, start, end, false))) return;
    }
    const parent = this.tip.parent;
    const distance = this.order - parent.order;
    if (
      this.tip.last === null &&
      this.chunk.data[end + 1] === SLASH &&
      parent.kind === ELEMENT &&
      distance < MOST_DISTANCE
    )
      this.fill(parent, start, end, flags);
    else this.append(this.range(TEXT, start, end, flags));
  }

  private range(kind: number, start: number, end: number, flags: number): XmlNode {
    const node = this.node(kind, NO_NAME, this.tip.parent, this.scope, this.order);
    this.setValue(node, start, end);
    node.flags = flags & (ESCAPED | WIDE);
    return node;
  }

  /** A node whose value is the range as it stands, apart from its line ends. */
  private literal(kind: number, name: Name, start: number, end: number): XmlNode {
    const node = new TreeNode(kind, name, this.tip.parent, this.scope, this.order);
    node.data = this.chunk.data.toString("utf8", start, end).replace(/\r\n?/g, "\n");
    return node;
  }

  private stripsHere(): boolean {
    if (this.tip.parent === this.document) return this.within !== undefined;
    return this.tree.strips !== null && this.outside === null && this.tree.strips(this.tip.parent);
  }

  private addPiece(piece: XmlNode, bytes: number): void {
    let text = this.openText;
    if (text === null) {
      text = this.openText = new TreeNode(TEXT, NO_NAME, this.tip.parent, this.scope, this.order);
      text.flags = OPEN | PIECES;
      text.first = piece;
    } else {
      this.lastPiece!.next = piece;
      piece.previous = this.lastPiece;
      text.flags |= LARGE;
    }
    piece.parent = text;
    this.lastPiece = piece;
    if (this.tip.last === text) return;
    if (this.stripsHere() && isBlank(ownValue(piece))) this.unlinkedBytes += bytes;
    else {
      this.append(text);
      this.unlinkedBytes = 0;
    }
  }

  private closeText(): void {
    this.openText!.flags &= ~OPEN;
    this.openText = this.lastPiece = null;
    this.unlinkedBytes = 0;
  }

  protected override section(start: number, end: number): void {
    if (this.projection.text) this.addPiece(this.literal(TEXT, NO_NAME, start, end), end - start);
  }

  protected override comment(start: number, end: number): void {
    this.other(COMMENT, NO_NAME, start, end);
  }

  protected override instruction(target: Name, start: number, end: number): void {
    this.other(PI, target, start, end);
  }

  private other(kind: number, name: Name, start: number, end: number): void {
    if (this.openText !== null) this.closeText();
    this.order++;
    if (this.projection.others) this.append(this.literal(kind, name, start, end));
    this.order++;
  }
}

export function parseXml(input: Buffer | string, options?: ReaderOptions, tree?: TreeOptions): XmlNode {
  const reader = new Reader(options, tree);
  reader.write(typeof input === "string" ? Buffer.from(input) : input);
  reader.end();
  return reader.document;
}
