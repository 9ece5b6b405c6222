/** Turns `validate` into checks. The validator is loaded only if a route asks for one. */
import type { Contract } from "../contract/contract.js";
import { ContractError } from "../contract/problem.js";
import type { Validator } from "../contract/validation/validator.js";
import type { Violation } from "../contract/validation/violation.js";
import type { ContractRoute, ContractService, Report, ValidateSetting } from "./contract.js";
import type { PlannedRoute } from "./contract-routes.js";

export interface Check {
  /** False: violations are only reported. */
  readonly enforce: boolean;
  /** Takes a whole envelope in UTF-8, and whether it came with attachments. Rejects if it could reach no verdict. */
  run(envelope: Buffer, attachments?: boolean, isWanted?: () => boolean): Promise<Violation[]>;
}

export interface Validation {
  request?: Check;
  response?: Check;
}

const DIRECTIONS = ["request", "response"] as const;

function spelledOut(setting: ValidateSetting | undefined): Exclude<ValidateSetting, string> {
  if (typeof setting !== "string") return setting ?? {};
  const modeOf = (direction: string) => (setting === direction || setting === "both" ? "enforce" : "off");
  return { request: modeOf("request"), response: modeOf("response") };
}

/** The validators of one service: one for each schema, however many routes use it. */
export class Validations {
  readonly files: string[] = [];
  private readonly validators = new Map<string | undefined, Validator | undefined>();
  private readonly said = new Set<string>();

  constructor(
    private readonly service: ContractService<ContractRoute>,
    private readonly contract: Contract | undefined,
    private readonly locate: (place: string) => string,
    private readonly report: Report,
  ) {}

  async of({ key, route, operation }: PlannedRoute<ContractRoute>): Promise<Validation> {
    const setting = { ...spelledOut(this.service.validate), ...spelledOut(route.validate) };
    const path = route.validate === undefined ? ["validate"] : ["routes", key, "validate"];
    const refuse = (message: string, hint: string): Validation => {
      if (!this.said.has(`${path} ${message}`)) this.report({ path, message, hint });
      this.said.add(`${path} ${message}`);
      return {};
    };
    const directions = DIRECTIONS.filter((direction) => (setting[direction] ?? "off") !== "off");
    if (directions.length === 0) {
      // A service may give just the schema, and leave it to each route to say what is checked.
      const isUsed = Object.values(this.service.routes).some(({ validate }) => validate !== undefined);
      if (setting.schema === undefined || setting.request || setting.response || (isUsed && !route.validate)) return {};
      return refuse("a schema is given, but nothing is checked against it", 'Add "request: enforce".');
    }
    if (setting.schema === undefined && this.service.wsdl === undefined) {
      return refuse("there is no schema to validate against", 'Give the service a "wsdl", or "validate" a "schema".');
    }
    if (setting.schema === undefined && (operation?.input.encoded || operation?.output?.encoded)) {
      const hint = 'Give such routes "validate: off", or a "schema" that describes their messages.';
      return refuse("SOAP-encoded messages do not follow the WSDL's schemas, so they cannot be validated", hint);
    }
    const validator = await this.validatorFor(setting.schema, path);
    if (validator === undefined) return {};
    const { expectationOf } = await import("../contract/validation/validator.js");
    const validation: Validation = {};
    for (const direction of directions) {
      const full = expectationOf(operation, direction);
      // With a schema of the operator's own, all that counts of the contract is the names in the Body.
      const names = { bodies: full.bodies?.map((body) => body.map(({ name }) => ({ name }))), headers: [] };
      const expectation = setting.schema === undefined ? full : names;
      const run: Check["run"] = (envelope, attachments, isWanted) =>
        validator.validate(envelope, { ...expectation, attachments }, isWanted);
      validation[direction] = { enforce: setting[direction] === "enforce", run };
    }
    return validation;
  }

  private async validatorFor(schema: string | undefined, path: string[]): Promise<Validator | undefined> {
    const file = schema && this.locate(schema);
    if (this.validators.has(file)) return this.validators.get(file);
    this.validators.set(file, undefined);
    const { readDocuments } = await import("../contract/documents.js");
    const { Schemas } = await import("../contract/schemas.js");
    const { Validator } = await import("../contract/validation/validator.js");
    try {
      const set = file === undefined ? this.contract : await readDocuments(file, this.service.fetch);
      if (set === undefined) return undefined;
      if (file !== undefined) this.files.push(...set.files);
      const operations = file === undefined ? this.contract?.operations : [];
      this.validators.set(file, new Validator(new Schemas(set), operations));
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      for (const problem of error.problems) this.report({ ...problem, path });
    }
    return this.validators.get(file);
  }

  async close(): Promise<void> {
    await Promise.all([...this.validators.values()].map((validator) => validator?.close()));
  }
}
