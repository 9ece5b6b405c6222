/** What the page shows first. */
import type { State } from "../api.js";
import { fill, h, MODIFIER } from "./dom.js";
import { exchangeLink, sendLink, type View } from "./places.js";

export function homeView(first: State): View {
  const next = h("p");
  let shown = "";
  const update = ({ exchanges: [latest], routes: [route] }: State) => {
    const action = latest
      ? h("a.button.primary", { href: exchangeLink(latest.key) }, "Open the latest exchange")
      : route && h("a.button.primary", { href: sendLink(route.service, route.name) }, "Send a call");
    if (shown !== (shown = action?.outerHTML ?? "")) fill(next, action);
  };
  update(first);
  const step = (title: string, ...text: (string | Node)[]) =>
    h("li", {}, h("strong", {}, title), h("span", {}, ...text));
  const key = (keys: string, what: string) => [h("dt", {}, h("kbd", {}, keys)), h("dd", {}, what)];
  const element = h(
    "div.home",
    {},
    h("h1", {}, "Edit a stylesheet on live messages"),
    h(
      "ol",
      {},
      step("Send a call", "Pick a route on the left, or point your own client at ", h("code", {}, first.listen), "."),
      step("Open it", "See what the client sent, what the back end got, and both replies."),
      step("Edit its stylesheet", "The output follows each keystroke. Pick an output element to see what made it."),
      step(
        "Save, and keep the example",
        "The gateway reloads, and ",
        h("code", {}, "sluice test"),
        " guards the result.",
      ),
    ),
    next,
    h(
      "dl",
      {},
      ...key(`${MODIFIER}S`, "Save the stylesheet"),
      ...key(`${MODIFIER}Enter`, "Send the call"),
      ...key("F8", "Go to the next marked line"),
      ...key("Esc, Tab", "Leave an editor"),
      ...key("↑ ↓", "Move through the lists, or trace the output line by line"),
    ),
  );
  return { element, update };
}
