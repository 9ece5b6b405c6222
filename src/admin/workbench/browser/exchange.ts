/** One exchange: its four messages, and the time of each phase. */
import type { EditorView } from "@codemirror/view";
import type { ExchangeDetail, Leg, State } from "../api.js";
import { viewer } from "./code.js";
import { button, empty, h, pane } from "./dom.js";
import { keepExample } from "./keep.js";
import { bytes, clock, milliseconds, routeName, tone } from "./labels.js";
import { indent } from "./layout.js";
import { editLink, sendLink, type View } from "./places.js";
import { ask } from "./server.js";

const LEGS: [leg: Leg, title: string, whenAbsent: string][] = [
  ["request", "Client → gateway", "The request was refused before its body was read."],
  ["backendRequest", "Gateway → back end", "Nothing reached the back end."],
  ["backendResponse", "Back end → gateway", "The back end sent no message."],
  ["response", "Gateway → client", "The client got no reply."],
];

export async function exchangeView(key: number, state: State): Promise<View> {
  const exchange = await ask<ExchangeDetail>("exchange", { exchange: key });
  const route = state.routes.find(({ service, name }) => service === exchange.service && name === exchange.route);
  const replyStage = exchange.code === "BackendFault" ? "fault" : "response";
  const viewers: EditorView[] = [];

  const panes = LEGS.map(([leg, title, whenAbsent]) => {
    const message = exchange.messages[leg];
    const stages = { backendRequest: ["request"], response: [replyStage] }[leg as string] ?? [];
    const edits = (route?.sheets ?? [])
      .filter(({ stage }) => stages.includes(stage))
      .map((sheet) => h("a.button.small", { href: editLink(sheet, key) }, `Edit ${sheet.name}`));
    if (message === undefined) return pane(title, [h("span.about"), ...edits], empty(whenAbsent));
    const size = `${bytes(message.bytes)}${message.truncated ? ", only the start is kept" : ""}`;
    const headers = message.headers.flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]);
    viewers.push(viewer(title, indent(message.text)));
    return pane(
      title,
      [h("span.about", {}, size), ...edits],
      headers.length > 0 && h("details", {}, h("summary", {}, "HTTP headers"), h("dl", {}, ...headers)),
      message.text === "" ? empty("The body is empty.") : viewers.at(-1)!.dom,
    );
  });

  const element = h(
    "div.view",
    {},
    h(
      "header.bar",
      {},
      h("h1", {}, routeName(exchange)),
      h(`span.badge.${tone(exchange)}`, {}, `${exchange.status} ${exchange.code ?? exchange.outcome}`),
      h("span.about", {}, `${clock(exchange.time)} · ${exchange.id}`),
      route && h("a.button", { href: sendLink(route.service, route.name, key) }, "Send again…"),
      route && button("Keep as example", () => keepExample(key), { class: "primary" }),
    ),
    phases(exchange),
    exchange.error !== undefined && h(`p.note.${tone(exchange)}`, {}, exchange.error),
    h("div.panes.four", {}, ...panes),
  );
  return {
    element,
    destroy() {
      for (const each of viewers) each.destroy();
    },
  };
}

function phases({ phases, backend, duration }: ExchangeDetail): HTMLElement {
  const parts = [
    ["request", "Request", phases.request],
    ["backend", `Back end ${backend}`, phases.backend],
    ["response", "Response", phases.response],
  ] as const;
  const reached = parts.filter(([, , time]) => time > 0);
  return h(
    "div.phases",
    {},
    ...reached.map(([name, label, time]) =>
      h("span", {}, h(`span.dot.${name}`), `${label} `, h("b", {}, milliseconds(time))),
    ),
    h(
      "div.track",
      {},
      ...reached.map(([name, , time]) => h(`span.${name}`, { style: `flex: ${(time / duration) * 100}` })),
    ),
    h("b", {}, milliseconds(duration)),
  );
}
