/** key(): an index for each key and tree, built when first asked. */
import type { Scope } from "../../xml/names.js";
import { DOCUMENT, OPEN, PENDING, rootOf, stringValue, XmlNode } from "../../xml/nodes.js";
import { inDocumentOrder } from "../../xml/order.js";
import { atomicKey } from "../values/compare.js";
import type { Item } from "../values/items.js";
import { compatItemString } from "../values/sequences.js";
import { nextDescendant, nextNonText } from "./axes.js";
import type { CompiledKey, Items } from "./compiled.js";
import type { Context } from "./context.js";
import { expandedName } from "./names.js";
import { fail } from "./sequences.js";

type Index = Map<unknown, XmlNode[]>;
/** Null while it is being built. */
type Indexes = Pick<WeakMap<XmlNode, Index | null>, "get" | "delete"> & {
  set(root: XmlNode, index: Index | null): Indexes;
};

const NO_NODES: readonly XmlNode[] = [];
const sharedIndexes = new WeakMap<CompiledKey, Indexes>();

function keyValue(item: Item, compat: boolean): unknown {
  if (typeof item === "string") return item;
  return item instanceof XmlNode ? stringValue(item) : compat ? compatItemString(item) : atomicKey(item);
}

function build(context: Context, key: CompiledKey, root: XmlNode): Index {
  const index: Index = new Map();
  const add = (item: Item, node: XmlNode) => {
    const value = keyValue(item, key.compat);
    if (typeof item === "number" && Number.isNaN(item) && !key.compat) return;
    const nodes = index.get(value);
    if (nodes === undefined) index.set(value, [node]);
    else if (nodes[nodes.length - 1] !== node) nodes.push(node);
  };
  const { reach } = key;
  for (
    let node: XmlNode | null = root;
    node !== null;
    node = reach === "elements" ? nextNonText(node, root) : nextDescendant(node, root)
  ) {
    key.index(context, node, add);
    if (reach !== "attributes") continue;
    for (let attribute = node.attributes; attribute !== null; attribute = attribute.next)
      key.index(context, attribute, add);
  }
  return index;
}

const newIndexes = (): Indexes => new WeakMap();
/** A WeakMap would keep a finished run's tree alive through young collections. */
const inputIndexes = (): Indexes => new Map();

function indexOf(context: Context, key: CompiledKey, root: XmlNode): Index {
  const indexes = root === context.input ? context.cache(key.index, inputIndexes) : context.cache(key, newIndexes);
  let index = indexes.get(root);
  if (index === null) fail("XTDE0640", "a key depends on itself");
  if (index !== undefined) return index;
  if (root.kind !== DOCUMENT && !key.compat) fail("XTDE1270", "key() needs a tree whose root is a document");
  if (root.flags & OPEN) throw PENDING;
  const shared = key.constant && context.isShared(root);
  index = shared ? sharedIndexes.get(key)?.get(root) : undefined;
  indexes.set(root, null);
  try {
    index ??= build(context, key, root);
  } finally {
    indexes.delete(root);
  }
  indexes.set(root, index);
  if (shared) sharedIndexes.set(key, (sharedIndexes.get(key) ?? newIndexes()).set(root, index));
  return index;
}

export function keyNamed(context: Context, name: string, namespaces: Scope | null): CompiledKey {
  const expanded = namespaces === null ? name : expandedName(name, namespaces, "XTDE1260");
  return context.compiled.keys.get(expanded) ?? fail("XTDE1260", `there is no key named ${name}`);
}

/** `values` is one item or a sequence of them. */
export function lookUp(context: Context, key: CompiledKey, values: Item | Items, top: XmlNode): readonly XmlNode[] {
  const index = indexOf(context, key, rootOf(top));
  const find = (item: Item) => index.get(keyValue(item, key.compat)) ?? NO_NODES;
  const found = !Array.isArray(values)
    ? find(values as Item)
    : values.length === 1
      ? find(values[0])
      : inDocumentOrder(values.flatMap(find));
  if (top.parent === null) return found;
  return found.filter((node) => {
    let above: XmlNode | null = node;
    while (above !== null && above !== top) above = above.parent;
    return above === top;
  });
}
