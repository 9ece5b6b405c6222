import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadContract } from "../../src/contract/contract.js";
import { Samples } from "../../src/contract/sample/message.js";
import { Schemas } from "../../src/contract/schemas.js";
import { expectationOf, Validator } from "../../src/contract/validation/validator.js";
import { folderWith } from "../support/folder.js";
import { needsShared } from "../support/needs.js";
import { envelope, KINDS, sampleNames, sampleWsdl, wsdlWith } from "./support.js";

/** Checks that every literal message made from the contract is valid by it, and gives their Bodies. */
async function validSamples(wsdl) {
  const { operations, ...set } = await loadContract(wsdl);
  const schemas = new Schemas(set);
  const [samples, validator] = [new Samples(schemas), new Validator(schemas, operations)];
  const bodies = [];
  for (const operation of operations) {
    for (const [direction, message] of Object.entries({ request: operation.input, response: operation.output })) {
      if (message === undefined) continue;
      const { body, headers } = samples.of(message);
      bodies.push(body);
      if (message.encoded) continue;
      expect(await validator.validate(envelope(body, headers), expectationOf(operation, direction)), body).toEqual([]);
    }
  }
  await validator.close();
  return bodies;
}

const root = (content) => `<element name="Root"><complexType>${content}</complexType></element>`;
const restricted = (base, facets) =>
  `<element name="Root"><simpleType><restriction base="${base}">${Object.entries(facets)
    .map(([facet, value]) => `<${facet} value="${value}"/>`)
    .join("")}</restriction></simpleType></element>`;
const BUILT_IN = `string boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay gDay gMonth
  hexBinary base64Binary anyURI QName normalizedString token language NMTOKEN NMTOKENS Name NCName ID IDREF integer long
  nonPositiveInteger negativeInteger int short byte nonNegativeInteger unsignedLong unsignedByte positiveInteger anyType`;

const SCHEMAS = {
  "built-in types": root(`<sequence>${BUILT_IN.replace(/\w+/g, '<element name="$&" type="$&"/>')}</sequence>`),
  "a length": restricted("string", { length: 12 }),
  "a binary length": restricted("base64Binary", { minLength: 10 }),
  "a whole range": restricted("int", { minExclusive: 100, maxInclusive: 200 }),
  "a narrow range": restricted("decimal", { minExclusive: 0, maxExclusive: 0.5 }),
  "a huge bound": restricted("long", { minInclusive: "9223372036854775806" }),
  digits: restricted("decimal", { totalDigits: 3, fractionDigits: 0 }),
  "a late date": restricted("date", { minExclusive: "2030-05-05" }),
  "a date pattern": restricted("dateTime", { pattern: ".+[+-]\\d\\d:\\d\\d" }),
  "a number pattern": restricted("integer", { pattern: "\\d{6}" }),
  "an IBAN": restricted("string", { pattern: "[A-Z]{2,2}[0-9]{2,2}[a-zA-Z0-9]{1,30}" }),
  "schema-only syntax": restricted("string", { pattern: "\\i\\c*$\\p{Lu}\\p{IsBasicLatin}[a-z-[a-y]][\\d\\-]\\." }),
  "a pattern and a length": restricted("string", { pattern: "(ab)+", minLength: 9 }),
  "a list of a union": `<simpleType name="U"><union memberTypes="date int"/></simpleType>
    <simpleType name="L"><list itemType="t:U"/></simpleType>${restricted("t:L", { minLength: 3 })}`,
  "a name among names": restricted("QName", { enumeration: "t:One" }),
  "a recursive choice": `<element name="Root" type="t:Sum"/><complexType name="Sum"><choice>
    <element name="Add" type="t:Sum" minOccurs="2" maxOccurs="2"/><element name="Number" type="int"/></choice></complexType>`,
  "recursion that only nil ends": `<element name="Root" type="t:Link"/>
    <complexType name="Link"><sequence><element name="Next" type="t:Link" nillable="true"/></sequence></complexType>`,
  groups: `<group name="G"><all><element name="A" type="int" fixed="7"/><element name="B" form="unqualified"/></all></group>
    <attribute name="global" type="date"/>
    <attributeGroup name="As"><attribute ref="t:global" use="required"/><attribute name="v" fixed="2"/></attributeGroup>
    ${root('<group ref="t:G"/><attributeGroup ref="t:As"/>')}`,
  "abstract types and elements": `<complexType name="Shape" abstract="true"><sequence><element name="Id" type="int"/></sequence>
    <attribute name="old"/></complexType>
    <complexType name="Plain" abstract="true"><complexContent><restriction base="t:Shape"><sequence><element name="Id" type="int"/>
    </sequence><attribute name="old" use="prohibited"/></restriction></complexContent></complexType>
    <complexType name="Circle"><complexContent><extension base="t:Plain"><sequence><element name="R" type="int"/></sequence>
    </extension></complexContent></complexType>
    <element name="Head" type="date" abstract="true"/><element name="Member" substitutionGroup="t:Head"/>
    ${root('<sequence><element name="S" type="t:Shape"/><element ref="t:Head"/></sequence>')}`,
  wildcards: `<element name="Known" type="int"/>
    ${root('<sequence><any namespace="##other" processContents="lax"/><any namespace="##targetNamespace"/></sequence>')}`,
  "a .NET DataSet": root('<sequence><element ref="schema" minOccurs="0"/><element name="Rows"/></sequence>'),
  "a redefinition": `<redefine schemaLocation="base.xsd"><complexType name="Base"><complexContent><extension base="t:Base">
    <sequence><element name="New" type="int"/></sequence></extension></complexContent></complexType></redefine>
    <element name="Root" type="t:Base"/>`,
};

const BASE = `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t">
  <complexType name="Base"><sequence><element name="Old" type="date"/></sequence></complexType></schema>`;

describe("sample messages", () => {
  it.each(Object.keys(SCHEMAS))("are valid with %s", async (name) => {
    const folder = folderWith({ "a.wsdl": wsdlWith(SCHEMAS[name]), "base.xsd": BASE });
    expect(await validSamples(join(folder, "a.wsdl"))).toHaveLength(1);
  });

  it("are valid with chameleon includes, cycles of imports, headers and rpc parts", async () => {
    expect(await validSamples(KINDS)).toHaveLength(11);
  });

  it("give an encoded array its type and size", async () => {
    const wsdl = wsdlWith(`<import namespace="http://schemas.xmlsoap.org/soap/encoding/"/>
      <complexType name="Numbers" xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" xmlns:w="http://schemas.xmlsoap.org/wsdl/">
      <complexContent><restriction base="e:Array"><attribute ref="e:arrayType" w:arrayType="int[]"/></restriction></complexContent>
      </complexType>`)
      .replace('element="t:Root"', 'type="t:Numbers"')
      .replace('use="literal"', 'use="encoded"')
      .replace("<soap:operation", '$& style="rpc"');
    const [body] = await validSamples(join(folderWith({ "a.wsdl": wsdl }), "a.wsdl"));
    expect(body).toMatch(/<body xsi:type="t:Numbers" soapenc:arrayType="xsd:int\[1\]">\s*<item xsi:type="xsd:int">1</);
  });

  it.runIf(needsShared())("are valid for every operation of the public WSDLs", async () => {
    for (const name of sampleNames()) expect((await validSamples(sampleWsdl(name))).length).toBeGreaterThan(0);
  });
});
