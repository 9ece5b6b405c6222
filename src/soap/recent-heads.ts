/**
 * A client stack or a stylesheet starts every message for one operation with the same bytes. Their head is read once,
 * and then found by comparing those bytes.
 */
import { nextInSubtree, type XmlNode } from "../xml/nodes.js";
import type { Head } from "./head.js";
import type { MessageLimits } from "./stage.js";

const KEPT = 32;
const LONGEST = 1024;

/** Each passed the limits beside it. */
const recent: { readonly head: Head; readonly limits: MessageLimits }[] = [];
let oldest = 0;

/** The message is in UTF-8. The head is shared, and must not be changed. */
export function recentHead(message: Buffer, limits: MessageLimits): Head | undefined {
  for (const each of recent) {
    const { bytes, size } = each.head;
    if (each.limits !== limits || size > message.length || message[size - 2] !== bytes[size - 2]) continue;
    if (message.compare(bytes, 0, size, 0, size) === 0) return each.head;
  }
  return undefined;
}

/** For a head that was read from one chunk of UTF-8. Header blocks and attributes tend to differ from call to call. */
export function rememberHead(head: Head, limits: MessageLimits): void {
  const { header, first, fault, size, envelope } = head;
  if (header?.first || first === null || first.attributes !== null || fault !== undefined || size > LONGEST) return;
  // None of the rest of the message stays in memory.
  const bytes = Buffer.allocUnsafeSlow(size);
  head.bytes.copy(bytes, 0, 0, size);
  head.bytes = bytes;
  const document = envelope.parent!;
  for (let node: XmlNode | null = document; node !== null; node = nextInSubtree(node, document)) {
    if (typeof node.data !== "string") node.data = bytes;
    for (let attribute = node.attributes; attribute !== null; attribute = attribute.next) attribute.data = bytes;
  }
  recent[oldest] = { head, limits };
  oldest = (oldest + 1) % KEPT;
}
