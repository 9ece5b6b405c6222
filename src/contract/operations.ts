/** The operations of a WSDL's SOAP bindings. */

import { expandedName, type QualifiedName } from "../soap/names.js";
import { type DocumentSet, isWsdl } from "./documents.js";
import { WSDL, WSDL_SOAP_11, WSDL_SOAP_12 } from "./namespaces.js";
import { ContractError, type ContractProblem } from "./problem.js";
import { suggest } from "./suggest.js";
import {
  attributesOf,
  childNamed,
  childrenNamed,
  descendantsOf,
  type Element,
  elementsOf,
  locationOf,
  nameIn,
} from "./tree.js";

/** A part names a global element or a type. */
export interface Part {
  readonly name: string;
  readonly element?: QualifiedName;
  readonly type?: QualifiedName;
}

export interface Message {
  /** In rpc style, the element that holds the parts. */
  readonly wrapper?: QualifiedName;
  readonly encoded: boolean;
  readonly body: readonly Part[];
  readonly headers: readonly Part[];
}

export interface Operation {
  readonly name: string;
  readonly action: string | undefined;
  readonly versions: ("1.1" | "1.2")[];
  readonly input: Message;
  /** Absent in a one-way operation. */
  readonly output: Message | undefined;
  /** Other operations that a call to this one cannot be told from. */
  readonly twins: Operation[];
}

/** The names of the Body's children. */
export const bodyElements = ({ wrapper, body }: Message): QualifiedName[] =>
  wrapper ? [wrapper] : body.map(({ element, name }) => element ?? { uri: "", local: name });

/** The first element of a call's Body, as the config spells it; empty if the Body is. */
export const requestElement = ({ input }: Operation): string =>
  bodyElements(input).slice(0, 1).map(expandedName).join("");

/** Wider than the NCName that WSDL demands, since names with spaces or a leading digit are in use. */
const OPERATION_NAME = /^[^.\p{Cc}/\\${}][^\p{Cc}/\\${}]*$/u;

const isSoap = ({ uri }: Element) => uri === WSDL_SOAP_11 || uri === WSDL_SOAP_12;
const soapChild = (parent: Element, local: string) =>
  elementsOf(parent).find((child) => isSoap(child) && child.local === local);

export const definitionsOf = ({ documents }: DocumentSet, kind: string): Element[] =>
  documents.flatMap(({ root }) => (isWsdl(root) ? childrenNamed(root, WSDL, kind) : []));

export const soapBindings = (set: DocumentSet): Element[] =>
  definitionsOf(set, "binding").filter((binding) => soapChild(binding, "binding"));

export const definedName = (definition: Element): QualifiedName => ({
  uri: definition.parent!.attributes.targetNamespace ?? "",
  local: definition.attributes.name ?? "",
});

const failure = (at: Element, message: string, hint?: string) =>
  new ContractError([{ message, hint, at: locationOf(at) }]);

class OperationReader {
  private readonly definitions: Record<"message" | "portType", Element[]>;

  constructor(set: DocumentSet) {
    this.definitions = { message: definitionsOf(set, "message"), portType: definitionsOf(set, "portType") };
  }

  /** Hand-written WSDLs often get the prefix wrong, and other stacks forgive it when the local name is enough. */
  private find(kind: "message" | "portType", from: Element, attribute: string): Element {
    const name = nameIn(from, attribute);
    if (name === undefined) throw failure(from, `${from.qualified} has no "${attribute}" attribute`);
    const all = this.definitions[kind];
    const alike = all.filter(({ attributes }) => attributes.name === name.local);
    const found = alike.length === 1 ? alike[0] : alike.find((one) => definedName(one).uri === name.uri);
    if (found !== undefined) return found;
    const known = all.map((one) => definedName(one).local);
    throw failure(from, `the ${kind} ${expandedName(name)} is not defined`, suggest(name.local, known));
  }

  private parts(from: Element): Part[] {
    return childrenNamed(this.find("message", from, "message"), WSDL, "part").map((part) => ({
      name: part.attributes.name ?? "",
      element: nameIn(part, "element"),
      type: nameIn(part, "type"),
    }));
  }

