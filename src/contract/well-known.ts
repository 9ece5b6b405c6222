/** Schemas that contracts import without shipping, cut down to the parts that other schemas refer to. */
import { XML_NAMESPACE } from "../xml/names.js";
import { SOAP_ENCODING, WSDL, XSD } from "./namespaces.js";

const ENCODED_TYPES = `string boolean float double decimal duration dateTime time date gYearMonth gYear gMonthDay gDay
  gMonth hexBinary base64Binary anyURI QName normalizedString token language Name NMTOKEN NCName integer long int short
  byte nonPositiveInteger negativeInteger nonNegativeInteger positiveInteger unsignedLong unsignedInt unsignedShort
  unsignedByte`.split(/\s+/);

const attribute = (name: string, type = "string") => `<xs:attribute name="${name}" type="xs:${type}"/>`;
const restriction = (name: string, base: string) =>
  `<xs:simpleType name="${name}"><xs:restriction base="xs:${base}"/></xs:simpleType>`;
const extension = (name: string, base: string, attributes: string) =>
  `<xs:complexType name="${name}"><xs:simpleContent><xs:extension base="xs:${base}">${attributes}</xs:extension></xs:simpleContent></xs:complexType>`;
const element = (name: string) => `<xs:element name="${name}" type="tns:${name}"/>`;
const references = (...names: string[]) => names.map((name) => `<xs:attribute ref="${name}"/>`).join("");

const COMMON = '<xs:attributeGroup ref="tns:commonAttributes"/>';
const ANY = '<xs:sequence><xs:any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></xs:sequence>';

const MIME = [
  attribute("contentType"),
  attribute("expectedContentTypes"),
  ...["base64Binary", "hexBinary"].map((name) => extension(name, name, references("tns:contentType"))),
];

const COMPONENTS = new Map<string, string[]>([
  [
    XML_NAMESPACE,
    [
      attribute("lang"),
      attribute("space", "NCName"),
      attribute("base", "anyURI"),
      attribute("id", "ID"),
      `<xs:attributeGroup name="specialAttrs">${references("xml:base", "xml:lang", "xml:space", "xml:id")}</xs:attributeGroup>`,
    ],
  ],
  [
    SOAP_ENCODING,
    [
      attribute("root", "boolean"),
      attribute("arrayType"),
      attribute("offset"),
      attribute("position"),
      `<xs:attributeGroup name="commonAttributes">${attribute("id", "ID")}${attribute("href", "anyURI")}<xs:anyAttribute namespace="##other" processContents="lax"/></xs:attributeGroup>`,
      `<xs:attributeGroup name="arrayAttributes">${references("tns:arrayType", "tns:offset")}</xs:attributeGroup>`,
      `<xs:complexType name="Array">${ANY}<xs:attributeGroup ref="tns:arrayAttributes"/>${COMMON}</xs:complexType>`,
      `<xs:complexType name="Struct">${ANY}${COMMON}</xs:complexType>`,
      restriction("base64", "base64Binary"),
      ...ENCODED_TYPES.map((name) => extension(name, name, COMMON)),
      ...["Array", "Struct", ...ENCODED_TYPES].map(element),
    ],
  ],
  [WSDL, [attribute("arrayType"), attribute("required", "boolean")]],
  ["http://www.w3.org/2005/05/xmlmime", MIME],
  ["http://www.w3.org/2004/11/xmlmime", MIME],
  ["http://ws-i.org/profiles/basic/1.1/xsd", [restriction("swaRef", "anyURI")]],
  [
    "http://microsoft.com/wsdl/types/",
    [
      '<xs:simpleType name="guid"><xs:restriction base="xs:string"><xs:pattern value="[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"/></xs:restriction></xs:simpleType>',
      restriction("char", "unsignedShort"),
    ],
  ],
]);

export const WELL_KNOWN_NAMESPACES: readonly string[] = [...COMPONENTS.keys()];

export function wellKnownSchema(namespace: string): string | undefined {
  const components = COMPONENTS.get(namespace);
  if (components === undefined) return undefined;
  const own = namespace === XML_NAMESPACE ? "" : ` xmlns:tns="${namespace}"`;
  return `<xs:schema xmlns:xs="${XSD}"${own} targetNamespace="${namespace}">\n${components.join("\n")}\n</xs:schema>`;
}
