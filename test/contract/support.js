import { readdirSync } from "node:fs";
import { join } from "node:path";
import { envelope as envelopeText } from "../support/gateway.js";
import { shared } from "../support/needs.js";

export const KINDS = join(import.meta.dirname, "fixtures/kinds/service/kinds.wsdl");

export const sampleNames = () => readdirSync(`${shared}/samples/wsdl`);

/** Of a sample's WSDLs, the one that imports the others has the shortest name. */
export function sampleWsdl(name) {
  const folder = `${shared}/samples/wsdl/${name}`;
  const files = readdirSync(folder).filter((file) => /\.(wsdl|xml)$/.test(file));
  return join(folder, files.sort((one, other) => one.length - other.length)[0]);
}

export const envelope = (body, header = "") => Buffer.from(envelopeText(body, { header }));

/** A WSDL with one operation, whose request is the element `t:Root` of this schema content. */
export const wsdlWith = (schema) => `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:t"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:t="urn:t"><types>
  <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t" elementFormDefault="qualified">
  ${schema}
  </schema></types>
  <message name="In"><part name="body" element="t:Root"/></message>
  <portType name="Port"><operation name="Send"><input message="t:In"/></operation></portType>
  <binding name="Binding" type="t:Port"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="Send"><soap:operation soapAction="urn:send"/><input><soap:body use="literal"/></input></operation>
  </binding>
</definitions>`;
