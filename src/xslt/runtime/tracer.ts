/** Notes which instruction, at which input node, made each output element. */
import { ATTRIBUTE, DOCUMENT, ELEMENT, TEXT, XmlNode } from "../../xml/nodes.js";
import type { Serializer } from "../../xml/writer.js";
import type { TraceEvent } from "../stylesheet.js";
import type { NodeTest } from "../types.js";
import { itemString } from "../values/sequences.js";
import type { Context } from "./context.js";
import { siblingCount } from "./numbering.js";

/** Wraps the serializer's methods in place. Events are reported when the output that they belong to is settled. */
export function trace(out: Serializer, context: Context, report: (event: TraceEvent) => void): void {
  const { startElement, checkpoint, rollback, take, finish } = out;
  const events: TraceEvent[] = [];
  const tests = new Map<string, NodeTest>();
  let reported = 0;
  let saved = 0;

  const pathOf = (node: XmlNode): string => {
    if (node.kind === DOCUMENT) return "/";
    const above = node.parent === null || node.parent.kind === DOCUMENT ? "" : pathOf(node.parent);
    const { uri, local, qualified } = node.name;
    if (node.kind !== ELEMENT)
      return `${above}/${node.kind === ATTRIBUTE ? `@${qualified}` : node.kind === TEXT ? "text()" : "node()"}`;
    const key = `${local} ${uri}`;
    if (!tests.has(key)) tests.set(key, { kind: "element", uri, local });
    return `${above}/${qualified}[${siblingCount(context, node, tests.get(key)!) + 1}]`;
  };
  const settle = (give: () => Buffer) => () => {
    reported += events.length;
    for (const event of events.splice(0)) report(event);
    return give.call(out);
  };

  out.startElement = (name, namespaces) => {
    const { at, traced } = context;
    const input = traced === undefined ? "" : traced instanceof XmlNode ? pathOf(traced) : itemString(traced);
    events.push({ element: reported + events.length, ...at!, input });
    startElement.call(out, name, namespaces);
  };
  out.checkpoint = () => {
    saved = events.length;
    checkpoint.call(out);
  };
  out.rollback = () => {
    events.length = saved;
    rollback.call(out);
  };
  out.take = settle(take);
  out.finish = settle(finish);
}
