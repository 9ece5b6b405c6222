/** Validation itself, by libxml2. It runs on whichever thread calls it. */
import {
  type ErrorDetail,
  ParseOption,
  XmlBufferInputProvider,
  XmlDocument,
  type XmlElement,
  XmlLibError,
  XsdValidator,
  xmlRegisterInputProvider,
} from "libxml2-wasm";
import { ContractError, type ContractProblem } from "../problem.js";
import type { Bundle } from "./bundle.js";
import { describingFirst } from "./first-errors.js";
import type { Violation } from "./violation.js";

export interface BodyElement {
  readonly name: string;
  /** The namespace of its declaration, if that is not its own. */
  readonly declaredIn?: string;
}

/** What an operation lets a message hold. Names are spelt `{namespace}name`. */
export interface Expectation {
  /** Each list of Body children that is allowed. Absent: any elements that the schemas declare. */
  readonly bodies?: readonly (readonly BodyElement[])[];
  /** Header blocks to check, if they are there. */
  readonly headers: readonly string[];
  /** The envelope is the root part of a multipart message. */
  readonly attachments?: boolean;
}

const MAX_VIOLATIONS = 5;
const MAX_REASON = 500;
const XOP = { xop: "http://www.w3.org/2004/08/xop/include" };
const LONE_INCLUDES = "//xop:Include[count(../*) = 1 and not(../text()[normalize-space()]) and not(*)]";
const PARSING = {
  encoding: "utf-8",
  option:
    ParseOption.XML_PARSE_NO_XXE |
    ParseOption.XML_PARSE_HUGE |
    ParseOption.XML_PARSE_IGNORE_ENC |
    ParseOption.XML_PARSE_COMPACT,
};

// This provider is libxml2's only way to read anything, and it holds a bundle only while that is compiled.
const provider = new XmlBufferInputProvider({});
xmlRegisterInputProvider(provider);

const nameOf = (element: XmlElement) => `{${element.namespaceUri}}${element.name}`;
const shown = (name: string) => name.replace(/^\{\}/, "");
const childrenOf = (parent: XmlElement) => parent.find("*") as XmlElement[];

function problemOf({ message, file, line }: ErrorDetail, bundle: Bundle): ContractProblem {
  const origin = bundle.find(({ name }) => name === file)?.origin;
  const text = message.replaceAll("{http://www.w3.org/2001/XMLSchema}", "xs:").trim();
  return { message: `the schema does not compile: ${text}`, at: origin ? { file: origin, line } : undefined };
}

function pathOf(element: XmlElement): string {
  const steps: string[] = [];
  for (let at = element; at.parent?.parent; at = at.parent) {
    const count = (axis: string) => at.eval(`count(${axis}-sibling::*[local-name()="${at.name}"])`) as number;
    const before = count("preceding");
    steps.unshift(before + count("following") === 0 ? at.name : `${at.name}[${before + 1}]`);
  }
  return `/${steps.join("/") || element.name}`;
}

function violation(element: XmlElement, reason: string): Violation {
  const short = reason.length > MAX_REASON ? `${reason.slice(0, MAX_REASON).replace(/[\ud800-\udbff]$/, "")}…` : reason;
  return { element: shown(nameOf(element)), path: pathOf(element), reason: short };
}

