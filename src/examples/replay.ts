/** Sends an example through a real gateway, with the example's own files in the place of the back end. */
import { once } from "node:events";
import { createServer, request as httpRequest, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import type { Headers, Receiver, Target } from "../backends/backend.js";
import { ContractError } from "../contract/problem.js";
import { Gateway } from "../gateway/gateway.js";
import type { Plan, Route } from "../gateway/model.js";
import type { ExchangeRecord, Notice } from "../gateway/observer.js";
import { GatewayError } from "../soap/errors.js";
import { parseMediaType } from "../soap/media.js";
import { SOAP_11, type SoapVersion } from "../soap/versions.js";
import { decodeText } from "../xml/encodings.js";
import { type Example, FILES, readPart, type Settings } from "./example.js";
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

function actionIn({ soapaction, "content-type": type }: Headers): string {
  return /"(.*)"/.exec(String(soapaction ?? ""))?.[1] ?? /action="([^"]*)"/.exec(String(type))?.[1] ?? "";
}

function headersFor(version: SoapVersion, action: string): Record<string, string> {
  if (version === SOAP_11) return { "content-type": version.mediaType, soapaction: `"${action}"` };
  return { "content-type": version.mediaType + (action && `; action="${action}"`) };
}

async function send(port: number, example: Example, settings: Settings, bytes: Buffer): Promise<Replayed["response"]> {
  const text = decodeText(bytes);
  const shape = shapeOf(text);
  const version = typeof shape === "string" ? SOAP_11 : shape;
  const headers = { ...headersFor(version, settings.action ?? example.route.action ?? ""), ...settings.headers };
  const call = httpRequest({
    host: "127.0.0.1",
    port,
    path: example.service.path,
    method: "POST",
    headers,
    agent: false,
  });
  // An early fault may close the connection under the rest of the request.
  call.on("error", () => {});
  call.end(shape === "bare" ? inEnvelope(text, version) : bytes);
  try {
    const [reply] = (await once(call, "response")) as [IncomingMessage];
    const charset = parseMediaType(reply.headers["content-type"]).parameters.get("charset");
    return { status: reply.statusCode!, text: decodeText(await buffer(reply), charset) };
  } catch {
    return undefined;
  }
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
  const server = createServer(gateway.handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const response = await send((server.address() as AddressInfo).port, example, settings, request);
    return { response, record: await ended, backendRequest, notices };
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
