/** The contract as clients get it: every address and import points at the gateway. */
import { XML_DECLARATION } from "../soap/markup.js";
import { escapeAttribute } from "../xml/references.js";
import { type Document, type DocumentSet, isWsdl, locationAttribute } from "./documents.js";
import { WSDL, XSD } from "./namespaces.js";
import { type Element, elementsOf } from "./tree.js";
import { withAttributes, writeTree } from "./tree-writer.js";

/** Stands for the public URL. No XML document can hold this character. */
const HERE = "\0";

const isPort = (element: Element | undefined) => element?.uri === WSDL && element.local === "port";

export class Publisher {
  private readonly queries = new Map<Document, string>();
  /** By query: a document's text, cut wherever the public URL goes. */
  private readonly pieces = new Map<string, string[]>();

  constructor(private readonly set: DocumentSet) {
    for (const [index, document] of set.documents.entries()) {
      this.queries.set(document, index === 0 ? "wsdl" : `${isWsdl(document.root) ? "wsdl" : "xsd"}=${index}`);
    }
  }

  publish(rawQuery: string, publicUrl: string): Buffer | undefined {
    const query = rawQuery.toLowerCase().replace(/^wsdl=$/, "wsdl");
    if (!this.pieces.has(query)) {
      const document = this.set.documents.find((one) => this.queries.get(one) === query);
      if (document === undefined) return undefined;
      this.pieces.set(query, this.write(document).split(HERE));
    }
    return Buffer.from(this.pieces.get(query)!.join(escapeAttribute(publicUrl)));
  }

  private write(document: Document): string {
    const text = writeTree(document.root, (element) => this.redirect(element));
    return `${XML_DECLARATION}\n${text}\n`;
  }

  private redirect(element: Element): Element {
    const target = this.set.targets.get(element);
    if (target !== undefined) {
      return withAttributes(element, { [locationAttribute(element)]: `${HERE}?${this.queries.get(target)}` });
    }
    if (element.uri === XSD && element.local === "import")
      return withAttributes(element, { schemaLocation: undefined });
    if (!isPort(element.parent)) return element;
    if (element.local === "address") return withAttributes(element, { location: HERE });
    if (element.local !== "EndpointReference") return element;
    const content = elementsOf(element).map((child) =>
      child.local === "Address" ? { ...child, content: [HERE] } : child,
    );
    return { ...element, content };
  }
}