/** libxml2's paths use the message's own prefixes, which may be bound anywhere in it. */
function elementAt(document: XmlDocument, path: string | undefined): XmlElement | null {
  const steps = path?.replace(/\/(@|text\(\)).*/, "").replace(/\/([^/[*]+)/g, '/*[name()="$1"]');
  return steps ? (document.get(steps) as XmlElement | null) : null;
}

/** Does `work` with the element, but not its content, moved to another namespace. */
function inNamespace<Result>(element: XmlElement, namespace: string | undefined, work: () => Result): Result {
  if (namespace === undefined) return work();
  const { prefix, namespaces } = element;
  let free = "moved";
  while (free in namespaces) free += "_";
  element.addNsDeclaration(namespace, free);
  element.prefix = free;
  const result = work();
  element.prefix = prefix;
  return result;
}

export class CompiledSchemas {
  private readonly root: XmlDocument;
  private readonly validator: XsdValidator;

  /** Throws a ContractError if the schemas are not valid. */
  constructor(bundle: Bundle) {
    for (const { name, text } of bundle) provider.addBuffer(name, Buffer.from(text));
    this.root = XmlDocument.fromString(bundle[0].text);
    try {
      this.validator = XsdValidator.fromDoc(this.root);
    } catch (error) {
      this.root.dispose();
      if (!(error instanceof XmlLibError)) throw error;
      throw new ContractError(error.details.filter(({ level }) => level > 1).map((one) => problemOf(one, bundle)));
    } finally {
      for (const { name } of bundle) provider.removeBuffer(name);
    }
  }

  check(envelope: Uint8Array, expectation: Expectation): Violation[] {
    const bytes = Buffer.from(envelope.buffer, envelope.byteOffset, envelope.length);
    let document: XmlDocument;
    try {
      // libxml2 refuses blank lines ahead of the XML declaration, which the gateway accepts.
      document = XmlDocument.fromBuffer(bytes.subarray(Math.max(0, bytes.indexOf("<"))), PARSING);
    } catch (error) {
      if (!(error instanceof XmlLibError)) throw error;
      return [{ element: "Envelope", path: "/", reason: `Not well-formed: ${error.message.split("\n")[0]}` }];
    }
    try {
      const violations = this.checkEnvelope(document, expectation);
      if (violations.length === 0 || !expectation.attachments) return violations;
      // An xop:Include stands for base64 content in another part. It is tried in place first, as a few schemas name it.
      for (const include of document.find(LONE_INCLUDES, XOP)) include.remove();
      return this.checkEnvelope(document, expectation);
    } finally {
      document.dispose();
    }
  }

  private checkEnvelope(document: XmlDocument, { bodies, headers }: Expectation): Violation[] {
    const { root } = document;
    const parts = childrenOf(root);
    const [body, another] = parts.filter((part) => nameOf(part) === `{${root.namespaceUri}}Body`);
    if (body === undefined || another) return [violation(root, "An envelope has exactly one Body.")];
    const content = childrenOf(body);
    const names = content.map(nameOf);
    const fitting = bodies?.filter((allowed) => allowed.map(({ name }) => name).join(" ") === names.join(" ")) ?? [[]];
    if (bodies && fitting.length === 0) {
      const wrong = content.find((_, index) => names[index] !== bodies[0][index]?.name) ?? body;
      const wanted = bodies
        .map((allowed) => allowed.map(({ name }) => shown(name)).join(", ") || "nothing")
        .join("; or ");
      return [violation(wrong, `The Body of this operation must hold ${wanted}.`)];
    }
    if (!bodies && content.length === 0) return [violation(body, "The Body is empty.")];
    if (body.eval("boolean(text()[normalize-space()])")) return [violation(body, "Text is not allowed here.")];
    const blocks = parts[0] === body ? [] : childrenOf(parts[0]).filter((block) => headers.includes(nameOf(block)));
    for (const block of blocks) {
      // mustUnderstand and its like belong to SOAP, and few schemas make room for them.
      for (const attribute of block.attrs) if (attribute.namespaceUri === root.namespaceUri) attribute.remove();
    }
    const verdicts = fitting.map((allowed) => this.checkElements(document, content, allowed));
    return [...this.checkElements(document, blocks, []), ...(verdicts.find((one) => one.length === 0) ?? verdicts[0])];
  }

  /** The violations of the first element that has any. */
  private checkElements(document: XmlDocument, elements: XmlElement[], allowed: readonly BodyElement[]): Violation[] {
    for (const [index, element] of elements.entries()) {
      const errors = inNamespace(element, allowed[index]?.declaredIn, () =>
        this.errorsOf(element).map(({ message, xpath }) => ({ message, at: elementAt(document, xpath) ?? element })),
      );
      if (errors.length === 0) continue;
      return errors.map(({ message, at }) => violation(at, message.replace(/^Element '[^']*'(: |, )/, "").trim()));
    }
    return [];
  }

  private errorsOf(element: XmlElement): { message: string; xpath?: string }[] {
    try {
      describingFirst(MAX_VIOLATIONS, () => this.validator.validate(element));
      return [];
    } catch (error) {
      if (!(error instanceof XmlLibError)) throw error;
      return error.details.length > 0 ? error.details.slice(0, MAX_VIOLATIONS) : [{ message: "It is not valid." }];
    }
  }

  dispose(): void {
    this.validator.dispose();
    this.root.dispose();
  }
}
