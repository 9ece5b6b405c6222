/** node-set() under each vendor's name, and EXSLT's common, sets and math modules. */
import { TreeBuilder } from "../../../xml/builder.js";
import { Name } from "../../../xml/names.js";
import { children, DOCUMENT, PARSED, stringValue, XmlNode } from "../../../xml/nodes.js";
import { compareOrder, inDocumentOrder } from "../../../xml/order.js";
import type { Item } from "../../values/items.js";
import { isNumeric } from "../../values/numbers.js";
import { compatItemNumber, compatItemString } from "../../values/sequences.js";
import { inNamespace, SHALLOW } from "../define.js";
import { ELEMENTARY_FUNCTIONS, power } from "../numeric.js";
import { distinctBy } from "../sequences.js";

const common = inNamespace("http://exslt.org/common");
const set = inNamespace("http://exslt.org/sets");
const math = inNamespace("http://exslt.org/math");

type Nodes = readonly XmlNode[];

/** Sibling elements in a new document, one for each text. */
export function textElements(local: string, texts: readonly string[]): XmlNode[] {
  const builder = new TreeBuilder();
  const name = new Name("", "", local);
  for (const text of texts) {
    builder.startElement(name);
    builder.text(text);
    builder.endElement();
  }
  return children(builder.finish());
}

/** A result tree fragment is a document node already. Any other value becomes a text node. */
function nodeSet(items: readonly Item[]): Nodes {
  if (items.every((item) => item instanceof XmlNode)) return items;
  const builder = new TreeBuilder();
  builder.text(items.map(compatItemString).join(" "));
  return children(builder.finish());
}

function objectType(items: readonly Item[]): string {
  const [item] = items;
  if (items.length !== 1) return "node-set";
  if (item instanceof XmlNode) {
    return item.kind === DOCUMENT && !(item.flags & PARSED) ? "RTF" : "node-set";
  }
  return typeof item === "boolean" ? "boolean" : isNumeric(item) ? "number" : "string";
}

function among(nodes: Nodes, others: Nodes, wanted: boolean): Nodes {
  const members = new Set(others);
  return inDocumentOrder(nodes.filter((node) => members.has(node) === wanted));
}

/** The nodes on one side of the first of `marks`, which must be among them. */
function beside(nodes: Nodes, marks: Nodes, side: number): Nodes {
  if (marks.length === 0) return nodes;
  const [mark] = inDocumentOrder(marks);
  return nodes.includes(mark) ? nodes.filter((node) => compareOrder(node, mark) * side > 0) : [];
}

const extreme = (items: readonly Item[], pick: (a: number, b: number) => number): number =>
  items.length === 0 ? Number.NaN : items.map(compatItemNumber).reduce((best, number) => pick(best, number));

function extremeNodes(nodes: Nodes, pick: (a: number, b: number) => number): Nodes {
  const best = extreme(nodes, pick);
  return nodes.filter((node) => compatItemNumber(node) === best);
}

/** EXSLT misspells the square root of two. */
const CONSTANTS = new Map(
  Object.entries({
    PI: Math.PI,
    E: Math.E,
    SQRRT2: Math.SQRT2,
    LN2: Math.LN2,
    LN10: Math.LN10,
    LOG2E: Math.LOG2E,
    SQRT1_2: Math.SQRT1_2,
  }),
);

/** `precision` counts characters, as it does in libxslt. */
const constant = (name: string, precision: number): number =>
  precision >= 1 ? Number(String(CONSTANTS.get(name)).slice(0, precision)) : Number.NaN;

export const EXSLT_COMMON_FUNCTIONS = [
  common("node-set(item*) node*", nodeSet, SHALLOW),
  inNamespace("urn:schemas-microsoft-com:xslt")("node-set(item*) node*", nodeSet, SHALLOW),
  inNamespace("http://xml.apache.org/xalan")("nodeset(item*) node*", nodeSet, SHALLOW),
  inNamespace("http://xml.apache.org/xslt")("nodeset(item*) node*", nodeSet, SHALLOW),
  common("object-type(item*) string", objectType, SHALLOW),
  set("difference(node*, node*) node*", (a: Nodes, b: Nodes) => among(a, b, false), SHALLOW),
  set("intersection(node*, node*) node*", (a: Nodes, b: Nodes) => among(a, b, true), SHALLOW),
  set("has-same-node(node*, node*) boolean", (a: Nodes, b: Nodes) => among(a, b, true).length > 0, SHALLOW),
  set("distinct(node*) node*", (nodes: Nodes) => distinctBy(inDocumentOrder(nodes), stringValue)),
  set("leading(node*, node*) node*", (nodes: Nodes, marks: Nodes) => beside(nodes, marks, -1), SHALLOW),
  set("trailing(node*, node*) node*", (nodes: Nodes, marks: Nodes) => beside(nodes, marks, 1), SHALLOW),
  math("min(atomic*) double", (items: Item[]) => extreme(items, Math.min)),
  math("max(atomic*) double", (items: Item[]) => extreme(items, Math.max)),
  math("lowest(node*) node*", (nodes: Nodes) => extremeNodes(nodes, Math.min)),
  math("highest(node*) node*", (nodes: Nodes) => extremeNodes(nodes, Math.max)),
  ...[...ELEMENTARY_FUNCTIONS, "abs" as const].map((name) => math(`${name}(double) double`, Math[name])),
  math("power(double, double) double", power),
  math("atan2(double, double) double", Math.atan2),
  math("constant(string, double) double", constant),
  math("random() double", () => Math.random(), { dynamic: true }),
].flat();
