/** The contract as clients get it: every address and import points at the gateway. */
import { type Document, type DocumentSet, isWsdl, locationAttribute } from "./documents.js";
import { escapeAttribute, withAttributes, writeAttributes, writeTree } from "./markup.js";
import { WSDL, WSDL_SOAP_11, WSDL_SOAP_12, XSD } from "./namespaces.js";
import { definedName, soapBindings } from "./operations.js";
import { childNamed, type Element, elementsOf } from "./tree.js";

/** Stands for the public URL. No XML document can hold this character. */
const HERE = "\0";

/** Contracts that leave the address to the deployment have no service, and most clients need one. */
function madeUpService(set: DocumentSet): string {
  const ports = soapBindings(set).map((binding) => {
    const { uri, local } = definedName(binding);
    const soap = childNamed(binding, WSDL_SOAP_11, "binding") ? WSDL_SOAP_11 : WSDL_SOAP_12;
    const reference = uri === "" ? { xmlns: "", binding: local } : { "xmlns:b": uri, binding: `b:${local}` };
    const address = `<soap:address xmlns:soap="${soap}" location="${HERE}"/>`;
    return `<wsdl:port${writeAttributes({ name: `${local}Port`, ...reference })}>${address}</wsdl:port>`;
  });
  return `<wsdl:service xmlns:wsdl="${WSDL}" name="Service">${ports.join("")}</wsdl:service>\n`;
}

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
    const { documents } = this.set;
    let text = writeTree(document.root, (element) => this.redirect(element));
    if (document === documents[0] && !documents.some(({ root }) => childNamed(root, WSDL, "service"))) {
      const end = text.lastIndexOf("</");
      text = text.slice(0, end) + madeUpService(this.set) + text.slice(end);
    }
    return `<?xml version="1.0" encoding="utf-8"?>\n${text}\n`;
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
