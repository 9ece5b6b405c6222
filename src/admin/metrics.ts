/**
 * Counts exchanges. What makes it cheap: an exchange finds its route's tally by two map look-ups and adds to plain
 * numbers. Labels are put on only when a scrape asks.
 */
import type { ExchangeRecord, Notice, Observer, Outcome } from "../gateway/observer.js";
import type { FaultCode } from "../soap/errors.js";
import { type Family, family, Histogram, type Sample } from "./families.js";

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300];
const BYTES = [2 ** 14, 2 ** 16, 2 ** 18, 2 ** 20, 2 ** 22, 2 ** 24, 2 ** 26];

class RouteTally {
  readonly outcomes: Record<Outcome, number> = { success: 0, fault: 0, rejected: 0, error: 0, aborted: 0 };
  /** These start at zero, since an alert must see their first occurrence. */
  readonly faults = new Map<FaultCode, number>([
    ["OutcomeUnknown", 0],
    ["Overloaded", 0],
  ]);
  readonly bytes = { from_client: 0, to_backend: 0, from_backend: 0, to_client: 0 };
  readonly notices = { message: 0, validation: 0, header: 0 };
  readonly duration = new Histogram(SECONDS);
  readonly phases = {
    request: new Histogram(SECONDS),
    backend: new Histogram(SECONDS),
    response: new Histogram(SECONDS),
  };
  readonly retained = new Histogram(BYTES);
}

export class ExchangeMetrics implements Observer {
  private readonly services = new Map<string, Map<string, RouteTally>>();

  /** Starts a route's series at zero, so that `increase()` sees its first call. */
  declare(service: string, route: string): void {
    this.tally(service, route);
  }

  end(record: ExchangeRecord): void {
    const { outcomes, faults, bytes, duration, phases, retained } = this.tally(record.service, record.route);
    outcomes[record.outcome]++;
    if (record.code !== undefined) faults.set(record.code, (faults.get(record.code) ?? 0) + 1);
    bytes.from_client += record.requestBytes;
    bytes.to_backend += record.backendRequestBytes;
    bytes.from_backend += record.backendResponseBytes;
    bytes.to_client += record.responseBytes;
    duration.observe(record.duration / 1000);
    if (record.requestTime > 0) phases.request.observe(record.requestTime / 1000);
    if (record.backendTime > 0) phases.backend.observe(record.backendTime / 1000);
    if (record.responseTime > 0) phases.response.observe(record.responseTime / 1000);
    retained.observe(record.peakRetained);
  }

  notice({ service, route, kind }: Notice): void {
    this.tally(service, route).notices[kind]++;
  }

  families(): Family[] {
    const byRoute = (samples: (tally: RouteTally) => Sample[]) =>
      [...this.services].flatMap(([service, routes]) =>
        [...routes].flatMap(([route, tally]) =>
          samples(tally).map((sample) => ({ ...sample, labels: { service, route, ...sample.labels } })),
        ),
      );
    const by = (label: string, counts: Iterable<[string, number]>) =>
      [...counts].map(([key, value]) => ({ labels: { [label]: key }, value }));

    const outcomes = byRoute((tally) => by("outcome", Object.entries(tally.outcomes)));
    const faults = byRoute((tally) => by("code", tally.faults));
    const bytes = byRoute((tally) => by("direction", Object.entries(tally.bytes)));
    const notices = byRoute((tally) => by("kind", Object.entries(tally.notices)));
    const durations = byRoute((tally) => tally.duration.samples());
    const phases = byRoute((tally) => Object.entries(tally.phases).flatMap(([phase, each]) => each.samples({ phase })));
    const retained = byRoute((tally) => tally.retained.samples());
    return [
      family("counter", "requests_total", "Exchanges that have ended, by outcome.", outcomes),
      family("counter", "faults_total", "Exchanges that ended in a fault, by its stable code.", faults),
      family("counter", "message_bytes_total", "Body bytes, by the leg that they travelled.", bytes),
      family("counter", "notices_total", "Stylesheet messages, validation reports and dropped headers.", notices),
      family("histogram", "request_duration_seconds", "From a request's first byte to its reply's last.", durations),
      family("histogram", "phase_duration_seconds", "Time spent in each phase of an exchange.", phases),
      family("histogram", "exchange_retained_bytes", "The most input bytes that one exchange held.", retained),
    ];
  }

  private tally(service: string, route: string): RouteTally {
    let routes = this.services.get(service);
    if (routes === undefined) this.services.set(service, (routes = new Map()));
    let tally = routes.get(route);
    if (tally === undefined) routes.set(route, (tally = new RouteTally()));
    return tally;
  }
}