  /** Overloads share a name. They differ in the names of their inputs, or else are taken in order. */
  private abstractOperation(binding: Element, bound: Element): Element {
    const sameName = (parent: Element) =>
      childrenNamed(parent, WSDL, "operation").filter(({ attributes }) => attributes.name === bound.attributes.name);
    const inputName = (operation: Element) => childNamed(operation, WSDL, "input")?.attributes.name;
    const overloads = sameName(this.find("portType", binding, "type"));
    const named = overloads.filter((one) => inputName(one) === inputName(bound));
    const found = named.length === 1 ? named[0] : (overloads[sameName(binding).indexOf(bound)] ?? overloads[0]);
    if (found === undefined) throw failure(bound, `the port type has no operation "${bound.attributes.name}"`);
    return found;
  }

  private message(abstract: Element, bound: Element | undefined, wrapper: QualifiedName | undefined): Message {
    // With attachments, soap:body and soap:header sit inside mime:part, beside the parts that are not in the envelope.
    const extensions = bound ? [...descendantsOf(bound)] : [];
    const body = extensions.find((one) => isSoap(one) && one.local === "body");
    const headers = extensions.filter((one) => isSoap(one) && one.local === "header");
    const own = this.find("message", abstract, "message");
    const elsewhere = [
      ...headers.filter((header) => this.find("message", header, "message") === own),
      ...extensions.filter((one) => one.local === "content"),
    ].map(({ attributes }) => attributes.part);
    const listed = body?.attributes.parts?.split(/\s+/);
    return {
      wrapper: wrapper && { uri: body?.attributes.namespace ?? wrapper.uri, local: wrapper.local },
      encoded: body?.attributes.use === "encoded",
      body: this.parts(abstract).filter(({ name }) => listed?.includes(name) ?? !elsewhere.includes(name)),
      headers: headers.flatMap((header) => this.parts(header).filter(({ name }) => name === header.attributes.part)),
    };
  }

  /** Undefined for an operation that the service starts, which no client can call. */
  read(binding: Element, bound: Element): Operation | undefined {
    const abstract = this.abstractOperation(binding, bound);
    const [input, output] = childrenNamed(abstract, WSDL, "input", "output");
    if (input?.local !== "input") return undefined;
    const name = bound.attributes.name ?? "";
    // The name goes into paths and procedure names, and the WSDL may be someone else's.
    if (!OPERATION_NAME.test(name)) throw failure(bound, `"${name}" cannot be an operation's name`);
    const soapBinding = soapChild(binding, "binding")!;
    const soapOperation = soapChild(bound, "operation");
    const isRpc = (soapOperation?.attributes.style ?? soapBinding.attributes.style) === "rpc";
    const wrapper = (local: string) => (isRpc ? { uri: definedName(abstract.parent!).uri, local } : undefined);
    const action = soapOperation?.attributes.soapAction;
    const addressingAction = attributesOf(input).find(({ uri, local }) => uri !== "" && local === "Action")?.value;
    return {
      name,
      action: action?.trim() || addressingAction?.trim() || undefined,
      versions: [soapBinding.uri === WSDL_SOAP_11 ? "1.1" : "1.2"],
      input: this.message(input, childNamed(bound, WSDL, "input"), wrapper(name)),
      output: output && this.message(output, childNamed(bound, WSDL, "output"), wrapper(`${name}Response`)),
      twins: [],
    };
  }
}

/** One operation for each distinct action and element, however many bindings offer it. */
export function readOperations(set: DocumentSet): Operation[] {
  const { root } = set.documents[0];
  if (!isWsdl(root)) throw failure(root, "this is an XML Schema, not a WSDL");
  const bindings = soapBindings(set);
  if (bindings.length === 0) {
    throw failure(root, "the WSDL has no SOAP binding", "Sluice serves SOAP 1.1 and SOAP 1.2 bindings.");
  }
  const reader = new OperationReader(set);
  const byCall = new Map<string, Operation>();
  const problems = new Map<string, ContractProblem>();
  for (const binding of bindings) {
    for (const bound of childrenNamed(binding, WSDL, "operation")) {
      try {
        const operation = reader.read(binding, bound);
        if (operation === undefined) continue;
        const call = `${operation.action ?? ""} ${requestElement(operation)}`;
        const first = byCall.get(call);
        if (first === undefined) byCall.set(call, operation);
        else if (!first.versions.includes(operation.versions[0]) && first.name === operation.name) {
          first.versions.push(operation.versions[0]);
        } else first.twins.push(operation);
      } catch (error) {
        if (!(error instanceof ContractError)) throw error;
        problems.set(error.message, error.problems[0]);
      }
    }
  }
  if (problems.size > 0) throw new ContractError([...problems.values()]);
  return [...byCall.values()];
}
