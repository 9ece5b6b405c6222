/** Makes an element that is valid by its declaration. */

import { expandedName, type QualifiedName } from "../../soap/names.js";
import { SOAP_ENCODING, XSD, XSI } from "../namespaces.js";
import type { Part } from "../operations.js";
import { type Component, childComponents, componentName, referenceIn, type Schemas } from "../schemas.js";
import type { Element } from "../tree.js";
import {
  arrayMember,
  attributeUses,
  declaredName,
  derivationOf,
  isTrue,
  lineageOf,
  type Type,
  typeIn,
  typeNamed,
} from "./types.js";
import { type Value, Values } from "./values.js";

export interface Sample {
  readonly name: QualifiedName;
  readonly attributes: { readonly name: QualifiedName; readonly value: Value; readonly suffix?: string }[];
  readonly children: Sample[];
  text?: Value;
}

/** Optional content is left out past these, so that a sample of a large schema can still be read. */
const OPTIONAL_DEPTH = 6;
const OPTIONAL_ELEMENTS = 150;
/** Where even required content stops: only a schema that no document can meet, or a vast one, gets here. */
const MAX_DEPTH = 100;
const MAX_ELEMENTS = 20_000;

const PARTICLES = ["element", "sequence", "choice", "all", "group", "any"];
const XSI_TYPE = { uri: XSI, local: "type" };

export const emptySample = (name: QualifiedName): Sample => ({ name, attributes: [], children: [] });

/** Makes the elements of one message. */
export class Instances {
  private readonly values: Values;
  /** The complex types and groups being filled in. */
  private readonly open: Element[] = [];
  private count = 0;
  /** How often required content led back into something that was open. */
  private loops = 0;

  constructor(
    private readonly schemas: Schemas,
    private readonly encoded: boolean,
  ) {
    this.values = new Values(schemas);
  }

  part({ name, element, type }: Part): Sample {
    if (element === undefined) return this.typed({ uri: "", local: name }, typeNamed(this.schemas, type), type);
    const declaration = this.schemas.find("element", element);
    return declaration ? this.element(declaration) : emptySample(element);
  }

  private element(declaration: Component, depth = 0): Sample {
    const { attributes } = declaration.node;
    const name = declaredName(declaration, "elementFormDefault");
    if (isTrue(attributes.abstract) && depth < MAX_DEPTH) {
      const replaces = (one: Component) => {
        const head = referenceIn(one, "substitutionGroup");
        return head !== undefined && expandedName(head) === expandedName(name);
      };
      const substitute = this.schemas.globals("element").find(replaces);
      if (substitute) return this.element(substitute, depth + 1);
    }
    const untyped = !attributes.type && childComponents(declaration, "simpleType", "complexType").length === 0;
    const typed =
      (untyped && this.schemas.find("element", referenceIn(declaration, "substitutionGroup"))) || declaration;
    const type = typeIn(this.schemas, typed, "type");
    if (isTrue(attributes.nillable) && typeof type !== "string" && (this.isFull() || this.open.includes(type.node))) {
      const nil = emptySample(name);
      this.addAttributes(nil, type);
      nil.attributes.push({ name: { uri: XSI, local: "nil" }, value: "true" });
      return nil;
    }
    const sample = this.typed(name, type, referenceIn(typed, "type"));
    if (sample.children.length === 0) sample.text = attributes.fixed ?? attributes.default ?? sample.text;
    return sample;
  }

  private typed(name: QualifiedName, declared: Type, declaredAs: QualifiedName | undefined): Sample {
    this.count++;
    const sample = emptySample(name);
    const type = this.concrete(declared);
    const typeName = type === declared ? declaredAs : componentName(type as Component);
    if (typeName && (type !== declared || this.encoded)) {
      const isAny = typeName.uri === XSD && typeName.local === "anyType";
      sample.attributes.push({ name: XSI_TYPE, value: isAny ? { uri: XSD, local: "string" } : typeName });
    }
    if (typeof type === "string" || type.node.local === "simpleType" || childComponents(type, "simpleContent")[0]) {
      sample.text = this.values.of(type, name.local);
    } else sample.children.push(...this.inside(type, () => this.arrayItems(sample, type) ?? this.content(type)));
    if (typeof type !== "string") this.addAttributes(sample, type);
    return sample;
  }

  private inside(definition: Component, fill: () => Sample[]): Sample[] {
    // A second round is allowed: by then nothing optional is taken, and a choice looks for a way out.
    if (this.open.filter((node) => node === definition.node).length > 1 || this.open.length > MAX_DEPTH) {
      this.loops++;
      return [];
    }
    this.open.push(definition.node);
    const samples = fill();
    this.open.pop();
    return samples;
  }

  private isFull(): boolean {
    const isRepeating = new Set(this.open).size < this.open.length;
    return isRepeating || this.open.length > OPTIONAL_DEPTH || this.count > OPTIONAL_ELEMENTS;
  }

  private concrete(type: Type): Type {
    if (typeof type === "string" || !isTrue(type.node.attributes.abstract)) return type;
    const derived = this.schemas
      .globals("type")
      .filter(
        (one) =>
          !isTrue(one.node.attributes.abstract) && lineageOf(this.schemas, one).some(({ node }) => node === type.node),
      );
    return derived.find(({ node }) => !this.open.includes(node)) ?? derived[0] ?? type;
  }

