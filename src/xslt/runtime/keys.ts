/** key(): an index for each key and tree, begun when first asked. */
import type { Scope } from "../../xml/names.js";
import { DOCUMENT, OPEN, PENDING, rootOf, type XmlNode } from "../../xml/nodes.js";
import { inDocumentOrder } from "../../xml/order.js";
import type { Item } from "../values/items.js";
import type { CompiledKey, Items } from "./compiled.js";
import type { Context } from "./context.js";
import { KeyIndex } from "./key-index.js";
import { expandedName } from "./names.js";
import { fail } from "./sequences.js";

type ByRoot = WeakMap<XmlNode, KeyIndex>;

/** Complete indexes of lookup files, which every run shares. */
const sharedIndexes = new WeakMap<CompiledKey, ByRoot>();

const newByRoot = (): ByRoot => new WeakMap();

function inputIndex(context: Context, key: CompiledKey, input: XmlNode): KeyIndex {
  // Release may be running a total that the stylesheet never asks for, and an index would hold on to its nodes.
  if (input.flags & OPEN && context.inBackground) throw PENDING;
  context.keyIndexes ??= new Map();
  let index = context.keyIndexes.get(key);
  if (index === undefined) context.keyIndexes.set(key, (index = new KeyIndex(key, input)));
  if (input.flags & OPEN) throw PENDING;
  if (!index.isComplete) index.complete(context);
  return index;
}

function indexOf(context: Context, key: CompiledKey, root: XmlNode): KeyIndex {
  if (root === context.input) return inputIndex(context, key, root);
  if (root.kind !== DOCUMENT && !key.compat) fail("XTDE1270", "key() needs a tree whose root is a document");
  const own = context.cache(key, newByRoot);
  let index = own.get(root);
  if (index?.isComplete) return index;
  const shared = key.constant && context.isShared(root);
  index ??= (shared ? sharedIndexes.get(key)?.get(root) : undefined) ?? new KeyIndex(key, root);
  own.set(root, index);
  if (!index.isComplete) index.complete(context);
  if (shared) sharedIndexes.set(key, (sharedIndexes.get(key) ?? newByRoot()).set(root, index));
  return index;
}

export function keyNamed(context: Context, name: string, namespaces: Scope | null): CompiledKey {
  const expanded = namespaces === null ? name : expandedName(name, namespaces, "XTDE1260");
  return context.compiled.keys.get(expanded) ?? fail("XTDE1260", `there is no key named ${name}`);
}

/** `values` is one item or a sequence of them. */
export function lookUp(context: Context, key: CompiledKey, values: Item | Items, top: XmlNode): readonly XmlNode[] {
  const index = indexOf(context, key, rootOf(top));
  const found = !Array.isArray(values)
    ? index.find(values as Item)
    : values.length === 1
      ? index.find(values[0])
      : inDocumentOrder(values.flatMap((item) => index.find(item)));
  return top.parent === null ? found : found.filter((node) => isWithin(node, top));
}

function isWithin(node: XmlNode, top: XmlNode): boolean {
  let above: XmlNode | null = node;
  while (above !== null && above !== top) above = above.parent;
  return above === top;
}

/** Whether looking up the node's own values would give the node itself first. */
export const leadsGroup = (context: Context, key: CompiledKey, node: XmlNode, root: XmlNode): boolean =>
  indexOf(context, key, root).leads(node);
