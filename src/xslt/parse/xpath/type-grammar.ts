/** The grammar of node tests and sequence types. */
import { isNCName } from "../../../xml/names.js";
import type { QName } from "../../ir.js";
import type { ItemType, NodeKindName, NodeTest, SequenceType } from "../../types.js";
import { isAtomicType } from "../../values/cast.js";
import type { StyleElement } from "../element.js";
import { lexicalName, SCHEMA } from "../namespaces.js";
import { Cursor } from "./cursor.js";

export interface RankedTest {
  readonly test: NodeTest;
  /** Its default priority as a pattern. */
  readonly priority: number;
}

const PLAIN_KINDS = new Map<string, NodeTest["kind"]>([
  ["node", "node"],
  ["text", "text"],
  ["comment", "comment"],
  ["namespace-node", "namespace"],
]);
const KIND_TESTS = new Set([
  ...PLAIN_KINDS.keys(),
  ...["document-node", "element", "attribute", "processing-instruction", "schema-element", "schema-attribute"],
]);
/** The types that a node has when no schema validated it. */
const UNTYPED = {
  element: ["untyped", "anyType"],
  attribute: ["untypedAtomic", "anyAtomicType", "anySimpleType", "anyType"],
};
const ABSTRACT_TYPES = ["anyAtomicType", "anySimpleType", "NOTATION"];
const LIST_AND_UNION_TYPES = ["NMTOKENS", "IDREFS", "ENTITIES", "numeric", "error"];

export const isSchemaType = (local: string): boolean =>
  isAtomicType(local) || [...UNTYPED.element, ...ABSTRACT_TYPES, ...LIST_AND_UNION_TYPES].includes(local);

export const hasConstructor = (local: string): boolean =>
  (isAtomicType(local) || LIST_AND_UNION_TYPES.includes(local)) && !ABSTRACT_TYPES.includes(local);

export const seesKindTest = (cursor: Cursor): boolean => cursor.seesNameThen("(") && KIND_TESTS.has(cursor.peek().text);

export function nameTest(cursor: Cursor, kind: NodeKindName): RankedTest {
  if (cursor.accept("*")) return { test: { kind }, priority: -0.5 };
  if (cursor.peek().kind === "wildcard") {
    const { text } = cursor.next();
    if (text.startsWith("*")) return { test: { kind, local: text.slice(2) }, priority: -0.25 };
    const { uri } = cursor.element.resolve(`${text.slice(0, -1)}any`, { unbound: "XPST0081" });
    return { test: { kind, uri }, priority: -0.25 };
  }
  const { uri, local } = cursor.name(kind === "element" ? cursor.element.settings.defaultNamespace : "");
  return { test: { kind, uri, local }, priority: 0 };
}

export function kindTest(cursor: Cursor): RankedTest {
  const keyword = cursor.next().text;
  cursor.expect("(");
  const ranked = kindTestBody(cursor, keyword);
  cursor.expect(")");
  return ranked;
}

function kindTestBody(cursor: Cursor, keyword: string): RankedTest {
  switch (keyword) {
    case "element":
    case "attribute":
      return namedKindTest(cursor, keyword);
    case "processing-instruction": {
      if (cursor.sees(")")) return { test: { kind: "pi" }, priority: -0.5 };
      const { kind, text } = cursor.peek();
      if (kind !== "string" && !isNCName(text)) throw cursor.expected("a target");
      const local = cursor.next().text.trim();
      if (!isNCName(local) && !cursor.element.compat)
        throw cursor.element.error("XPTY0004", `"${local}" is not a name`);
      return { test: { kind: "pi", local }, priority: 0 };
    }
    case "document-node": {
      if (cursor.sees(")")) return { test: { kind: "document" }, priority: -0.5 };
      if (!cursor.sees("element", "(") && !cursor.sees("schema-element", "(")) throw cursor.expected("element()");
      const { test, priority } = kindTest(cursor);
      return { test: { kind: "document", element: test }, priority };
    }
    case "schema-element":
    case "schema-attribute":
      throw cursor.element.unsupported(`${keyword}()`);
    default:
      return { test: { kind: PLAIN_KINDS.get(keyword)! }, priority: -0.5 };
  }
}

