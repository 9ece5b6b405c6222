/** Runs one example, and holds what happened against what its files expect. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ContractError, type ContractProblem } from "../contract/problem.js";
import type { Plan } from "../gateway/model.js";
import { decodeText } from "../xml/encodings.js";
import { comparable, compare } from "./compare.js";
import { type Example, FILES, readExampleSettings, readPart, type Settings } from "./example.js";
import { IGNORE } from "./ignore.js";
import { parseMessage, writeMessage } from "./message.js";
import type { Warning } from "./namespace-warnings.js";
import { type Replayed, replay } from "./replay.js";
import { routeWarnings } from "./route-warnings.js";

export interface Failure extends ContractProblem {
  readonly diff?: string;
}

export interface Result {
  readonly example: Example;
  readonly failures: Failure[];
  readonly warnings: Warning[];
  /** The names of the files that were rewritten. */
  readonly updated: string[];
  /** The error that ended the exchange, and what the stylesheets said on the way. They help to explain a failure. */
  error?: Error;
  notices: Replayed["notices"];
  milliseconds: number;
}

const UPDATE_HINT = "If what came is right, run with --update to keep it.";

class Judge {
  constructor(
    private readonly result: Result,
    private readonly settings: Settings,
    private readonly replayed: Replayed,
    private readonly update: boolean,
  ) {}

  private fail(part: keyof typeof FILES, message: string, hint?: string): void {
    this.result.failures.push({ at: { file: join(this.result.example.folder, FILES[part]), line: 1 }, message, hint });
  }

  private has(part: keyof typeof FILES): boolean {
    return readPart(this.result.example, part) !== undefined;
  }

  /** Whether the exchange went the way that the example's files take for granted. `--update` cannot mend these. */
  private tookItsCourse(): boolean {
    const { record, backendRequest, response } = this.replayed;
    const { route } = this.result.example;
    const hasReply = this.has("backendResponse") || this.settings.backendError !== undefined;
    if (record.route !== "" && record.route !== route.name) {
      this.fail("request", `this request goes to the route ${record.route}, not ${route.name}`);
    } else if (backendRequest && !hasReply) {
      this.fail("backendResponse", "the back end was called, and this file is missing", "Write its reply there.");
    } else if (!backendRequest && (hasReply || this.has("backendRequest"))) {
      const hint = "If it should be refused, remove what the example says of the back end.";
      this.fail("request", "the request never reached the back end", hint);
    } else if (!response) this.fail("response", "the connection was cut before the reply was whole");
    return this.result.failures.length === 0;
  }

  private message(part: "backendRequest" | "response", text: string): void {
    const { example, failures, updated } = this.result;
    const file = join(example.folder, FILES[part]);
    const bytes = readPart(example, part);
    const expected = bytes && parseMessage(decodeText(bytes), file);
    const actual = parseMessage(text, `what came for ${FILES[part]}`);
    const difference = expected && compare(expected, actual, this.settings.ignore);
    if (expected && !difference) return;
    if (this.update) {
      writeFileSync(file, writeMessage(comparable(actual, expected)).replaceAll(this.replayed.record.id, IGNORE));
      updated.push(FILES[part]);
    } else if (difference) {
      const { line, path, message, diff } = difference;
      failures.push({ at: { file, line }, message: `at ${path}: ${message}`, diff, hint: UPDATE_HINT });
    } else if (part === "response") this.fail(part, "this file is missing", "Run with --update to write it.");
  }

  private setting(key: "status" | "backendAction", actual: unknown): void {
    const expected = this.settings[key];
    if (expected !== undefined && expected !== actual)
      this.fail("settings", `expected ${key} ${expected}, got ${actual}`);
  }

  judge(): void {
    if (!this.tookItsCourse()) return;
    const { backendRequest, response } = this.replayed;
    if (backendRequest) this.message("backendRequest", backendRequest.text);
    this.message("response", response!.text);
    this.setting("backendAction", backendRequest?.action);
    this.setting("status", response!.status);
  }
}

/** With `update`, an expected file that differs or is missing is written from what came. */
export async function runExample(plan: Plan, example: Example, update = false): Promise<Result> {
  const started = performance.now();
  const result: Result = { example, failures: [], warnings: [], updated: [], notices: [], milliseconds: 0 };
  try {
    const settings = readExampleSettings(example);
    const replayed = await replay(plan, example, settings);
    result.error = replayed.record.error;
    result.notices = replayed.notices;
    new Judge(result, settings, replayed, update).judge();
    result.warnings.push(...(await routeWarnings(example)));
  } catch (error) {
    result.failures.push(
      ...(error instanceof ContractError ? error.problems : [{ message: (error as Error).message }]),
    );
  }
  result.milliseconds = performance.now() - started;
  return result;
}
