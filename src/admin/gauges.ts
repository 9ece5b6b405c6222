/** Figures that are read from the gateway when a scrape asks, and so cost an exchange nothing. */
import type { BackendState } from "../backends/backend.js";
import type { Plan } from "../gateway/model.js";
import { type Family, family, type Labels, type Sample } from "./families.js";

export interface GatewayState {
  readonly plan: Plan;
  readonly inFlight: number;
  readonly retained: number;
}

export function gatewayFamilies({ plan, inFlight, retained }: GatewayState): Family[] {
  const states = plan.backends.map((backend) => ({ backend, state: backend.state() }));
  const byBackend = (read: (state: BackendState) => [value: number, labels?: Labels][]): Sample[] =>
    states.flatMap(({ backend, state }) =>
      read(state).map(([value, labels]) => ({
        labels: { backend: backend.name, kind: backend.kind, ...labels },
        value,
      })),
    );

  const up = byBackend((state) => [[Number(state.up)]]);
  const urls = byBackend((state) => state.urls?.map(({ url, up }) => [Number(up), { url }]) ?? []);
  const connections = byBackend(({ busy, idle }) => [
    [busy, { state: "busy" }],
    [idle, { state: "idle" }],
  ]);
  const queued = byBackend((state) => [[state.queued]]);
  const retries = byBackend((state) => (state.retries === undefined ? [] : [[state.retries]]));
  return [
    family("gauge", "exchanges_in_flight", "Exchanges under way.", inFlight),
    family("gauge", "exchanges_limit", "Exchanges past which callers are turned away.", plan.capacity.exchanges),
    family("gauge", "retained_bytes", "Input bytes held by all exchanges.", retained),
    family("gauge", "retained_limit_bytes", "Held bytes past which callers are turned away.", plan.capacity.retained),
    family("gauge", "backend_up", "0 while a back end is known to be down.", up, "min"),
    family("gauge", "backend_url_up", "0 while the circuit of a back end's URL is open.", urls, "min"),
    family("gauge", "backend_connections", "Connections to a back end, by state.", connections),
    family("gauge", "backend_queued_calls", "Calls that wait for a connection.", queued),
    family("counter", "backend_retries_total", "Requests that were sent again.", retries),
  ];
}

/** Explaining a stylesheet takes milliseconds, so this is asked once for each plan. */
export function stylesheetFamily(plan: Plan): Family {
  const samples = new Map<string, Sample>();
  for (const route of plan.services.flatMap((service) => service.routes)) {
    for (const stage of ["request", "response", "fault"] as const) {
      for (const sheet of route[stage]) {
        const { engine, streaming } = sheet.explain();
        const labels = { service: route.service, route: route.name, stage, engine, streaming };
        const key = JSON.stringify(labels);
        samples.set(key, { labels, value: (samples.get(key)?.value ?? 0) + 1 });
      }
    }
  }
  const help = "Stylesheets in use, by engine and by whether they stream.";
  return family("gauge", "stylesheets", help, [...samples.values()], "max");
}
