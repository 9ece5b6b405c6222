/** The config's keys for a service's contract, and the routes and checks that they stand for. */
import { resolve } from "node:path";
import { z } from "zod";
import type { Contract } from "../contract/contract.js";
import type { Operation } from "../contract/operations.js";
import { ContractError, type ContractProblem } from "../contract/problem.js";
import { isUrl } from "../contract/sources.js";
import { type Validation, Validations } from "./contract-checks.js";
import { routesOf } from "./contract-routes.js";

const mode = z.enum(["enforce", "report", "off"]);

const validate = z
  .union([
    z.enum(["request", "response", "both", "off"]),
    z.strictObject({
      request: mode.optional().describe("enforce: an invalid request gets a fault. report: it is logged, and goes on."),
      response: mode
        .optional()
        .describe("enforce: an invalid reply becomes a fault. report: it is logged, and goes on."),
      schema: z.string().min(1).optional().describe("An XSD to use in place of the WSDL's schemas."),
    }),
  ])
  .describe("Checks the client's messages against the schemas. Each is then held whole, under limits.retained.");

export const serviceContractKeys = {
  wsdl: z.string().min(1).optional().describe("The service's WSDL 1.1, as a file or a URL. It is served at ?wsdl."),
  fetch: z
    .array(z.url({ protocol: /^https?$/ }))
    .optional()
    .describe("URLs that the contract may import from the network. One that ends in * covers all that start so."),
  publicUrl: z
    .url({ protocol: /^https?$/ })
    .regex(/^[^?#]*$/, "must have no query or fragment")
    .optional()
    .describe("The service's address in the served WSDL. The default is the address that the client asked at."),
  validate: validate.optional(),
};

export const routeContractKeys = {
  operation: z.string().min(1).optional().describe("An operation of the WSDL, which gives the action and the element."),
  validate: validate.optional(),
};

export type ValidateSetting = z.infer<typeof validate>;

type Stylesheets = string | readonly string[];

/** The keys of a route that a contract has a say in. */
export interface ContractRoute {
  readonly operation?: string;
  readonly validate?: ValidateSetting;
  readonly action?: string;
  readonly element?: string;
  readonly request?: Stylesheets;
  readonly response?: Stylesheets;
  readonly fault?: Stylesheets;
  readonly procedure?: unknown;
}

export interface ContractService<Route extends ContractRoute> {
  readonly wsdl?: string;
  readonly fetch?: readonly string[];
  readonly validate?: ValidateSetting;
  readonly routes: Readonly<Record<string, Route>>;
}

export interface ServiceProblem extends ContractProblem {
  /** The keys that lead from the service to the setting at fault. */
  readonly path: (string | number)[];
  readonly warning?: true;
}

export type Report = (problem: ServiceProblem) => void;

export interface BoundRoute<Route> {
  readonly name: string;
  /** The route's key as written, which is "*" for each route that one stands for. */
  readonly key: string;
  readonly route: Route;
  readonly operation?: Operation;
  readonly validation: Validation;
}

export interface BoundContract<Route> {
  readonly contract?: Contract;
  /** The files to watch. */
  readonly files: string[];
  readonly routes: BoundRoute<Route>[];
  close(): Promise<void>;
}

/** Reads a service's contract, if it has one, and gives its routes. A user's mistake is reported, never thrown. */
export async function bindContract<Route extends ContractRoute>(
  service: ContractService<Route>,
  folder: string,
  report: Report,
): Promise<BoundContract<Route>> {
  const locate = (place: string) => (isUrl(place) ? place : resolve(folder, place));
  let contract: Contract | undefined;
  const files: string[] = [];
  if (service.wsdl !== undefined) {
    try {
      const { loadContract } = await import("../contract/contract.js");
      contract = await loadContract(locate(service.wsdl), service.fetch);
      files.push(...contract.files);
      if (contract.assumed) report({ path: ["wsdl"], message: contract.assumed, warning: true });
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      for (const problem of error.problems) report({ ...problem, path: ["wsdl"] });
    }
  }
  const validations = new Validations(service, contract, locate, report);
  const routes: BoundRoute<Route>[] = [];
  for (const route of routesOf(service, contract, report)) {
    routes.push({ ...route, validation: await validations.of(route) });
  }
  return { contract, files: [...files, ...validations.files], routes, close: () => validations.close() };
}
