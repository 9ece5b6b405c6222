// The soak's calls and its back end. Every item of a call holds the call's own marker, so a stray byte shows.
import http from "node:http";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { envelope, XML } from "../../support/gateway.mjs";

const BOUNDARY = "soak-boundary";

/** How often each kind comes, in a thousand calls. A kind with `fails` must never look like a success. */
export const KINDS = {
  "both stylesheets": { weight: 390, route: "both" },
  "no stylesheet": { weight: 150, route: "plain" },
  "converted to SOAP 1.2": { weight: 100, route: "converted" },
  "held whole": { weight: 25, route: "held" },
  "client leaves while held": { weight: 5, route: "held", fails: "request" },
  spooled: { weight: 50, route: "spooled" },
  "on SaxonJS": { weight: 10, route: "saxon" },
  gzip: { weight: 50, route: "both" },
  "UTF-16": { weight: 30, route: "both" },
  "with an attachment": { weight: 50, route: "both" },
  "client leaves while sending": { weight: 20, route: "both", fails: "request" },
  "request is ill-formed at its end": { weight: 20, route: "both", fails: "request" },
  "request is ill-formed, no stylesheet": { weight: 10, route: "plain", fails: "request" },
  "client leaves while waiting": { weight: 20, route: "both", fails: "reply" },
  "back end resets": { weight: 15, route: "both", fails: "reply" },
  "back end sends HTML": { weight: 15, route: "both", fails: "reply" },
  "back end stops short": { weight: 15, route: "both", fails: "reply" },
  "reply is ill-formed at its end": { weight: 15, route: "both", fails: "reply" },
  "reply is ill-formed, no stylesheet": { weight: 10, route: "plain", fails: "reply" },
};

const items = (tag, { marker, count }) =>
  Array.from({ length: count }, (_, index) => `<${tag} n="${index}">${marker} é&amp;</${tag}>`).join("");

export const hasStrangers = (text, { marker }) => text.match(/mark\d+x/g)?.some((found) => found !== marker) ?? false;

/** Whether it is a whole envelope, with exactly the call's items under this name, and its attachment if it had one. */
function holds(text, tag, call) {
  const [, content] = /<Order[^>]*>(.*)<\/Order><\/(\w+):Body><\/\2:Envelope>\s*(--|$)/s.exec(text) ?? [];
  const attached = call.kind !== "with an attachment" || text.endsWith(attachmentOf(call));
  return content === items(tag, call) && attached && !hasStrangers(text, call);
}

const attachmentOf = ({ marker, count }) =>
  `\r\n--${BOUNDARY}\r\nContent-ID: <file>\r\n\r\n${marker.repeat(count)}\r\n--${BOUNDARY}--\r\n`;

/** The stylesheets rename In to Sent on the way there, and Sent to Out on the way back. */
const isPlain = ({ kind }) => KINDS[kind].route === "plain";
export const isRightReply = (text, call) => holds(text, isPlain(call) ? "In" : "Out", call);

function requestOf(call) {
  const text = envelope(`<Order>${items("In", call)}</Order>`);
  if (call.kind === "gzip") return [gzipSync(text), { "content-encoding": "gzip" }];
  if (call.kind === "UTF-16")
    return [Buffer.from(`\uFEFF${text}`, "utf16le"), { "content-type": "text/xml; charset=utf-16" }];
  if (call.kind === "with an attachment") {
    const type = `multipart/related; boundary=${BOUNDARY}; type="text/xml"`;
    return [
      Buffer.from(`--${BOUNDARY}\r\nContent-Type: ${XML}\r\n\r\n${text}${attachmentOf(call)}`),
      { "content-type": type },
    ];
  }
  return [Buffer.from(call.kind.startsWith("request is ill-formed") ? `${text}<` : text)];
}

/** Gives `{ status, text }` for a reply that HTTP shows as whole, and `{ cut }` otherwise. */
export function send(url, agent, call) {
  const [body, extra] = requestOf(call);
  const headers = { "content-type": XML, "x-request-id": call.marker, "x-call": JSON.stringify(call), ...extra };
  return new Promise((resolve) => {
    const cut = (error) => resolve({ cut: error.code ?? error.message });
    const options = { method: "POST", agent, headers, signal: AbortSignal.timeout(60_000) };
    const request = http.request(`${url}/${KINDS[call.kind].route}`, options, (response) => {
      buffer(response).then((bytes) => resolve({ status: response.statusCode, text: bytes.toString() }), cut);
    });
    request.on("error", cut);
    request.write(body.subarray(0, call.split % body.length));
    const leave = () => setTimeout(() => request.destroy(), 5);
    if (call.kind === "client leaves while sending" || call.kind === "client leaves while held") leave();
    else
      request.end(
        body.subarray(call.split % body.length),
        call.kind === "client leaves while waiting" ? leave : undefined,
      );
  });
}

/** Checks each request that arrives whole, and echoes it, or fails as the call's kind says. */
export const backendHandler = (complain) => async (request, response) => {
  const call = JSON.parse(request.headers["x-call"]);
  const bytes = await buffer(request).catch(() => undefined);
  if (bytes === undefined) return;
  if (KINDS[call.kind].fails === "request") complain("a broken request reached the back end whole", call);
  else if (!holds(bytes.toString(), isPlain(call) ? "In" : "Sent", call))
    complain("the back end got a wrong request", call);
  response.setHeader("content-type", request.headers["content-type"]);
  if (call.kind === "back end resets") request.socket.resetAndDestroy();
  else if (call.kind === "back end sends HTML")
    response.writeHead(502, { "content-type": "text/html" }).end("<html><p>Down");
  else if (call.kind === "back end stops short") response.write(bytes.subarray(0, -3), () => response.destroy());
  else if (call.kind === "client leaves while waiting") response.write(bytes.subarray(0, -3));
  else response.end(call.kind.startsWith("reply is ill-formed") ? bytes.subarray(0, -1) : bytes);
};
