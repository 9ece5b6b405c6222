import { completeContract } from "./complete.js";
import { type DocumentSet, readDocuments } from "./documents.js";
import { type Operation, readOperations } from "./operations.js";
import { Publisher } from "./publish.js";

export interface Contract extends DocumentSet {
  readonly operations: readonly Operation[];
  /** What was taken for granted because the WSDL does not say. */
  readonly assumed: string | undefined;
  /** The document that a query such as `wsdl` or `xsd=2` asks for, in UTF-8, or undefined if it names none. */
  publish(query: string, publicUrl: string): Buffer | undefined;
}

/** Reads a WSDL from a file or a URL. `fetch` names any further URLs that may be fetched. Throws a ContractError. */
export async function loadContract(wsdl: string, fetch: readonly string[] = []): Promise<Contract> {
  const set = await readDocuments(wsdl, fetch);
  const assumed = completeContract(set);
  const publisher = new Publisher(set);
  return { ...set, assumed, operations: readOperations(set), publish: (query, url) => publisher.publish(query, url) };
}