function namedKindTest(cursor: Cursor, kind: "element" | "attribute"): RankedTest {
  if (cursor.sees(")")) return { test: { kind }, priority: -0.5 };
  if (cursor.peek().kind === "wildcard") throw cursor.expected('a name or "*"');
  const ranked = nameTest(cursor, kind);
  if (!cursor.accept(",")) return ranked;
  const type = typeName(cursor);
  if (kind === "element") cursor.accept("?");
  if (type.uri !== SCHEMA || !isSchemaType(type.local)) throw unknownType(cursor.element, type, "XPST0008");
  const test: NodeTest = UNTYPED[kind].includes(type.local) ? ranked.test : { kind: "none" };
  return { test, priority: ranked.priority === 0 ? 0.25 : 0 };
}

const typeName = (cursor: Cursor): QName => cursor.name(cursor.element.settings.defaultNamespace);

function unknownType(element: StyleElement, name: QName, code: string): Error {
  const hint = name.uri !== SCHEMA && isAtomicType(name.local) ? `did you mean xs:${name.local}?` : undefined;
  return element.error(code, `${lexicalName(name)} is not a known type here`, hint);
}

/** The local name of a type that can be cast to. */
export function castTarget(name: QName, element: StyleElement): string {
  if (name.uri === SCHEMA && ABSTRACT_TYPES.includes(name.local)) {
    throw element.error("XPST0080", `nothing can be cast to ${lexicalName(name)}`);
  }
  if (name.uri !== SCHEMA || !hasConstructor(name.local)) throw unknownType(element, name, "XPST0051");
  if (LIST_AND_UNION_TYPES.includes(name.local)) throw element.unsupported(`a cast to xs:${name.local}`);
  return name.local;
}

export function singleType(cursor: Cursor): { type: string; optional: boolean } {
  return { type: castTarget(typeName(cursor), cursor.element), optional: cursor.accept("?") };
}

export function sequenceType(cursor: Cursor): SequenceType {
  if (cursor.accept("empty-sequence", "(", ")")) return { item: { kind: "item" }, occurs: "0" };
  return { item: itemType(cursor), occurs: cursor.acceptAny(["?", "*", "+"] as const) ?? "1" };
}

function itemType(cursor: Cursor): ItemType {
  if (cursor.accept("item", "(", ")")) return { kind: "item" };
  if (seesKindTest(cursor)) return { kind: "node", test: kindTest(cursor).test };
  for (const keyword of ["function", "map", "array"]) {
    if (cursor.sees(keyword, "(")) throw cursor.element.unsupported(`the type ${keyword}()`);
  }
  if (cursor.accept("(")) {
    const type = itemType(cursor);
    cursor.expect(")");
    return type;
  }
  if (cursor.seesNameThen("(")) throw cursor.expected("a type");
  const name = typeName(cursor);
  if (name.uri === SCHEMA) {
    if (name.local === "error" || name.local === "NOTATION") throw cursor.element.unsupported(`xs:${name.local}`);
    if (isAtomicType(name.local)) return { kind: "atomic", name: name.local };
  }
  throw unknownType(cursor.element, name, "XPST0051");
}

/** The type in an element's `as` attribute. */
export function declaredType(element: StyleElement): SequenceType | null {
  const text = element.attribute("as");
  if (text === undefined) return null;
  const cursor = new Cursor(text, element);
  const type = sequenceType(cursor);
  cursor.expectEnd();
  return type;
}

/** One name test from a list in an attribute. */
export function parseNameTest(text: string, kind: NodeKindName, element: StyleElement): RankedTest {
  const cursor = new Cursor(text, element);
  const ranked = nameTest(cursor, kind);
  cursor.expectEnd();
  return ranked;
}
