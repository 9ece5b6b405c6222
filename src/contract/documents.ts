/** Reads a WSDL or schema and everything that it imports. */
import { decodeText } from "../xml/encodings.js";
import { WSDL, WSDL_2, XSD } from "./namespaces.js";
import { ContractError, type ContractProblem } from "./problem.js";
import { IMPORT_MAP, type Source, Sources, sourceName } from "./sources.js";
import { similarFile } from "./suggest.js";
import { childrenNamed, type Element, locationOf, parseTree } from "./tree.js";
import { wellKnownSchema } from "./well-known.js";

const MAX_DOCUMENTS = 2000;

export interface Document extends Source {
  readonly root: Element;
  /** As read. A built-in schema has none. */
  readonly bytes?: Buffer;
}

export interface DocumentSet {
  /** The first is the one that was asked for. */
  readonly documents: readonly Document[];
  /** The document that each import, include or redefine with a location leads to. */
  readonly targets: ReadonlyMap<Element, Document>;
  /** The files whose change would change the set. */
  readonly files: readonly string[];
}

export const isWsdl = (root: Element): boolean => root.uri === WSDL && root.local === "definitions";
export const isSchema = (root: Element): boolean => root.uri === XSD && root.local === "schema";

/** The schemas that stand in a document: itself, or those among a WSDL's types. */
export const schemasIn = (root: Element): Element[] =>
  isSchema(root) ? [root] : childrenNamed(root, WSDL, "types").flatMap((types) => childrenNamed(types, XSD, "schema"));

export const locationAttribute = (link: Element): string => (link.uri === WSDL ? "location" : "schemaLocation");

const linksIn = (root: Element): Element[] => [
  ...childrenNamed(root, WSDL, "import"),
  ...[...childrenNamed(root, WSDL, "types"), ...schemasIn(root)].flatMap((parent) =>
    childrenNamed(parent, XSD, "import", "include", "redefine"),
  ),
];

export function builtInDocument(namespace: string): Document | undefined {
  const text = wellKnownSchema(namespace);
  return text === undefined ? undefined : { url: namespace, root: parseTree(text, `built-in schema ${namespace}`) };
}

function unreadable({ file, url }: Source, mapFile: string | undefined): ContractProblem {
  if (file === undefined) {
    return {
      message: `${url} is not on disk, and Sluice fetches only the URLs that you name`,
      hint: `Save it and map the URL to the file in ${IMPORT_MAP} beside the WSDL, or name it under "fetch" (for init, with --fetch).`,
      unread: mapFile,
    };
  }
  return { message: `there is no file ${file}`, hint: similarFile(file), unread: file };
}

async function readDocument(sources: Sources, source: Source): Promise<Document> {
  if (!sources.canRead(source)) throw new ContractError([unreadable(source, sources.mapFile)]);
  const bytes = await sources.read(source);
  const root = parseTree(decodeText(bytes), sourceName(source));
  if (isWsdl(root) || isSchema(root)) return { file: source.file, url: sources.urlOf(source), root, bytes };
  const message =
    root.uri === WSDL_2
      ? "this is WSDL 2.0, and Sluice reads WSDL 1.1"
      : `this is neither a WSDL 1.1 document nor an XML Schema: its root is {${root.uri}}${root.local}`;
  throw new ContractError([{ message, at: locationOf(root) }]);
}

function problemsOf(error: unknown, what: string, unread: string | undefined): readonly ContractProblem[] {
  if (error instanceof ContractError) return error.problems;
  const { message, cause } = error as Error;
  return [{ message: `cannot read ${what}: ${cause instanceof Error ? cause.message : message}`, unread }];
}

/** Throws a ContractError that lists every document that could not be read. */
export async function readDocuments(first: string, fetch: readonly string[] = []): Promise<DocumentSet> {
  const sources = await Sources.open(first, fetch);
  const start = await readDocument(sources, sources.first).catch((error) => {
    throw new ContractError(problemsOf(error, sourceName(sources.first), sources.first.file));
  });
  const byName = new Map<string, Document | undefined>([[sourceName(start), start]]);
  const targets = new Map<Element, Document>();
  const problems: ContractProblem[] = [];

  async function follow(link: Element, source: Source): Promise<Document | undefined> {
    const namespace = link.local === "import" ? link.attributes.namespace : undefined;
    if (source.file === undefined && !sources.canRead(source)) {
      // The validator knows the types of XML Schema itself.
      if (namespace === XSD) return undefined;
      const builtIn = namespace && (byName.get(namespace) ?? builtInDocument(namespace));
      if (builtIn) return byName.set(namespace, builtIn).get(namespace);
    }
    const name = sourceName(source);
    if (byName.has(name)) return byName.get(name);
    if (byName.size === MAX_DOCUMENTS) throw new Error(`the contract has more than ${MAX_DOCUMENTS} documents`);
    byName.set(name, undefined);
    return byName.set(name, await readDocument(sources, source)).get(name);
  }

  // A Map's iterator also visits what is added on the way.
  for (const document of byName.values()) {
    if (document === undefined) continue;
    for (const link of linksIn(document.root)) {
      const location = link.attributes[locationAttribute(link)]?.trim();
      if (!location) continue;
      let source: Source | undefined;
      try {
        source = sources.locate(location, document);
        const target = await follow(link, source);
        if (target !== undefined) targets.set(link, target);
      } catch (error) {
        const found = problemsOf(error, location, source?.file);
        problems.push(...found.map((problem) => ({ at: locationOf(link), ...problem })));
      }
    }
  }
  if (problems.length > 0) throw new ContractError(problems);
  const documents = [...byName.values()] as Document[];
  const mapFile = documents.some(({ file, url }) => file && url) ? sources.mapFile : undefined;
  return {
    documents,
    targets,
    files: [...documents.map(({ file }) => file), mapFile].filter((file) => file !== undefined),
  };
}
