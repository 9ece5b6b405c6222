import { type DocumentSet, readDocuments } from "./documents.js";
import { type Operation, readOperations } from "./operations.js";
import { Publisher } from "./publish.js";

export interface Contract extends DocumentSet {
  readonly operations: readonly Operation[];
  /** The document that a query such as `wsdl` or `xsd=2` asks for, in UTF-8, or undefined if it names none. */
  publish(query: string, publicUrl: string): Buffer | undefined;
}

/** Reads a WSDL from a file or a URL. `fetch` names any further URLs that may be fetched. Throws a ContractError. */
export async function loadContract(wsdl: string, fetch: readonly string[] = []): Promise<Contract> {
  const set = await readDocuments(wsdl, fetch);
  const publisher = new Publisher(set);
  return { ...set, operations: readOperations(set), publish: (query, url) => publisher.publish(query, url) };
}
