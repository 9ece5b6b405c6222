/** Keeps a captured exchange as an example. */
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { descendantsOf, elementsOf } from "../contract/tree.js";
import { writeTree } from "../contract/tree-writer.js";
import type { Plan, Route } from "../gateway/model.js";
import type { CapturedMessage } from "../gateway/observer.js";
import { GatewayError } from "../soap/errors.js";
import { parseMediaType } from "../soap/media.js";
import { decodeText } from "../xml/encodings.js";
import { FILES, type Settings } from "./example.js";
import { isSecurityBlock, parseMessage, shapeOf, withoutDeclaration } from "./message.js";
import { runExample } from "./run.js";

export interface Exchange {
  readonly route: Route;
  /** The folder's name. One that is taken gets a number. */
  readonly name: string;
  readonly request: CapturedMessage;
  readonly backendResponse?: CapturedMessage;
  readonly action?: string;
  /** What ended the exchange. A fault that a procedure raised stands in for its reply. */
  readonly error?: Error;
}

export const SECRET_HEADER = /auth(?!enticate$)|cookie|key|token|secret|password|session/i;

function textOf({ headers, body, truncated }: CapturedMessage): string {
  const { type, parameters } = parseMediaType(headers["content-type"]?.toString());
  if (truncated) throw new Error("The message is too large to have been captured whole.");
  if (type.startsWith("multipart/")) throw new Error("An example cannot hold attachments.");
  const text = withoutDeclaration(decodeText(body, parameters.get("charset"))).trim();
  if (text === "") return "";
  if (shapeOf(text) === "other") {
    if (/Security|Password/.test(text)) throw new Error("The message is not XML, and may hold credentials.");
    return `${text}\n`;
  }
  const message = parseMessage(text, "");
  if (![...descendantsOf(message)].some(isSecurityBlock)) return `${text}\n`;
  return elementsOf(message)
    .map((root) => `${writeTree(root, (one) => (isSecurityBlock(one) ? "" : one))}\n`)
    .join("");
}

function settingsOf({ route, request, action, error }: Exchange): Settings {
  const settings: Settings = {};
  if (action && action !== route.action) settings.action = action;
  const headers = route.headerParams
    .map(([, header]) => [header, request.headers[header]] as const)
    .filter(([header, value]) => value !== undefined && !SECRET_HEADER.test(header));
  if (headers.length > 0) settings.headers = Object.fromEntries(headers.map(([name, value]) => [name, String(value)]));
  if (error instanceof GatewayError && error.code === "BackendFault") {
    const { subcode, detail } = error.options;
    settings.backendError = {
      reason: error.message,
      blame: error.blame === "Sender" ? "Sender" : "Receiver",
      subcode,
      detail,
    };
  }
  return settings;
}

/**
 * Writes the two inputs without their credentials, and runs them through the route as `plan` has it for the two
 * expected files. Gives the folder. An error's message is fit to show.
 */
export async function keepExample(plan: Plan, exchange: Exchange): Promise<string> {
  const { name, request, backendResponse } = exchange;
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,79}$/u.test(name)) {
    throw new Error('A name is up to 80 letters, digits, "-", "_" and ".", and starts with a letter or a digit.');
  }
  const service = plan.services.find((one) => one.name === exchange.route.service);
  const route = service?.routes.find((one) => one.name === exchange.route.name);
  if (!service || !route) throw new Error("The route is no longer in the config.");
  const settings = settingsOf(exchange);
  const files = new Map<string, string>([[FILES.request, textOf(request)]]);
  if (backendResponse) {
    files.set(FILES.backendResponse, textOf(backendResponse));
    delete settings.backendError;
  }
  if (Object.keys(settings).length > 0) files.set(FILES.settings, stringify(settings));

  let folder = join(route.examples, name);
  for (let count = 2; existsSync(folder); count++) folder = join(route.examples, `${name}-${count}`);
  mkdirSync(folder, { recursive: true });
  for (const [file, text] of files) writeFileSync(join(folder, file), text, { flag: "wx" });
  const [failure] = (await runExample(plan, { name, folder, service, route }, true)).failures;
  if (failure === undefined) return folder;
  rmSync(folder, { recursive: true });
  throw new Error(`The exchange cannot be replayed: ${failure.message}.`);
}
