/** The routes and the recent exchanges. */
import type { ExchangeSummary, RouteSummary, State } from "../api.js";
import { fill, h } from "./dom.js";
import { isUnsaved } from "./drafts.js";
import { clock, milliseconds, routeBadges, routeName, tone } from "./labels.js";
import { editLink, exchangeLink, sendLink } from "./places.js";

const nav = document.querySelector("nav")!;
const project = h("span.project");
const routes = h("ul.routes", { "aria-label": "Routes" });
const exchanges = h("ul.exchanges", { "aria-label": "Recent exchanges" });
fill(
  nav,
  h("a.brand", { href: "#/" }, h("b", {}, "Sluice"), project),
  h("h2", {}, "Routes"),
  routes,
  h("h2", {}, "Recent exchanges"),
  exchanges,
);

nav.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step === undefined) return;
  const links = [...nav.querySelectorAll("a")];
  links[links.indexOf(document.activeElement as HTMLAnchorElement) + step]?.focus();
  event.preventDefault();
});

export function showSidebar(state: State): void {
  const focused = nav.contains(document.activeElement) && document.activeElement?.getAttribute("href");
  fill(project, state.config);
  renew(routes, state.routes.map(routeItem), "The config has no routes.");
  renew(exchanges, state.exchanges.map(exchangeItem), "None yet. Calls appear here as they end.");
  for (const link of nav.querySelectorAll("a")) {
    const href = link.getAttribute("href")!;
    link.ariaCurrent = `${location.hash}/`.startsWith(`${href}/`) && href !== "#/" ? "page" : null;
    if (href === focused && link !== document.activeElement) link.focus({ preventScroll: true });
  }
}

/** Items that have not changed stay, or a click would be lost whenever a call arrived between its press and release. */
function renew(list: HTMLElement, items: HTMLElement[], whenEmpty: string): void {
  const wanted = items.length > 0 ? items : [h("li.none", {}, whenEmpty)];
  const keys = wanted.map((item) => (item.dataset.key = item.outerHTML));
  for (const child of [...list.children] as HTMLElement[]) if (!keys.includes(child.dataset.key!)) child.remove();
  wanted.forEach((item, index) => {
    const present = list.children[index] as HTMLElement | undefined;
    if (present?.dataset.key !== keys[index]) list.insertBefore(item, present ?? null);
  });
  while (list.children.length > wanted.length) list.lastChild!.remove();
}

function routeItem(route: RouteSummary): HTMLElement {
  const name = routeName({ service: route.service, route: route.name });
  const sheets = route.sheets.map((sheet) =>
    h(
      "a.sheet",
      { href: editLink(sheet), title: sheet.file },
      h("span.stage-name", {}, sheet.stage),
      h("span.name", {}, sheet.name),
      isUnsaved(sheet.file) && h("span.dot.fair", { role: "img", "aria-label": "unsaved" }),
    ),
  );
  const link = { href: sendLink(route.service, route.name), title: `Send a call to ${name}` };
  return h("li", {}, h("a.route", link, h("span.name", {}, name), ...routeBadges(route)), ...sheets);
}

const exchangeItem = (exchange: ExchangeSummary) =>
  h(
    "li",
    {},
    h(
      "a",
      { href: exchangeLink(exchange.key), title: `${exchange.status} ${exchange.code ?? exchange.outcome}` },
      h(`span.dot.${tone(exchange)}`, { role: "img", "aria-label": exchange.outcome }),
      h("span.name", {}, routeName(exchange)),
      h("span.figure", {}, milliseconds(exchange.duration)),
      h("span.figure", {}, clock(exchange.time)),
    ),
  );
