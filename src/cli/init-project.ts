/** The files of a project made from a WSDL. */
import { basename, dirname, extname, posix, relative, sep } from "node:path";
import { stringify } from "yaml";
import type { Contract } from "../contract/contract.js";
import { isWsdl } from "../contract/documents.js";
import { bodyElements, definitionsOf, type Message, type Operation, requestElement } from "../contract/operations.js";
import { ContractError } from "../contract/problem.js";
import { type SampleMessage, Samples } from "../contract/sample/message.js";
import { Schemas } from "../contract/schemas.js";
import { IMPORT_MAP } from "../contract/sources.js";
import { declarations, writeAttributes } from "../contract/tree-writer.js";
import { indentedEnvelope } from "../examples/message.js";
import { SOAP_11, SOAP_12 } from "../soap/versions.js";

/** By path from the project's folder. */
export type Files = Map<string, Buffer | string>;

const scalar = (text: string) => stringify(text, { lineWidth: 0 }).trim();

/** Gives names that are safe in a path, and differ even where letter case does not count. */
function fileNamer(...reserved: string[]): (wanted: string) => string {
  const taken = new Set(reserved);
  return (wanted) => {
    const stem = wanted.replace(/[^\p{L}\p{N}_.-]+|^\./gu, "_").slice(0, 80) || "_";
    let name = stem;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${stem}-${count}`;
    taken.add(name.toLowerCase());
    return name;
  };
}

/** Copies the documents byte for byte, in the layout that their relative imports need. Gives the WSDL's path. */
function copyContract({ documents }: Contract, files: Files): string {
  const copied = documents.filter(({ bytes }) => bytes !== undefined);
  const local = copied.flatMap(({ file }) => file ?? []);
  let base = dirname(local[0] ?? ".");
  const isOutside = (file: string) => relative(base, file).startsWith(`..${sep}`);
  while (local.some(isOutside)) base = dirname(base);
  const nameFor = fileNamer(IMPORT_MAP, ...local.map((file) => basename(file).toLowerCase()));
  const paths = copied.map(({ file, root }) => {
    const fetched = () => (isWsdl(root) ? `${nameFor("service")}.wsdl` : `${nameFor("types")}.xsd`);
    return posix.join("contract", file ? relative(base, file).replaceAll(sep, "/") : fetched());
  });
  const beside = posix.dirname(paths[0]);
  const map: Record<string, string> = {};
  for (const [index, { url, bytes }] of copied.entries()) {
    files.set(paths[index], bytes!);
    if (url !== undefined) map[url] = posix.relative(beside, paths[index]);
  }
  if (Object.keys(map).length > 0) files.set(`${beside}/${IMPORT_MAP}`, `${JSON.stringify(map, null, 2)}\n`);
  return paths[0];
}

function serviceName(contract: Contract): string {
  const { file, root } = contract.documents[0];
  const declared = definitionsOf(contract, "service")[0]?.attributes.name;
  const names = [
    declared === "Service" ? undefined : declared,
    root.attributes.name,
    file && basename(file, extname(file)),
  ];
  const words = (names.find(Boolean) ?? "").replace(/([a-z0-9])([A-Z])/g, "$1 $2").match(/[A-Za-z0-9]+/g) ?? [];
  return words.join("-").toLowerCase() || "service";
}

function stylesheet(purpose: string, message: Message, sample: SampleMessage, samples: Samples): string {
  const namespaces = Object.entries(declarations(sample.namespaces));
  const templates = [...new Set(bodyElements(message).map((name) => samples.qualified(name)))].map(
    (name) => `
  <xsl:template${writeAttributes({ match: `/${name}` })}>
    <xsl:copy>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:copy>
  </xsl:template>
`,
  );
  return `<!-- ${purpose} It sees the Body's content. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
${namespaces.map(([name, uri]) => `   ${writeAttributes({ [name]: uri })}\n`).join("")}    exclude-result-prefixes="#all">
${templates.join("")}
  <!-- Whatever no other template matches is copied. -->
  <xsl:template match="@* | node()">
    <xsl:copy>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
`;
}

/** What tells an overloaded operation from the others of its name. */
const callOf = (operation: Operation) =>
  Object.entries({ action: operation.action ?? "", element: requestElement(operation) }).filter(([, value]) => value);

export function projectFor(contract: Contract): Files {
  if (contract.operations.length === 0) {
    throw new ContractError([{ message: "the WSDL has no operation that a client can call" }]);
  }
  const files: Files = new Map();
  const wsdl = copyContract(contract, files);
  const service = serviceName(contract);
  const samples = new Samples(new Schemas(contract));
  const nameFor = fileNamer();
  const backends = ['  samples:\n    stub: { file: "../replies/{operation}.xml" }\n'];
  const routes: string[] = [];

  for (const operation of contract.operations) {
    const { input, output } = operation;
    const name = nameFor(operation.name);
    const request = samples.of(input);
    const reply = output && samples.of(output);
    const route = [`${scalar(name)}:`, `operation: ${scalar(operation.name)}`];
    if (contract.operations.some((other) => other !== operation && other.name === operation.name)) {
      route.push(...callOf(operation).map(([key, value]) => `${key}: ${scalar(value)}`));
    }
    const addStylesheet = (direction: string, purpose: string, message: Message, sample: SampleMessage) => {
      files.set(`stylesheets/${name}.${direction}.xsl`, stylesheet(purpose, message, sample, samples));
      route.push(`${direction}: ../stylesheets/${name}.${direction}.xsl`);
    };
    addStylesheet("request", "Makes the back end's request from the client's.", input, request);
    if (output && reply) addStylesheet("response", "Makes the client's reply from the back end's.", output, reply);

    const backend = name === operation.name ? "samples" : `sample-${name}`;
    if (backend !== "samples") backends.push(`  ${backend}:\n    stub: { file: ../replies/${name}.xml }\n`);
    routes.push(`      ${[...route, `backend: ${backend}`].join("\n        ")}\n`);
    files.set(`replies/${name}.xml`, reply?.body ?? "");

    const example = `examples/${service}/${name}/sample`;
    const version = operation.versions.includes("1.1") ? SOAP_11 : SOAP_12;
    files.set(`${example}/request.xml`, indentedEnvelope(version, request.body, request.headers));
    files.set(`${example}/backend-request.xml`, request.body);
    files.set(`${example}/backend-response.xml`, reply?.body ?? "");
    files.set(`${example}/response.xml`, reply?.body ?? "");
  }

  return files.set(
    "config/gateway.yaml",
    `# yaml-language-server: $schema=./gateway.schema.json
version: 1
listen: 127.0.0.1:8080
admin: 127.0.0.1:9464

backends:
  # A stub answers with the samples in replies/. For a real service, write: http: { url: "https://..." }
${backends.join("")}
services:
  ${scalar(service)}:
    path: /${service}
    wsdl: ${scalar(`../${wsdl}`)}
    # validate: request    # or response, or both. A message that is validated is held whole.
    routes:
${routes.join("")}`,
  );
}
