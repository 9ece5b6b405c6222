/** Sample messages for a contract's operations. */

import type { QualifiedName } from "../../soap/names.js";
import { isNCName, XML_NAMESPACE } from "../../xml/names.js";
import { escapeText } from "../../xml/references.js";
import { SOAP_ENCODING, XSD, XSI } from "../namespaces.js";
import type { Message } from "../operations.js";
import type { Schemas } from "../schemas.js";
import { descendantsOf } from "../tree.js";
import { writeAttributes } from "../tree-writer.js";
import { emptySample, Instances, type Sample } from "./instance.js";
import type { Value } from "./values.js";

export interface SampleMessage {
  /** Indented XML, each element declaring the namespaces that it uses. */
  readonly headers: string;
  readonly body: string;
  /** By prefix, the namespaces of the Body's elements and attributes. */
  readonly namespaces: Readonly<Record<string, string>>;
}

const RESERVED = /^(xml.*|xsl|soap)$/i;

export class Samples {
  /** By namespace. A namespace keeps its prefix through all the files of a project. */
  private readonly prefixes = new Map([
    [XML_NAMESPACE, "xml"],
    [XSD, "xsd"],
    [XSI, "xsi"],
    [SOAP_ENCODING, "soapenc"],
  ]);
  private readonly authorsPrefixes: [prefix: string, uri: string | undefined][];

  constructor(private readonly schemas: Schemas) {
    const elements = schemas.set.documents.flatMap(({ root }) => [...descendantsOf(root)]);
    this.authorsPrefixes = [...new Set(elements.map(({ namespaces }) => namespaces))].flatMap(Object.entries);
  }

  /** The name with its prefix: the contract's own if that is free, or else one made from the namespace's last word. */
  qualified({ uri, local }: QualifiedName): string {
    if (uri === "") return local;
    if (!this.prefixes.has(uri)) {
      const taken = new Set(this.prefixes.values());
      const isFree = (prefix: string) => isNCName(prefix) && !RESERVED.test(prefix) && !taken.has(prefix);
      const word =
        uri
          .toLowerCase()
          .match(/[a-z]{3,}/g)
          ?.filter((one) => one !== "xsd")
          .at(-1) ?? "";
      const authors = this.authorsPrefixes.filter(([, bound]) => bound === uri).map(([prefix]) => prefix);
      let prefix = [...authors.filter((one) => !/^q\d+$/.test(one)), word].find(isFree);
      for (let count = 1; prefix === undefined; count++) prefix = [`ns${count}`].find(isFree);
      this.prefixes.set(uri, prefix);
    }
    return `${this.prefixes.get(uri)}:${local}`;
  }

  of({ wrapper, encoded, body, headers }: Message): SampleMessage {
    const instances = new Instances(this.schemas, encoded);
    const parts = body.map((part) => instances.part(part));
    const content = wrapper ? [{ ...emptySample(wrapper), children: parts }] : parts;
    const write = (samples: Sample[]) => samples.map((one) => this.write(one, "", this.namespacesOf([one]))).join("");
    return {
      body: write(content),
      headers: write(headers.filter(({ element }) => element).map((part) => instances.part(part))),
      namespaces: this.namespacesOf(content),
    };
  }

  private namespacesOf(samples: readonly Sample[]): Record<string, string> {
    const valuesIn = ({ name, attributes, children, text = "" }: Sample): Value[] => [
      name,
      text,
      ...attributes.flatMap((attribute) => [attribute.name, attribute.value]),
      ...children.flatMap(valuesIn),
    ];
    const names = samples.flatMap(valuesIn).filter((value) => typeof value !== "string");
    const bound = names.filter(({ uri }) => uri !== "" && uri !== XML_NAMESPACE);
    return Object.fromEntries(bound.map((name) => [this.qualified(name).split(":")[0], name.uri]));
  }

  private write({ name, attributes, children, text }: Sample, indent: string, declare = {}): string {
    const written = (value: Value) => (typeof value === "string" ? value : this.qualified(value));
    const all = Object.fromEntries([
      ...Object.entries(declare).map(([prefix, uri]) => [`xmlns:${prefix}`, uri]),
      ...attributes.map(({ name, value, suffix = "" }) => [written(name), written(value) + suffix]),
    ]);
    const nested = children.map((child) => this.write(child, `${indent}  `)).join("");
    const content = nested ? `\n${nested}${indent}` : escapeText(written(text ?? ""));
    return `${indent}<${written(name)}${writeAttributes(all)}${content ? `>${content}</${written(name)}>` : "/>"}\n`;
  }
}
