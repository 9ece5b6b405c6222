/** Composes a call to a route, and sends it through the running gateway. */
import { EditorView, keymap } from "@codemirror/view";
import type { Draft } from "../api.js";
import { editing } from "./code.js";
import { attempt, button, h, MODIFIER, pane } from "./dom.js";
import { routeName } from "./labels.js";
import { exchangeLink, sendLink, type View } from "./places.js";
import { ask } from "./server.js";

const composed = new Map<string, Draft>();

export async function sendView(service: string, route: string, exchange: number | undefined): Promise<View> {
  const key = sendLink(service, route, exchange);
  const draft = composed.get(key) ?? (await ask<Draft>("draft", { service, route, exchange }));
  const action = h("input", { value: draft.action, spellcheck: "false", placeholder: "none" });
  const login = h("input", { type: "password", value: draft.login, autocomplete: "off", placeholder: "user:password" });
  const current = () => ({
    ...draft,
    action: action.value,
    login: draft.login === undefined ? undefined : login.value,
    body: editor.state.doc.toString(),
  });
  async function send() {
    // A second press must not place a second order.
    if (sendButton.disabled) return;
    sendButton.disabled = true;
    try {
      location.hash = exchangeLink((await ask<{ key: number }>("send", { service, ...current() })).key);
    } finally {
      sendButton.disabled = false;
    }
  }
  const sendButton = button("Send", send, { class: "primary", title: `${MODIFIER}Enter` });
  const editor: EditorView = new EditorView({
    doc: draft.body,
    extensions: [keymap.of([{ key: "Mod-Enter", run: () => true }]), editing("Request")],
  });

  const keydown = (event: Event) => {
    const { key, ctrlKey, metaKey } = event as KeyboardEvent;
    if (key === "Enter" && (ctrlKey || metaKey)) void attempt(send);
  };
  const element = h(
    "div.view",
    { keydown },
    h(
      "header.bar",
      {},
      h("h1", {}, routeName({ service, route })),
      h("span.about", {}, `POST ${draft.url}`),
      h("label.wide", {}, "Action", action),
      draft.login !== undefined && h("label.wide", {}, "Basic", login),
      sendButton,
    ),
    h("div.panes", {}, pane("Request", [h("span.about", {}, "It goes to the real back end.")], editor.dom)),
  );
  return {
    element,
    destroy() {
      composed.set(key, current());
      editor.destroy();
    },
  };
}
