/** One job, inside the worker. */
import { pathToFileURL } from "node:url";
import SaxonJS, { type XError } from "saxon-js";
import { XmlError } from "../../xml/errors.js";
import { Scope } from "../../xml/names.js";
import { stringValue } from "../../xml/nodes.js";
import { parseXml } from "../../xml/reader.js";
import { serialize } from "../../xml/writer.js";
import { ERROR_NAMESPACE, type Location } from "../errors.js";
import { confined } from "./confine.js";
import { finishOutput, outputProperties } from "./output.js";
import { unpackNode } from "./pack.js";
import {
  type Failure,
  LOCATION_MARK,
  type PackedItem,
  type PackedNode,
  type Program,
  type Reply,
  type Task,
} from "./protocol.js";

/** Milliseconds allowed beyond `cpuTime`: for each byte held, and for the first run, which also prepares the code. */
const TIME_PER_BYTE = 0.02;
const WARM_UP = 500;
const MOST_MESSAGES = 10_000;

interface Host {
  /** Starts the clock. */
  allow(milliseconds: number): void;
  send(reply: Reply): void;
}

interface DomNode {
  readonly nodeType?: number;
  readonly childNodes: ArrayLike<DomNode>;
  readonly attributes: ArrayLike<DomNode>;
}

const expanded = (name: string | undefined) => name && (name.startsWith("{") ? `Q${name}` : `Q{}${name}`);

const parse = (xml: string, staticBaseURI?: string) =>
  SaxonJS.XPath.evaluate("parse-xml-fragment($xml)", null, { params: { xml }, staticBaseURI }) as DomNode;

function toSaxon(item: PackedItem): unknown {
  if (typeof item !== "object") return SaxonJS.atom(item, typeof item === "string" ? "untypedAtomic" : undefined);
  const document = parse(item.xml);
  if (item.kind === "document") return document;
  return SaxonJS.XPath.evaluate(item.kind === "attribute" ? "*/@*" : "node()", document);
}

const asXml = (node: unknown) => SaxonJS.serialize(node, { method: "xml", "omit-xml-declaration": true });

function fromSaxon(item: unknown): PackedItem {
  if (typeof item !== "object") return item as PackedItem;
  const { nodeType } = item as DomNode;
  if (nodeType === 1) return { kind: "child", xml: asXml(item) };
  if (nodeType === 9 || nodeType === 11) return { kind: "document", xml: asXml(item) };
  return nodeType === undefined ? String(item) : (SaxonJS.XPath.evaluate("string()", item) as string);
}

export class LoadedProgram {
  private readonly exported: unknown;
  private readonly documentPool: Record<string, DomNode> = {};
  private readonly heldBytes: number;
  private warm = false;

  constructor(private readonly program: Program) {
    this.exported = JSON.parse(program.exported);
    this.heldBytes = Object.values(program.documents).reduce((sum, text) => sum + text.length, 0);
  }

  run(task: Task, host: Host): Reply {
    const { program } = this;
    let lastMessage: { content: PackedNode; at: Location | undefined } | undefined;
    let messages = 0;
    // A message is sent on only once it is known not to be the one that terminates, which becomes the error.
    const flush = () => {
      if (lastMessage !== undefined && messages++ < MOST_MESSAGES) {
        host.send({ message: stringValue(unpackNode(lastMessage.content)), at: lastMessage.at });
      }
    };
    try {
      const source = this.sourceOf(task);
      const allowance = TIME_PER_BYTE * ((task.bytes?.length ?? 0) + this.heldBytes);
      host.allow(task.cpuTime + allowance + (this.warm ? 0 : WARM_UP + program.exported.length / 200));
      this.warm = true;
      for (const [uri, xml] of Object.entries(program.documents)) this.documentPool[uri] ??= parse(xml, uri);
      const params = Object.entries(task.params).map(([name, items]) => [expanded(name), items.map(toSaxon)]);
      const options = {
        ...source,
        stylesheetInternal: this.exported,
        stylesheetParams: Object.fromEntries(params),
        initialTemplate: expanded(task.initialTemplate),
        initialMode: expanded(task.initialMode),
        documentPool: this.documentPool,
        destination: "serialized",
        baseOutputURI: pathToFileURL("output").href,
        outputProperties: outputProperties(program.output, task),
        deliverMessage: (message: unknown) => {
          flush();
          lastMessage = this.readMessage(message);
        },
      };
      const { principalResult } = confined(program.allowedFolders, () => SaxonJS.transform(options, "sync"));
      flush();
      lastMessage = undefined;
      return { output: finishOutput(principalResult ?? "", program.output, task) };
    } catch (thrown) {
      const failure = this.failureOf(thrown as XError);
      if (lastMessage !== undefined && failure.message.startsWith("Terminated with")) {
        const { code, namespace } = failure;
        return { failure: { code, namespace, message: stringValue(unpackNode(lastMessage.content)), ...lastMessage } };
      }
      flush();
      return { failure };
    }
  }

  /** SaxonJS gets what our writer makes of our reader's tree, so that both engines see the same document. */
  private sourceOf({ bytes, input, namespaces, baseUri }: Task): Record<string, unknown> {
    if (bytes === undefined) return {};
    const xml = serialize(parseXml(bytes, { ...input, namespaces: namespaces && Scope.of(namespaces) }));
    const anyContent = input.fragment || input.within;
    return anyContent ? { sourceNode: parse(xml, baseUri) } : { sourceText: xml, sourceBaseURI: baseUri };
  }

  private readMessage(message: unknown): { content: PackedNode; at: Location | undefined } {
    const text = asXml(message);
    const mark = new RegExp(`<\\?${LOCATION_MARK} (\\d+)\\?>$`).exec(text);
    return {
      content: { kind: "document", xml: text.slice(0, mark?.index) },
      at: this.program.places[Number(mark?.[1])],
    };
  }

  private failureOf(error: XError): Failure {
    if (error instanceof XmlError) return { code: "SERE0008", message: error.message };
    if (error instanceof RangeError && /call stack/.test(error.message)) {
      return { code: "SLUC0022", message: "templates or functions nest too deeply for SaxonJS" };
    }
    const [, namespace, code] = /^(?:Q\{(.*)\})?(.*)$/s.exec(String(error.code ?? "SLUC0020"))!;
    const { errorObject } = error;
    return {
      code,
      message: String(error.message),
      namespace: namespace === ERROR_NAMESPACE ? undefined : namespace,
      at: this.program.places[Number(error.xsltLineNr)],
      value: errorObject === undefined || errorObject === null ? undefined : [errorObject].flat().map(fromSaxon),
    };
  }
}
