/** Reads one stylesheet file as written: elements with their lines, and text. Comments and instructions are dropped. */
import { existsSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { SaxesParser } from "saxes";
import { decodeText } from "../../xml/encodings.js";
import { Scope, splitQName, XML_NAMESPACE } from "../../xml/names.js";
import { type Location, XsltError } from "../errors.js";
import { allowedPath, resolveLocalFile } from "../files.js";
import type { QName } from "../ir.js";
import { Entities } from "./entities.js";

export interface SourceAttribute extends QName {
  readonly value: string;
}

export interface SourceElement extends QName {
  readonly at: Location;
  readonly baseUri: string;
  readonly namespaces: Scope;
  readonly attributes: SourceAttribute[];
  /** Adjacent text is one string. */
  readonly children: (SourceElement | string)[];
}

const DEEPEST_NESTING = 500;
/** saxes can only put text in an entity's place, so it puts the name between these. XML cannot hold U+FFFF. */
const MARK = "\uFFFF";

/** Reads files under the rule of `allowedFolders`, and remembers which. */
export class SourceFiles {
  readonly files = new Set<string>();

  constructor(private readonly allowedFolders: readonly string[] | undefined) {}

  /** The file that a URI names. */
  locate(href: string, baseUri: string): string {
    return resolveLocalFile(new URL(href, baseUri).href, this.allowedFolders);
  }

  /** `at` is the declaration that asks for the file. */
  module(file: string, { text, at }: { text?: string; at?: Location } = {}): SourceElement {
    this.files.add(file);
    const content = text ?? loading(file, at ?? { file, line: 1 }, () => this.read(file));
    return new ModuleReader(file, this).read(content.replace(/^\uFEFF/, ""));
  }

  /** The path that an xsl:include or xsl:import names. If nothing is there, it is `module` that says so. */
  target(href: string, { baseUri, at }: { baseUri: string; at: Location }): string {
    return loading(href, at, () => {
      const path = allowedPath(new URL(href, baseUri).href, this.allowedFolders);
      return existsSync(path) ? this.locate(href, baseUri) : path;
    });
  }

  read(file: string): string {
    const text = decodeText(readFileSync(file));
    this.files.add(file);
    return text;
  }
}

function loading<T>(name: string, at: Location, load: () => T): T {
  try {
    return load();
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === "ENOENT" ? "no such file" : (error as Error).message;
    const hint = error instanceof XsltError ? error.details.hint : undefined;
    throw new XsltError("XTSE0165", `cannot read ${name}: ${reason}`, { at, hint });
  }
}

class ModuleReader {
  private readonly open: SourceElement[] = [];
  private root: SourceElement | undefined;
  private line = 1;
  private readonly entities: Entities;

  constructor(
    private readonly file: string,
    sources: SourceFiles,
  ) {
    const readExternal = (systemId: string, from: string) =>
      loading(systemId, this.here(), () => {
        const file = sources.locate(systemId, pathToFileURL(from).href);
        return { file, text: sources.read(file) };
      });
    this.entities = new Entities(readExternal, () => this.here());
  }

  read(text: string): SourceElement {
    this.parse(text, false, pathToFileURL(this.file).href);
    return this.root!;
  }

  private here(): Location {
    return { file: this.file, line: this.line };
  }

  private error(message: string): XsltError {
    return new XsltError("XTSE0165", `the stylesheet is not well-formed XML: ${message}`, { at: this.here() });
  }

  private parser(fragment: boolean): SaxesParser {
    const parser = new SaxesParser({ fragment });
    parser.ENTITIES = new Proxy(parser.ENTITIES, {
      get: (predefined, name: string) => predefined[name] ?? (this.entities.has(name) ? MARK + name + MARK : undefined),
    });
    parser.on("error", (error) => {
      if (!fragment) this.line = parser.line;
      throw this.error(error.message.replace(/^\d+:\d+: |\.$/g, ""));
    });
    return parser;
  }

  /** What an entity holds is given the line of the tag before its reference. */
  private parse(text: string, isEntity: boolean, baseUri: string): void {
    const parser = this.parser(isEntity);
    const depth = this.open.length;
    parser.on("doctype", (doctype) => this.entities.declareDoctype(doctype, this.file));
    parser.on("opentagstart", () => {
      // The character after the name has been read, and it may have ended the line.
      if (!isEntity) this.line = parser.column === 0 ? parser.line - 1 : parser.line;
    });
    parser.on("opentag", ({ name, attributes }) => {
      const inherited = this.open.length === depth ? baseUri : this.open.at(-1)!.baseUri;
      this.startElement(name, attributes as Record<string, string>, inherited);
    });
    parser.on("closetag", () => this.open.pop());
    parser.on("cdata", (data) => this.addText(data));
    parser.on("text", (data) => {
      for (const [index, part] of data.split(MARK).entries()) {
        if (index % 2 === 0) this.addText(part);
        else this.entities.expand(part, (content, file) => this.parse(content, true, pathToFileURL(file).href));
      }
    });
    parser.write(text).close();
  }

  private addText(text: string): void {
    const children = this.open.at(-1)?.children;
    if (children === undefined || text === "") return;
    children.push(typeof children.at(-1) === "string" ? children.pop() + text : text);
  }

  private attributeValue(marked: string): string {
    const expand = (content: string) => {
      let value = "";
      const parser = this.parser(true);
      parser.on("opentag", ({ attributes }) => {
        value = attributes.value as string;
      });
      parser.write(`<entity value="${content.replaceAll('"', "&quot;")}"/>`).close();
      return this.attributeValue(value);
    };
    return marked
      .split(MARK)
      .map((part, index) => (index % 2 === 0 ? part : this.entities.expand(part, expand)))
      .join("");
  }

  private startElement(tag: string, written: Record<string, string>, inheritedBase: string): void {
    const parent = this.open.at(-1);
    let namespaces = parent?.namespaces ?? Scope.EMPTY;
    const values: [string, string][] = [];
    for (const [name, marked] of Object.entries(written)) {
      const value = this.attributeValue(marked);
      if (name === "xmlns" || name.startsWith("xmlns:")) namespaces = namespaces.declare(name.slice(6), value);
      else values.push([name, value]);
    }
    const attributes: SourceAttribute[] = [];
    for (const [lexical, value] of values) {
      const name = this.resolve(lexical, namespaces, "");
      if (findAttribute({ attributes }, name.uri, name.local) !== undefined) {
        throw this.error(`duplicate attribute: ${lexical}`);
      }
      attributes.push({ ...name, value });
    }
    const base = findAttribute({ attributes }, XML_NAMESPACE, "base");
    const element: SourceElement = {
      ...this.resolve(tag, namespaces, namespaces.lookup("")!),
      at: this.here(),
      baseUri:
        base !== undefined && URL.canParse(base, inheritedBase) ? new URL(base, inheritedBase).href : inheritedBase,
      namespaces,
      attributes,
      children: [],
    };
    if (parent === undefined) this.root = element;
    else parent.children.push(element);
    if (this.open.push(element) > DEEPEST_NESTING) {
      throw new XsltError("XTSE0165", `the stylesheet's elements nest over ${DEEPEST_NESTING} deep`, {
        at: element.at,
      });
    }
  }

  private resolve(lexical: string, namespaces: Scope, defaultUri: string): QName {
    const parts = splitQName(lexical);
    if (parts === null) throw this.error(`"${lexical}" is not a valid name`);
    const [prefix, local] = parts;
    if (prefix === "") return { prefix, uri: defaultUri, local };
    const uri = namespaces.lookup(prefix);
    if (!uri) throw this.error(`the prefix "${prefix}" is not declared`);
    return { prefix, uri, local };
  }
}

export function findAttribute(element: Pick<SourceElement, "attributes">, uri: string, local: string) {
  return element.attributes.find((attribute) => attribute.local === local && attribute.uri === uri)?.value;
}
