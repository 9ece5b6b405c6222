/** One call to a gateway's handler through a port of its own, since the gateway's may want a certificate, or not exist. */
import { once } from "node:events";
import { createServer, type IncomingMessage, type RequestListener, request } from "node:http";
import type { AddressInfo } from "node:net";
import { quoteAction } from "../soap/media.js";
import { SOAP_11, type SoapVersion } from "../soap/versions.js";

export interface LoopbackCall {
  readonly path: string;
  readonly version: SoapVersion;
  readonly action: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** For HTTP Basic, as user:password. */
  readonly login?: string;
  /** Text is sent as UTF-8. Bytes say for themselves what they are in. */
  readonly body: string | Buffer;
}

function headersOf({ version, action, headers, body }: LoopbackCall): Record<string, string> {
  const type = typeof body === "string" ? version.contentType : version.mediaType;
  if (version === SOAP_11) return { "content-type": type, soapaction: quoteAction(action), ...headers };
  return { "content-type": type + (action && `; action=${quoteAction(action)}`), ...headers };
}

/**
 * Gives what `read` makes of the reply, or undefined if the connection was cut. Throws if the handler was never
 * called, since no exchange will end then.
 */
export async function callOnLoopback<Reply>(
  handler: RequestListener,
  call: LoopbackCall,
  read: (reply: IncomingMessage) => Promise<Reply>,
): Promise<Reply | undefined> {
  let arrived = false;
  const server = createServer(handler).once("request", () => (arrived = true));
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const { port } = server.address() as AddressInfo;
    const options = { host: "127.0.0.1", port, path: call.path, method: "POST", auth: call.login, agent: false };
    const sent = request({ ...options, headers: headersOf(call) });
    // An early fault may close the connection under the rest of the request.
    sent.on("error", () => {});
    // Node would write the headers' bytes in the encoding of a body that was text.
    const [reply] = (await once(sent.end(Buffer.from(call.body)), "response")) as [IncomingMessage];
    if (!arrived) throw new Error(`HTTP status ${reply.statusCode}`);
    return await read(reply);
  } catch (error) {
    if (arrived) return undefined;
    throw new Error(`the request was refused before it reached the gateway: ${(error as Error).message}`);
  } finally {
    server.close().closeAllConnections();
  }
}
