/**
 * Rewrites a contract's schemas as one set that libxml2 can compile from memory. It imports a namespace only once,
 * and knows nothing of schemas that see each other only by standing in the same WSDL. So each namespace gets one
 * schema that includes all of its own, and a root imports those.
 */
import { createHash } from "node:crypto";
import { XSD } from "../namespaces.js";
import type { Message, Part } from "../operations.js";
import type { Schema, Schemas } from "../schemas.js";
import { type Element, elementsOf, nameIn } from "../tree.js";
import { declarations, nameAttribute, tag, withAttributes, writeAttributes } from "../tree-writer.js";

/** Plain data, so that it can go to a worker. The first is the root. */
export type Bundle = readonly {
  readonly name: string;
  readonly text: string;
  /** The file that this was made from, line for line. */
  readonly origin?: string;
}[];

const xsd = (local: string, attributes: Element["attributes"], content = "") =>
  tag(local, { xmlns: XSD, ...attributes }, content);

const schemaFor = (namespace: string, content: string) =>
  xsd("schema", { targetNamespace: namespace || undefined }, content);

const importOf = (namespace: string) =>
  xsd("import", { namespace: namespace || undefined, schemaLocation: umbrellaName(namespace) });

const umbrellaName = (namespace: string) => `namespace-${Buffer.from(namespace).toString("hex")}.xsd`;

class SchemaWriter {
  private line = 1;

  constructor(
    private readonly schemas: Schemas,
    private readonly schema: Schema,
    private readonly nameOf: (root: Element | undefined) => string | undefined,
  ) {}

  write(imports: string): string {
    const { root, namespace } = this.schema;
    // A chameleon is given its namespace here, so each place that includes it has a copy of its own.
    const element = withAttributes(root, { ...declarations(root.namespaces), targetNamespace: namespace || undefined });
    return this.element(element, imports);
  }

  private element(element: Element, opening = ""): string {
    const padding = "\n".repeat(Math.max(0, element.line - this.line));
    this.line += padding.length;
    const start = `${padding}<${element.qualified}${writeAttributes(this.attributes(element))}>${opening}`;
    const content = elementsOf(element).map((child) => this.child(child));
    return `${start}${content.join("")}</${element.qualified}>`;
  }

  /** A chameleon's references to names in no namespace mean names in the namespace that it has taken on. */
  private attributes(element: Element): Element["attributes"] {
    const { root, namespace } = this.schema;
    if (root.attributes.targetNamespace || namespace === "" || element.namespaces[""]) return element.attributes;
    return { ...element.attributes, xmlns: namespace };
  }

  private child(node: Element): string {
    if (node.uri !== XSD || node.local === "annotation" || node.local === "import") return "";
    if (node.local === "include" || node.local === "redefine") {
      const schemaLocation = this.nameOf(this.schemas.set.targets.get(node)?.root);
      return schemaLocation === undefined ? "" : this.element(withAttributes(node, { schemaLocation }));
    }
    if (node.parent === this.schema.root && this.schemas.isRepeat({ node, schema: this.schema })) return "";
    // .NET describes a DataSet as a schema followed by its rows, and refers to xs:schema without defining it.
    if (node.local === "element" && nameIn(node, "ref")?.uri === XSD) {
      const { minOccurs, maxOccurs } = node.attributes;
      return xsd("any", { namespace: XSD, processContents: "skip", minOccurs, maxOccurs });
    }
    return this.element(node);
  }
}

function partDeclaration({ name, element, type }: Part): string {
  const attributes = element ? nameAttribute("ref", element) : { name, ...(type && nameAttribute("type", type)) };
  return tag("xs:element", { "xmlns:xs": XSD, ...attributes });
}

/** The elements that a message defines outside the schemas: its rpc wrapper, or its parts that have only a type. */
function ownDeclarations({ wrapper, body }: Message): string {
  if (wrapper === undefined)
    return body
      .filter(({ element }) => !element)
      .map(partDeclaration)
      .join("");
  const parts = xsd("sequence", {}, body.map(partDeclaration).join(""));
  return xsd("element", { name: wrapper.local }, xsd("complexType", {}, parts));
}

/**
 * Where those elements are declared. Their real names will not do: overloads share one, and so may a schema's element.
 * The check moves them here while it validates them.
 */
export const messageNamespace = (message: Message): string =>
  `urn:sluice:message:${createHash("sha256").update(ownDeclarations(message)).digest("hex").slice(0, 16)}`;

export function bundleSchemas(schemas: Schemas, messages: readonly Message[]): Bundle {
  const own = schemas.all.filter(({ namespace }) => namespace !== XSD);
  const defining = messages.filter((message) => !message.encoded && ownDeclarations(message) !== "");
  const declared = new Map(defining.map((message) => [messageNamespace(message), ownDeclarations(message)]));
  const namespaces = [...new Set(own.map(({ namespace }) => namespace))];
  // With no location, an import only makes a namespace visible. Many WSDLs leave out imports that they need.
  const importsFor = (namespace: string) =>
    namespaces.map((other) => (other === namespace ? "" : xsd("import", { namespace: other || undefined }))).join("");
  const fileName = (schema: Schema | undefined) => schema && `schema-${own.indexOf(schema)}.xsd`;

  const members = own.map((schema) => {
    const nameOf = (root: Element | undefined) =>
      fileName(own.find((other) => other.root === root && other.namespace === schema.namespace));
    const text = new SchemaWriter(schemas, schema, nameOf).write(importsFor(schema.namespace));
    return { name: fileName(schema)!, text, origin: schema.root.file };
  });
  const all = [...namespaces, ...declared.keys()];
  const umbrellas = all.map((namespace) => {
    const includes = own
      .filter((schema) => schema.namespace === namespace && !schema.included)
      .map((schema) => xsd("include", { schemaLocation: fileName(schema) }));
    const content = importsFor(namespace) + includes.join("") + (declared.get(namespace) ?? "");
    return { name: umbrellaName(namespace), text: schemaFor(namespace, content) };
  });
  const root = { name: "root.xsd", text: schemaFor("urn:sluice:contract", all.map(importOf).join("")) };
  return [root, ...umbrellas, ...members];
}
