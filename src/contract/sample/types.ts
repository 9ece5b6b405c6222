/** What a schema's declarations say about types. */

import { expandedName, type QualifiedName } from "../../soap/names.js";
import { SOAP_ENCODING, WSDL, XSD } from "../namespaces.js";
import { type Component, childComponents, componentName, referenceIn, type Schemas } from "../schemas.js";
import { attributesOf, descendantsOf, type Element, resolveName } from "../tree.js";

/** A type's definition, or the name of one that is built in. */
export type Type = Component | string;

/** Ends the search in a schema whose types derive from each other in a circle. */
export const MAX_DERIVATIONS = 64;

export const isTrue = (text: string | undefined) => text === "true" || text === "1";

export const derivationOf = (type: Component): Component | undefined =>
  childComponents(type, "complexContent", "simpleContent").flatMap((content) =>
    childComponents(content, "extension", "restriction"),
  )[0];

/** An unknown type is taken as anyType, so that a flaw in a schema costs one value and not the whole sample. */
export function typeNamed(schemas: Schemas, name: QualifiedName | undefined, from?: Element): Type {
  if (name?.uri === XSD) return name.local;
  if (name?.uri === SOAP_ENCODING && /^[a-z]/.test(name.local)) return name.local.replace(/^base64$/, "base64Binary");
  return schemas.find("type", name, from) ?? "anyType";
}

/** The type that a declaration or a derivation holds, or else names in `attribute`. */
export const typeIn = (schemas: Schemas, owner: Component, attribute: string): Type =>
  childComponents(owner, "simpleType", "complexType")[0] ??
  typeNamed(schemas, referenceIn(owner, attribute), owner.node);

export function declaredName(declaration: Component, defaultForm: string): QualifiedName {
  const { node, schema } = declaration;
  const isGlobal = node.parent === schema.root;
  const qualified = isGlobal || (node.attributes.form ?? schema.root.attributes[defaultForm]) === "qualified";
  return { ...componentName(declaration), ...(qualified ? {} : { uri: "" }) };
}

/** A type and the complex types that it derives from, nearest first. */
export function lineageOf(schemas: Schemas, type: Component): Component[] {
  const lineage = [type];
  for (let step = derivationOf(type); step && lineage.length < MAX_DERIVATIONS; ) {
    const base = typeNamed(schemas, referenceIn(step, "base"), step.node);
    if (typeof base === "string") break;
    lineage.push(base);
    step = derivationOf(base);
  }
  return lineage;
}

export function attributeUses(schemas: Schemas, owner: Component, seen = new Set<Element>()): Component[] {
  if (seen.has(owner.node)) return [];
  seen.add(owner.node);
  return childComponents(owner, "attribute", "attributeGroup").flatMap((one) => {
    if (one.node.local === "attribute") return [one];
    const group = schemas.find("attributeGroup", referenceIn(one, "ref"), one.node);
    return group ? attributeUses(schemas, group, seen) : [];
  });
}

/** Of a SOAP-encoded array: the type of its items, and its ranks, such as `[]` or `[][,]`. */
export function arrayMember(schemas: Schemas, type: Component): { itemName: QualifiedName; ranks: string } | undefined {
  const isArray = (one: Component) => expandedName(componentName(one)) === `{${SOAP_ENCODING}}Array`;
  const lineage = lineageOf(schemas, type);
  if (!lineage.some(isArray)) return undefined;
  const nodes = lineage.flatMap(({ node }) => [...descendantsOf(node)]);
  const declared = nodes.flatMap((node) => {
    const text = attributesOf(node).find(({ uri, local }) => uri === WSDL && local === "arrayType")?.value;
    return text === undefined ? [] : { node, text };
  })[0];
  const member = nodes.find(({ local, attributes }) => local === "element" && attributes.type);
  const [, text, ranks = ""] = /^([^[]*)(.*)$/s.exec(declared?.text ?? member?.attributes.type ?? "")!;
  const itemName = text ? resolveName(declared?.node ?? member!, text) : { uri: XSD, local: "anyType" };
  return { itemName, ranks };
}
