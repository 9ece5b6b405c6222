/** The page's views, and the addresses that name them. */
import type { Slot, Stage, State } from "../api.js";

export interface View {
  readonly element: HTMLElement;
  update?(state: State): void;
  destroy?(): void;
}

export type Place =
  | { readonly view: "home" }
  | { readonly view: "exchange"; readonly key: number }
  | { readonly view: "send"; readonly service: string; readonly route: string; readonly exchange: number | undefined }
  | { readonly view: "edit"; readonly slot: Slot; readonly exchange: number | undefined };

const link = (...parts: (string | number | undefined)[]) =>
  `#/${parts
    .filter((part) => part !== undefined)
    .map(encodeURIComponent)
    .join("/")}`;

export const exchangeLink = (key: number) => link("exchange", key);
export const sendLink = (service: string, route: string, exchange?: number) => link("send", service, route, exchange);
export const editLink = ({ service, route, stage, index }: Slot, exchange?: number) =>
  link("edit", service, route, stage, index, exchange);

const keyOf = (part: string | undefined) => (part === undefined ? undefined : Number(part));

export function currentPlace(): Place {
  const [, view, first, route, ...rest] = location.hash.split("/").map(decodeURIComponent);
  if (view === "exchange") return { view, key: Number(first) };
  if (view === "send") return { view, service: first, route, exchange: keyOf(rest[0]) };
  if (view !== "edit") return { view: "home" };
  const slot = { service: first, route, stage: rest[0] as Stage, index: Number(rest[1]) };
  return { view, slot, exchange: keyOf(rest[2]) };
}