  private content(type: Component): Sample[] {
    const bodies = lineageOf(this.schemas, type).map((one) => derivationOf(one) ?? one);
    const last = bodies.findIndex(({ node }) => node.local !== "extension");
    const inherited = (last < 0 ? bodies : bodies.slice(0, last + 1)).reverse();
    return inherited.flatMap((body) => childComponents(body, ...PARTICLES)).flatMap((one) => this.particle(one));
  }

  /** The content of a SOAP-encoded array, or undefined if the type is not one. */
  private arrayItems(array: Sample, type: Component): Sample[] | undefined {
    const member = this.encoded ? arrayMember(this.schemas, type) : undefined;
    if (member === undefined) return undefined;
    const { itemName, ranks } = member;
    const itemType = typeNamed(this.schemas, itemName);
    // An array of arrays, or of several dimensions, is left empty.
    const isSimple = ranks.length <= 2 && !(typeof itemType !== "string" && this.open.includes(itemType.node));
    const items = isSimple ? [this.typed({ uri: "", local: "item" }, itemType, itemName)] : [];
    const size = (commas: string) => `[${commas.split(",").fill(String(items.length))}]`;
    const suffix = (ranks || "[]").replace(/\[([^[]*)\]$/, (_, commas) => size(commas));
    array.attributes.push({ name: { uri: SOAP_ENCODING, local: "arrayType" }, value: itemName, suffix });
    return items;
  }

  private particle(particle: Component): Sample[] {
    const { local, attributes } = particle.node;
    const least = Number(attributes.minOccurs ?? 1);
    if (attributes.maxOccurs === "0" || this.count > MAX_ELEMENTS) return [];
    if (least === 0) return local === "any" || this.isFull() ? [] : (this.attempt(() => this.term(particle)) ?? []);
    const samples: Sample[] = [];
    for (let made = 0; made < Math.min(least, MAX_ELEMENTS) && this.count <= MAX_ELEMENTS; made++) {
      samples.push(...this.term(particle));
    }
    return samples;
  }

  /** Undefined if the content cannot be finished from here. */
  private attempt(make: () => Sample[]): Sample[] | undefined {
    const { loops } = this;
    const samples = make();
    if (this.loops === loops) return samples;
    this.loops = loops;
    return undefined;
  }

  private term(term: Component): Sample[] {
    const members = (parent: Component) => childComponents(parent, ...PARTICLES);
    const reference = referenceIn(term, "ref");
    switch (term.node.local) {
      case "element": {
        const declaration = reference ? this.schemas.find("element", reference) : term;
        return [declaration ? this.element(declaration) : emptySample(reference!)];
      }
      case "group": {
        const group = this.schemas.find("group", reference, term.node);
        return group ? this.inside(group, () => members(group).flatMap((one) => this.particle(one))) : [];
      }
      case "choice":
        for (const option of members(term).filter(({ node }) => node.attributes.maxOccurs !== "0")) {
          const samples = this.attempt(() => this.particle(option));
          if (samples !== undefined) return samples;
        }
        if (members(term).length > 0) this.loops++;
        return [];
      case "any":
        return [this.wildcard(term)];
      default:
        return members(term).flatMap((one) => this.particle(one));
    }
  }

  private wildcard({ node, schema }: Component): Sample {
    const { namespace = "##any", processContents = "strict" } = node.attributes;
    const special: Record<string, string> = { "##targetNamespace": schema.namespace, "##local": "" };
    const listed = namespace
      .trim()
      .split(/\s+/)
      .map((token) => special[token] ?? token);
    const allows = (uri: string) =>
      listed[0] === "##any" ||
      (listed[0] === "##other" ? uri !== "" && uri !== schema.namespace : listed.includes(uri));
    const candidates = processContents === "strict" ? this.schemas.globals("element") : [];
    for (const candidate of candidates.filter((one) => allows(one.schema.namespace))) {
      const samples = this.attempt(() => [this.element(candidate)]);
      if (samples !== undefined) return samples[0];
    }
    return emptySample({ uri: listed[0].startsWith("##") ? "urn:example:extension" : listed[0], local: "any" });
  }

  /** Adds the attributes that are required, and the optional ones that have no namespace and refer to nothing. */
  private addAttributes(sample: Sample, type: Component): void {
    const own = lineageOf(this.schemas, type).filter(({ schema }) => schema.namespace !== SOAP_ENCODING);
    const decided = new Set<string>();
    for (const use of own.flatMap((one) => attributeUses(this.schemas, derivationOf(one) ?? one))) {
      const reference = referenceIn(use, "ref");
      const declaration = this.schemas.find("attribute", reference) ?? use;
      const name = reference ?? declaredName(use, "attributeFormDefault");
      if (decided.has(expandedName(name))) continue;
      decided.add(expandedName(name));
      const {
        use: need = "optional",
        fixed,
        default: preset,
        type = "",
      } = { ...declaration.node.attributes, ...use.node.attributes };
      if (need === "prohibited" || (need === "optional" && (name.uri !== "" || /IDREF|ENTIT/.test(type)))) continue;
      const value = fixed ?? preset ?? this.values.of(typeIn(this.schemas, declaration, "type"), name.local);
      sample.attributes.push({ name, value });
    }
  }
}
