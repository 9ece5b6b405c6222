/** Back ends that call nothing. */
import { versionOf } from "../soap/versions.js";
import { decodeText } from "../xml/encodings.js";
import { childElements } from "../xml/nodes.js";
import { parseXml } from "../xml/reader.js";
import type { Backend, BackendState, ReplyHead, Target } from "./backend.js";

/** A back end with no connections to keep or close. */
export class IdleBackend implements Backend {
  constructor(
    readonly name: string,
    readonly kind: string,
  ) {}

  state(): BackendState {
    return { up: true, busy: 0, idle: 0, queued: 0 };
  }

  async close(): Promise<void> {}
}

/**
 * Answers every call with a file, which holds an envelope, or a Body's content, or nothing, for a 202.
 * Throws an XmlError if it is not well-formed.
 */
export function stubTarget(file: Buffer): Target {
  const text = decodeText(file).replace(/^\s*<\?xml\s[^>]*>/, "");
  const body = Buffer.from(text.trim());
  const [root] = childElements(parseXml(body, { fragment: true }));
  const isEnvelope = root?.name.local === "Envelope" && versionOf(root.name.uri) !== undefined;
  const head: ReplyHead = { content: isEnvelope ? "soap" : "xml", status: body.length === 0 ? 202 : undefined };
  return {
    soap: "none",
    call: (_request, receiver) => ({
      write: () => true,
      end() {
        receiver.start(head);
        receiver.end(body);
      },
      resume() {},
      abort() {},
    }),
  };
}
