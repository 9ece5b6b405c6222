/** The global components of a set of schemas, by name. */

import { expandedName, type QualifiedName } from "../soap/names.js";
import { builtInDocument, type DocumentSet, isSchema, schemasIn } from "./documents.js";
import { XSD } from "./namespaces.js";
import { childrenNamed, descendantsOf, type Element, elementsOf, nameIn } from "./tree.js";
import { WELL_KNOWN_NAMESPACES } from "./well-known.js";

/** A schema in one namespace. One with no target namespace takes on that of each schema that includes it. */
export interface Schema {
  readonly root: Element;
  readonly namespace: string;
  /** It is reached by an include or a redefine, and does not stand alone. */
  readonly included: boolean;
}

/** Any element of a schema. */
export interface Component {
  readonly node: Element;
  readonly schema: Schema;
}

export type Kind = "element" | "attribute" | "type" | "group" | "attributeGroup";

const kindOf = ({ local }: Element) => (local.endsWith("Type") ? "type" : local);

export const childComponents = ({ node, schema }: Component, ...locals: string[]): Component[] =>
  childrenNamed(node, XSD, ...locals).map((child) => ({ node: child, schema }));

export const componentName = ({ node, schema }: Component): QualifiedName => ({
  uri: schema.namespace,
  local: node.attributes.name ?? "",
});

/** The name in an attribute such as `type` or `ref`. */
export function referenceIn({ node, schema }: Component, attribute: string): QualifiedName | undefined {
  const name = nameIn(node, attribute);
  return name?.uri === "" && !schema.root.attributes.targetNamespace ? { ...name, uri: schema.namespace } : name;
}

export class Schemas {
  readonly all: Schema[] = [];
  /** Each name's definitions. The first is in force; a redefinition comes ahead of what it redefines. */
  private readonly definitions = new Map<string, Component[]>();

  constructor(readonly set: DocumentSet) {
    const links = [...set.targets];
    const reachedBy = (root: Element) => links.filter(([, target]) => target.root === root).map(([link]) => link.local);
    const roots = set.documents.flatMap(({ root }) => schemasIn(root));
    for (const [index, root] of roots.entries()) {
      const ways = reachedBy(root);
      const standsAlone = index === 0 || ways.length === 0 || (ways.includes("import") && !ways.includes("redefine"));
      if (standsAlone) this.add({ root, namespace: root.attributes.targetNamespace ?? "", included: false });
    }
    const mentioned = new Set(roots.flatMap((root) => [...descendantsOf(root)].flatMap(namespacesUsedBy)));
    for (const namespace of WELL_KNOWN_NAMESPACES) {
      if (!mentioned.has(namespace) || this.all.some((schema) => schema.namespace === namespace)) continue;
      this.add({ root: builtInDocument(namespace)!.root, namespace, included: false });
    }
  }

  private add(schema: Schema): void {
    if (this.all.some(({ root, namespace }) => root === schema.root && namespace === schema.namespace)) return;
    this.all.push(schema);
    const redefined = childrenNamed(schema.root, XSD, "redefine").flatMap(elementsOf);
    for (const node of [...redefined, ...elementsOf(schema.root)]) {
      if (node.uri !== XSD || node.attributes.name === undefined) continue;
      const component = { node, schema };
      const key = `${kindOf(node)} ${expandedName(componentName(component))}`;
      this.definitions.set(key, [...(this.definitions.get(key) ?? []), component]);
    }
    for (const link of childrenNamed(schema.root, XSD, "include", "redefine")) {
      const root = this.set.targets.get(link)?.root;
      if (root && isSchema(root)) this.add({ root, namespace: schema.namespace, included: true });
    }
  }

  /** `from` matters inside a redefinition, where a component's own name means the one that it replaces. */
  find(kind: Kind, name: QualifiedName | undefined, from?: Element): Component | undefined {
    const found = (name && this.definitions.get(`${kind} ${expandedName(name)}`)) ?? [];
    const isSelf = from !== undefined && found[0]?.node.parent?.local === "redefine" && contains(found[0].node, from);
    return found[isSelf ? 1 : 0];
  }

  globals(kind: Kind): Component[] {
    return [...this.definitions].filter(([key]) => key.startsWith(`${kind} `)).map(([, [first]]) => first);
  }

  /** Whether a top-level component says again what an earlier schema said, as WSDLs with several schemas often do. */
  isRepeat({ node, schema }: Component): boolean {
    const all = this.definitions.get(`${kindOf(node)} ${expandedName(componentName({ node, schema }))}`) ?? [];
    const first = all.find((one) => one.node.parent === one.schema.root);
    return first !== undefined && first.node !== node;
  }
}

const contains = (ancestor: Element, node: Element | undefined): boolean =>
  node !== undefined && (node === ancestor || contains(ancestor, node.parent));

const namespacesUsedBy = (node: Element) => ["ref", "type", "base", "itemType"].map((name) => nameIn(node, name)?.uri);
