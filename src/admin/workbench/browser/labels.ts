/** How figures and verdicts are worded. */
import type { ExchangeSummary, RouteSummary, Traits } from "../api.js";
import { h } from "./dom.js";

export const milliseconds = (time: number) =>
  time >= 1000 ? `${(time / 1000).toFixed(2)} s` : `${time.toFixed(time < 100 ? 1 : 0)} ms`;

export const bytes = (count: number) =>
  count < 1e3 ? `${count} B` : count < 1e6 ? `${(count / 1e3).toFixed(1)} kB` : `${(count / 1e6).toFixed(1)} MB`;

export const clock = (time: number) => new Date(time).toLocaleTimeString("en-GB");

export const routeName = ({ service, route }: { service: string; route: string }) =>
  service === "" ? "no service" : `${service} / ${route || "no route"}`;

export const tone = ({ outcome }: ExchangeSummary) =>
  outcome === "success" ? "good" : outcome === "fault" || outcome === "rejected" ? "fair" : "bad";

const STREAMING = {
  yes: ["good", "streams", "Memory is bounded for any input."],
  conditional: ["good", "streams*", "Memory is bounded, provided that the parts which it holds are small."],
  no: ["fair", "holds", "Memory grows with the message."],
} as const;

export function traitBadges({ engine, streaming }: Traits): HTMLElement[] {
  const [colour, text, title] = STREAMING[streaming];
  return [
    h(`span.badge.${engine === "native" ? "plain" : "fair"}`, {}, engine === "native" ? "native" : "SaxonJS"),
    h(`span.badge.${colour}`, { title }, text),
  ];
}

/** A route is as good as the worst of its stylesheets. One that validates holds each message whatever they do. */
export function routeBadges({ sheets, validates }: RouteSummary): HTMLElement[] {
  if (sheets.length === 0) return [h("span.badge.plain", {}, "no stylesheet")];
  const any = (streaming: string) => sheets.some((sheet) => sheet.streaming === streaming);
  const badges = traitBadges({
    engine: sheets.some(({ engine }) => engine === "saxon") ? "saxon" : "native",
    streaming: validates || any("no") ? "no" : any("conditional") ? "conditional" : "yes",
  });
  if (validates) badges[1].title = "The route validates, so it holds each message whole.";
  return badges;
}
