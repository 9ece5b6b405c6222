/** Routes and exchanges as the page shows them. */
import { basename, isAbsolute, relative } from "node:path";
import type { Route } from "../../gateway/model.js";
import type { CapturedMessage } from "../../gateway/observer.js";
import { explain } from "../log.js";
import type { ExchangeDetail, ExchangeSummary, Leg, RouteSummary, ShownMessage } from "./api.js";
import { textOf } from "./mask.js";
import { type Recorded, STAGES } from "./recorder.js";

/** Relative to the working folder, if it is inside it. */
export function nearby(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith("..") || isAbsolute(near) ? path : near;
}

export function routeSummary(route: Route): RouteSummary {
  const { service, name } = route;
  const sheets = STAGES.flatMap((stage) =>
    route[stage].map((sheet, index) => {
      const { engine, streaming } = sheet.explain();
      return {
        service,
        route: name,
        stage,
        index,
        file: nearby(sheet.file),
        name: basename(sheet.file),
        engine,
        streaming,
      };
    }),
  );
  return { service, name, validates: Boolean(route.validateRequest ?? route.validateResponse), sheets };
}

export function summaryOf({ key, time, record }: Recorded): ExchangeSummary {
  const { id, service, route, status, outcome, code, duration } = record;
  return { key, id, time, service, route, status, outcome, code, duration };
}

export function detailOf(recorded: Recorded): ExchangeDetail {
  const { record, messages } = recorded;
  const shown = (leg: Leg, message: CapturedMessage): ShownMessage => ({
    headers: Object.entries(message.headers).map(([name, value]) => [name, [value].flat().join(", ")]),
    text: textOf(message),
    bytes: record[`${leg}Bytes`],
    truncated: message.truncated,
  });
  return {
    ...summaryOf(recorded),
    backend: record.backend,
    error: record.error && explain(record.error),
    phases: { request: record.requestTime, backend: record.backendTime, response: record.responseTime },
    messages: Object.fromEntries(Object.entries(messages).map(([leg, message]) => [leg, shown(leg as Leg, message)])),
  };
}
