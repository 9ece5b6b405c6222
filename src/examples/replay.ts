/** Sends an example through a real gateway, with the example's own files in the place of the back end. */
import type { IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import type { Headers, Receiver, Target } from "../backends/backend.js";
import { ContractError } from "../contract/problem.js";
import { Gateway } from "../gateway/gateway.js";
import type { Plan, Route } from "../gateway/model.js";
import type { ExchangeRecord, Notice } from "../gateway/observer.js";
import { GatewayError } from "../soap/errors.js";
import { actionParameter, parseMediaType, readAction } from "../soap/media.js";
import { SOAP_11 } from "../soap/versions.js";
import { decodeText } from "../xml/encodings.js";
import { type Example, FILES, readPart, type Settings } from "./example.js";
import { callOnLoopback, type LoopbackCall } from "./loopback.js";
import { inEnvelope, isSecurityBlock, shapeOf, withoutDeclaration } from "./message.js";

export interface Replayed {
  /** Absent if no whole request reached the back end. */
  readonly backendRequest: { readonly action: string; readonly text: string } | undefined;
  /** Absent if the connection was cut. */
  readonly response: { readonly status: number; readonly text: string } | undefined;
  readonly record: ExchangeRecord;
  readonly notices: readonly Notice[];
}

function answer(example: Example, { backendStatus, backendError }: Settings, receiver: Receiver): void {
  const bytes = readPart(example, "backendResponse");
  if (backendError || bytes === undefined) {
    const { reason = `the example has no ${FILES.backendResponse}`, ...options } = backendError ?? {};
    receiver.fail(new GatewayError(backendError ? "BackendFault" : "BackendFailed", reason, options));
    return;
  }
  const text = withoutDeclaration(decodeText(bytes)).trim();
  const shape = shapeOf(text);
  const { backend } = example.route;
  // With no status, an empty file is a one-way reply from a service, and an empty result from a procedure.
  const isAccepted = text === "" && ["http", "stub"].includes(backend.kind);
  if (typeof shape === "string" && backendStatus === undefined && !isAccepted) receiver.start({ content: "xml" });
  else {
    const isPlain = shape === "bare" && !isAccepted && example.route.target.soap === "none";
    const { contentType } = typeof shape === "string" ? SOAP_11 : shape;
    const status = backendStatus ?? (isAccepted ? 202 : 200);
    receiver.start({ content: isPlain ? "xml" : "soap", status, headers: { "content-type": contentType } });
  }
  receiver.end(Buffer.from(text));
}

/** The route with no check of who calls and no credentials for the back end, since an example holds no secrets. */
const withoutSecrets = (route: Route, user = "example"): Route => ({
  ...route,
  credentials: undefined,
  guard: route.guard && {
    check: (_, all) => {
      const blocks = all.filter(({ name }) => isSecurityBlock(name));
      return { user, understood: blocks, blocks };
    },
  },
});

const actionIn = (headers: Headers): string =>
  readAction(headers.soapaction?.toString()) || actionParameter(parseMediaType(headers["content-type"]?.toString()));

function callOf({ service, route }: Example, { action, headers }: Settings, bytes: Buffer): LoopbackCall {
  const text = decodeText(bytes);
  const shape = shapeOf(text);
  const version = typeof shape === "string" ? SOAP_11 : shape;
  const body = shape === "bare" ? inEnvelope(text, version) : bytes;
  return { path: service.path, version, action: action ?? route.action ?? "", headers, body };
}

async function readResponse(reply: IncomingMessage): Promise<Replayed["response"]> {
  const charset = parseMediaType(reply.headers["content-type"]).parameters.get("charset");
  return { status: reply.statusCode!, text: decodeText(await buffer(reply), charset) };
}

export async function replay(plan: Plan, example: Example, settings: Settings): Promise<Replayed> {
  const request = readPart(example, "request");
  if (request === undefined) throw new ContractError([{ message: `${example.folder} has no ${FILES.request}` }]);
  let backendRequest: Replayed["backendRequest"];
  const substitute = ({ target: { soap, whole, attachments } }: Route): Target => ({
    soap,
    whole,
    attachments,
    call({ headers }, receiver) {
      const chunks: Buffer[] = [];
      return {
        write: (chunk) => chunks.push(chunk) > 0,
        end(last) {
          backendRequest = { action: actionIn(headers), text: decodeText(Buffer.concat([...chunks, last])) };
          answer(example, settings, receiver);
        },
        resume() {},
        abort() {},
      };
    },
  });

  const notices: Notice[] = [];
  let end!: (record: ExchangeRecord) => void;
  const ended = new Promise<ExchangeRecord>((resolve) => (end = resolve));
  const routes = example.service.routes.map((route) => withoutSecrets(route, settings.user));
  // The plan is only borrowed, perhaps from a running gateway, so this one is never closed.
  const alone = { ...plan, services: [{ ...example.service, routes }] };
  const gateway = new Gateway(alone, { substitute, observers: [{ end, notice: (notice) => notices.push(notice) }] });
  const response = await callOnLoopback(gateway.handler, callOf(example, settings, request), readResponse);
  return { response, record: await ended, backendRequest, notices };
}
