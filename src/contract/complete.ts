/**
 * Supplies what a WSDL leaves to the deployment, since no client can be made without it. ONVIF's have no service,
 * abstract WSDLs no binding, and those that SAP exports for an IDoc nothing but messages.
 */
import { type DocumentSet, isWsdl } from "./documents.js";
import { WSDL, WSDL_SOAP_11, WSDL_SOAP_12 } from "./namespaces.js";
import { definedName, definitionsOf, soapBindings } from "./operations.js";
import { attributesOf, childNamed, childrenNamed, type Element, nameIn, parseTree } from "./tree.js";
import { nameAttribute, tag } from "./tree-writer.js";

const reference = (attribute: string, definition: Element) => nameAttribute(attribute, definedName(definition));

const hasTypedPart = (message: Element) =>
  childrenNamed(message, WSDL, "part").some(({ attributes }) => attributes.type);

const oneWayOperation = (message: Element) =>
  tag("wsdl:operation", { name: message.attributes.name }, tag("wsdl:input", reference("message", message)));

function boundOperation(operation: Element, messages: readonly Element[]): string {
  const directions = childrenNamed(operation, WSDL, "input", "output");
  const used = directions.map((direction) => nameIn(direction, "message")?.local);
  const isRpc = messages.some((message) => used.includes(message.attributes.name) && hasTypedPart(message));
  const soapAction =
    directions
      .slice(0, 1)
      .flatMap(attributesOf)
      .find(({ local }) => local === "Action")?.value ?? "";
  const namespace = isRpc ? definedName(operation.parent!).uri : undefined;
  return tag(
    "wsdl:operation",
    { name: operation.attributes.name },
    tag("soap:operation", { soapAction, style: isRpc ? "rpc" : "document" }),
    ...directions.map(({ local, attributes }) =>
      tag(`wsdl:${local}`, { name: attributes.name }, tag("soap:body", { use: "literal", namespace })),
    ),
    ...childrenNamed(operation, WSDL, "fault").map(({ attributes: { name } }) =>
      tag("wsdl:fault", { name }, tag("soap:fault", { name, use: "literal" })),
    ),
  );
}

function port(binding: Element): string {
  const soap = childNamed(binding, WSDL_SOAP_11, "binding") ? WSDL_SOAP_11 : WSDL_SOAP_12;
  const address = tag("soap:address", { "xmlns:soap": soap, location: "" });
  return tag("wsdl:port", { name: `${binding.attributes.name}Port`, ...reference("binding", binding) }, address);
}

/** Adds to the first document. Gives what was assumed, if it is more than an address. */
export function completeContract(set: DocumentSet): string | undefined {
  const { root } = set.documents[0];
  if (!isWsdl(root)) return undefined;
  const add = (kind: string, attributes: Element["attributes"], ...content: string[]) => {
    const definition = parseTree(tag(`wsdl:${kind}`, { "xmlns:wsdl": WSDL, ...attributes }, ...content), root.file);
    root.content.push(Object.assign(definition, { parent: root }), "\n");
  };
  let assumed: string | undefined;
  const messages = definitionsOf(set, "message");
  if (definitionsOf(set, "binding").length === 0 && messages.length > 0) {
    assumed = "the WSDL has no binding, so it is served as literal SOAP 1.1";
    if (definitionsOf(set, "portType").length === 0) {
      assumed = "the WSDL has only messages, so each is served as a one-way operation in literal SOAP 1.1";
      add("portType", { name: "Messages" }, ...messages.map(oneWayOperation));
    }
    for (const portType of definitionsOf(set, "portType")) {
      add(
        "binding",
        { "xmlns:soap": WSDL_SOAP_11, name: `${portType.attributes.name}Binding`, ...reference("type", portType) },
        tag("soap:binding", { style: "document", transport: "http://schemas.xmlsoap.org/soap/http" }),
        ...childrenNamed(portType, WSDL, "operation").map((operation) => boundOperation(operation, messages)),
      );
    }
  }
  if (definitionsOf(set, "service").length === 0) add("service", { name: "Service" }, ...soapBindings(set).map(port));
  return assumed;
}
