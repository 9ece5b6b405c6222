/** Keeps the page in step with its address and with the gateway. */
import type { State } from "../api.js";
import { empty, fill, h } from "./dom.js";
import { editView } from "./edit.js";
import { exchangeView } from "./exchange.js";
import { homeView } from "./home.js";
import { currentPlace, editLink, type View } from "./places.js";
import { sendView } from "./send.js";
import { ask, oneAtATime } from "./server.js";
import { showSidebar } from "./sidebar.js";

const main = document.querySelector("main")!;
let state: State;
let view: View | undefined;

function showBanner(title?: string, detail?: string): void {
  fill(
    document.querySelector("#banner")!,
    title && h("div.note.bad", {}, h("b", {}, title), detail && h("pre", {}, detail)),
  );
}

const refresh = oneAtATime(async () => {
  state = await ask<State>("state");
  showBanner(state.refusal && "The files on disk were refused. The last good version is still running.", state.refusal);
  showSidebar(state);
  view?.update?.(state);
});

async function open(): Promise<View> {
  await refresh();
  const place = currentPlace();
  if (place.view === "exchange") return exchangeView(place.key, state);
  if (place.view === "send") return sendView(place.service, place.route, place.exchange);
  if (place.view === "home") return homeView(state);
  const sheet = state.routes.flatMap(({ sheets }) => sheets).find((each) => editLink(each) === editLink(place.slot));
  if (sheet === undefined) throw new Error("The config no longer has that stylesheet.");
  return editView(sheet, place.exchange, state, () => showSidebar(state));
}

const navigate = oneAtATime(async () => {
  view?.destroy?.();
  view = undefined;
  const back = h("a.button", { href: "#/" }, "Back to the start");
  view = await open().catch((error: Error) => ({ element: empty(error.message, back) }));
  fill(main, view.element);
  if (document.activeElement === document.body && location.hash !== "") main.focus();
});

const showSilence = () => showBanner("Sluice is not answering. This page will reconnect, and your edits are kept.");
const changes = new EventSource("api/changes");
changes.onmessage = changes.onopen = () => refresh().catch(showSilence);
changes.onerror = showSilence;

document.querySelector(".skip")!.addEventListener("click", () => main.focus());
addEventListener("hashchange", navigate);
void navigate();
